//! The command line: arguments, progress and messages. Each command has a file or a folder.

mod barriers;
mod build;
mod check;
mod check_report;
mod console;
mod convert;
mod cures;
mod distribution;
mod generate;
mod ground;
mod help;
mod inputs;
mod interrupt;
mod manual;
mod memory;
mod options;
mod outputs;
mod qgis;
mod rasters;
mod status;
mod sweep;
mod wording;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::failure::{Failure, Result};
use crate::jobs::check::Verdict;
use console::{Console, ProgressStyle};
pub use memory::exit_for_lack_of_memory;
use status::{DETOUR_FOUND, FAILED, WRONG_CALL};

/// Joins points into the greedy t-spanner: a sparse network in which no trip is longer than t times
/// the straight distance.
#[derive(Parser)]
#[command(name = "geospanner", version, propagate_version = true, max_term_width = 110)]
#[command(after_help = help::MAIN)]
struct Call {
    #[command(subcommand)]
    command: Command,

    /// Number of threads [default: one a core]
    #[arg(long, global = true, value_name = "N", help_heading = "Running")]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,

    /// Print nothing on standard error but errors
    #[arg(short, long, global = true, help_heading = "Running")]
    quiet: bool,

    /// How to show progress on standard error
    #[arg(long, global = true, value_name = "STYLE", default_value = "auto", help_heading = "Running")]
    progress: ProgressStyle,
}

#[derive(Subcommand)]
enum Command {
    /// Join a layer of points into a network with bounded detours
    #[command(after_help = help::BUILD)]
    Build(Box<build::Arguments>),
    /// Find the largest detour in a layer of lines
    #[command(after_help = help::CHECK)]
    Check(check::Arguments),
    /// Copy a layer of points, lines or polygons from one format to another
    #[command(after_help = help::CONVERT)]
    Convert(convert::Arguments),
    /// Show what each of several stretches costs
    #[command(after_help = help::SWEEP)]
    Sweep(sweep::Arguments),
    /// Write seeded random points
    #[command(after_help = help::GENERATE)]
    Generate(generate::Arguments),
    /// Install or pack the QGIS plugin
    #[command(after_help = help::QGIS)]
    Qgis(qgis::Arguments),
    /// Write shell completions and man pages into a folder
    #[command(hide = true)]
    Manual(manual::Arguments),
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    let call = match parse() {
        Ok(call) => call,
        Err(error) => return refuse(&error),
    };
    let console = Console::new(call.progress, call.quiet);
    ExitCode::from(run(call, &console).unwrap_or_else(|failure| {
        interrupt::yield_to_interrupt();
        console.error(&failure);
        FAILED
    }))
}

fn parse() -> std::result::Result<Call, clap::Error> {
    let long_version = format!("{} (PROJ {})", env!("CARGO_PKG_VERSION"), crate::crs::proj_version());
    let mut definition = Call::command().long_version(&*long_version.leak());
    let matches = definition.try_get_matches_from_mut(std::env::args_os())?;
    if let Some((name, arguments)) = matches.subcommand()
        && let Some(conflict) = options::conflict(arguments)
        && let Some(command) = definition.find_subcommand_mut(name)
    {
        return Err(command.error(clap::error::ErrorKind::ArgumentConflict, conflict));
    }
    Call::from_arg_matches(&matches)
}

/// Prints help, the version, or what is wrong with the call.
fn refuse(error: &clap::Error) -> ExitCode {
    let words: Vec<_> = std::env::args_os().collect();
    let wants_json = words.iter().any(|word| word == "--progress=json")
        || words.windows(2).any(|pair| pair[0] == "--progress" && pair[1] == "json");
    if error.use_stderr() && wants_json {
        let text = error.to_string();
        let cause = text.split("\n\n").next().unwrap_or_default();
        Console::new(ProgressStyle::Json, false).error(&Failure::new(cause.trim_start_matches("error: ")));
    } else {
        // There is nowhere left to report that printing failed.
        let _ = error.print();
    }
    ExitCode::from(if error.use_stderr() { WRONG_CALL } else { 0 })
}

fn run(call: Call, console: &Console) -> Result<u8> {
    memory::prepare_error(console, None);
    interrupt::clean_up_on_interrupt(console.clone());
    rayon::ThreadPoolBuilder::new()
        .num_threads(call.threads.map_or(0, usize::from))
        .build_global()
        .map_err(|error| Failure::new(format!("cannot start threads: {error}")).cure("lower --threads"))?;
    match call.command {
        Command::Build(arguments) => build::run(&arguments, console)?,
        Command::Check(arguments) => {
            if check::run(&arguments, console)?.is_some_and(|verdict| verdict != Verdict::Passes) {
                return Ok(DETOUR_FOUND);
            }
        }
        Command::Convert(arguments) => convert::run(&arguments, console)?,
        Command::Sweep(arguments) => sweep::run(&arguments, console)?,
        Command::Generate(arguments) => generate::run(&arguments, console)?,
        Command::Qgis(arguments) => qgis::run(&arguments, console)?,
        Command::Manual(arguments) => manual::run(&arguments, Call::command())?,
    }
    Ok(0)
}
