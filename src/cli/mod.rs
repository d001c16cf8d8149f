//! The command line: arguments, progress and messages, and the commands that only it has.

mod console;
mod convert;
mod distribution;
mod generate;
mod help;
mod interrupt;
mod manual;
mod memory;
mod qgis;
mod status;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::commands::{Closing, build, check, options, plan, sweep, traffic};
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
    /// Plan a network with classes of road, on top of the lines that exist
    #[command(before_help = help::PLAN, help_template = help::EXAMPLES_FIRST)]
    Plan(Box<plan::Arguments>),
    /// Join a layer of points into a network with bounded detours
    #[command(after_help = help::BUILD)]
    Build(Box<build::Arguments>),
    /// Find the largest detour in a layer of lines
    #[command(after_help = help::CHECK)]
    Check(Box<check::Arguments>),
    /// Send trips through a layer of lines, and count them on each
    #[command(after_help = help::TRAFFIC)]
    Traffic(Box<traffic::Arguments>),
    /// Copy a layer of points, lines or polygons from one format to another
    #[command(after_help = help::CONVERT)]
    Convert(Box<convert::Arguments>),
    /// Show what each of several stretches costs
    #[command(after_help = help::SWEEP)]
    Sweep(Box<sweep::Arguments>),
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
    ExitCode::from(status_of(&Vec::from_iter(std::env::args_os()), None))
}

/// Runs a command inside another program, such as Python, that `launcher` has started. It gives the exit status.
///
/// Like `main`, it takes over Ctrl-C and the process's threads, so it can be called only once.
pub fn run_from_launcher(arguments: Vec<OsString>, launcher: PathBuf) -> u8 {
    let words: Vec<_> = ["geospanner".into()].into_iter().chain(arguments).collect();
    let status = status_of(&words, Some(&launcher));
    // Rust does this only at the end of its own programs. There is nowhere left to report that it failed.
    let _ = std::io::Write::flush(&mut std::io::stdout());
    status
}

fn status_of(words: &[OsString], launcher: Option<&Path>) -> u8 {
    let call = match parse(words) {
        Ok(call) => call,
        Err(error) => return refuse(&error, words),
    };
    let console = Console::new(call.progress, call.quiet);
    run(call, launcher, &console).unwrap_or_else(|failure| {
        interrupt::yield_to_interrupt();
        console.error(&failure);
        FAILED
    })
}

fn parse(words: &[OsString]) -> std::result::Result<Call, clap::Error> {
    let long_version = format!("{} (PROJ {})", env!("CARGO_PKG_VERSION"), crate::crs::proj_version());
    let mut definition = Call::command().long_version(&*long_version.leak());
    let matches = definition.try_get_matches_from_mut(words)?;
    if let Some(conflict) = matches.subcommand().and_then(|(_, arguments)| options::conflict(arguments)) {
        // The sentence says all there is to know, so no usage follows it.
        return Err(clap::Error::raw(clap::error::ErrorKind::ArgumentConflict, format!("{conflict}\n")));
    }
    Call::from_arg_matches(&matches)
}

/// Prints help, the version, or what is wrong with the call.
fn refuse(error: &clap::Error, words: &[OsString]) -> u8 {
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
    if error.use_stderr() { WRONG_CALL } else { 0 }
}

fn run(call: Call, launcher: Option<&Path>, console: &Console) -> Result<u8> {
    console.prepare_memory_error(None);
    interrupt::clean_up_on_interrupt(console.clone());
    rayon::ThreadPoolBuilder::new()
        .num_threads(call.threads.map_or(0, usize::from))
        .build_global()
        .map_err(|error| Failure::new(format!("cannot start threads: {error}")).cure("lower --threads"))?;
    let close = |Closing { message, summary }| console.close(message, &summary);
    match call.command {
        Command::Plan(arguments) => close(plan::run(&arguments, console)?),
        Command::Build(arguments) => close(build::run(&arguments, console)?),
        Command::Check(arguments) => return Ok(close_check(check::run(&arguments, console)?, console)),
        Command::Traffic(arguments) => close(traffic::run(&arguments, console)?),
        Command::Convert(arguments) => convert::run(&arguments, console)?,
        Command::Sweep(arguments) => close(sweep::run(&arguments, console)?),
        Command::Generate(arguments) => generate::run(&arguments, console)?,
        Command::Qgis(arguments) => qgis::run(&arguments, launcher, console)?,
        Command::Manual(arguments) => manual::run(&arguments, Call::command())?,
    }
    Ok(0)
}

/// Gives the exit status.
fn close_check(checked: check::Checked, console: &Console) -> u8 {
    let check::Checked { report, is_printed, verdict, closing: Closing { message, summary } } = checked;
    if is_printed && !console.is_json() {
        console.close(message, &summary);
    } else {
        console.close_with_cures(
            format!("{}\n{message}", report.in_words()),
            &report.typed(&message),
            &summary,
        );
    }
    if verdict.is_some_and(|verdict| verdict != Verdict::Passes) { DETOUR_FOUND } else { 0 }
}
