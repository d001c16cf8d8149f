//! The commands inside another program, with inputs and results in memory.
//!
//! This is for the Python package in `plugins/python`, and is not part of the library's interface. Options come as
//! the words of a command line, so that both front ends have the same names, defaults and refusals.

mod caller;
mod options;

use std::ffi::OsString;
use std::sync::{Arc, LazyLock};

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand, ValueEnum};

pub use crate::cli::run_from_launcher;
pub use crate::commands::InMemory;
use crate::commands::{self, Closing, Product, cures};
use crate::failure::{Failure, Result};
pub use crate::formats::arrays::{CellValues, Cells, Features, Part, TextKind};
pub use crate::formats::raster::CellArray;
use crate::jobs::check::Verdict;
pub use crate::jobs::pairs::Pairs;
use caller::Caller;
pub use caller::Listener;

/// The command runs on one of the pool's threads, which therefore get as much stack as a main thread.
const STACK_BYTES: usize = 8 << 20;

/// One run of a command.
pub struct Call {
    /// The command's name and its arguments. A null character and a name stand for one of the `inputs`.
    pub words: Vec<OsString>,
    /// The inputs that are in memory, by name.
    pub inputs: Vec<(String, InMemory)>,
    /// The layers to return: `edges`, `routes`, `violations` or `loose-points`.
    pub wanted: Vec<String>,
    /// The main input as bare coordinates, if `build` has no option that needs layers. It is then none of the `inputs`.
    pub bare_points: Option<Vec<[f64; 2]>>,
}

/// What a command has made.
#[derive(Default)]
pub struct Outcome {
    /// What `--summary` writes.
    pub summary: String,
    /// The result in words.
    pub message: String,
    /// For `check`, if there was a stretch to test against.
    pub passes: Option<bool>,
    /// Those of the wanted layers that the command has.
    pub layers: Vec<(String, Features)>,
    /// In the place of layers, for bare points that gave no cause for a warning.
    pub pairs: Option<Pairs>,
}

#[derive(Parser)]
#[command(no_binary_name = true)]
struct Arguments {
    #[command(subcommand)]
    command: Command,

    #[arg(long, global = true, value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

#[derive(Subcommand)]
enum Command {
    Build(Box<commands::build::Arguments>),
    Check(Box<commands::check::Arguments>),
    Plan(Box<commands::plan::Arguments>),
    Sweep(Box<commands::sweep::Arguments>),
    Traffic(Box<commands::traffic::Arguments>),
}

/// Each run that is under way holds a clone of this.
static RUNS: LazyLock<Arc<()>> = LazyLock::new(Arc::default);

/// Describes the options of each command as JSON: what each takes, and whether it may be repeated.
pub fn options() -> String {
    options::describe(&Arguments::command()).to_string()
}

/// Removes the unfinished files of a run that was cancelled but has not stopped yet. If other runs are under way,
/// their files cannot be told from its own, and it is left to remove them when it stops.
pub fn discard_unfinished_files() {
    if Arc::strong_count(&RUNS) == 2 {
        crate::formats::discard_staged_so_far();
    }
}

/// Runs a command. An error is its message, with cures that name the command line's options.
pub fn run(call: Call, listener: &dyn Listener) -> std::result::Result<Outcome, String> {
    let _under_way = Arc::clone(&RUNS);
    try_run(call, listener).map_err(|failure| cures::message(&failure))
}

fn try_run(Call { words, inputs, wanted, bare_points }: Call, listener: &dyn Listener) -> Result<Outcome> {
    let Arguments { command, threads } = parse(words)?;
    let wanted = wanted.iter().map(|name| Product::from_str(name, false).map_err(Failure::new));
    let caller = Caller::new(inputs, wanted.collect::<Result<_>>()?, listener);
    // Each run has its own threads: a process that is forked from this one would wait for ever for shared ones.
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads.map_or(0, usize::from))
        .stack_size(STACK_BYTES)
        .build()
        .map_err(|error| Failure::new(format!("cannot start threads: {error}")).cure("lower --threads"))?;
    let outcome = pool.install(|| execute(&command, bare_points, &caller))?;
    Ok(Outcome { layers: caller.into_layers(), ..outcome })
}

fn parse(words: Vec<OsString>) -> Result<Arguments> {
    let definition = Arguments::command().mut_subcommands(options::for_caller);
    let refusal = |error| options::refusal(&error);
    let matches = definition.try_get_matches_from(words).map_err(refusal)?;
    match matches.subcommand().and_then(|(_, arguments)| commands::options::conflict(arguments)) {
        Some(conflict) => Err(Failure::new(conflict)),
        None => Arguments::from_arg_matches(&matches).map_err(refusal),
    }
}

fn execute(command: &Command, bare_points: Option<Vec<[f64; 2]>>, caller: &Caller<'_>) -> Result<Outcome> {
    let outcome = |Closing { message, summary }| Outcome {
        summary: summary.to_string(),
        message,
        ..Outcome::default()
    };
    match command {
        Command::Build(arguments) => {
            if let Some(points) = bare_points {
                if let Some((pairs, closing)) =
                    commands::build::run_on_bare_points(arguments, &points, caller)?
                {
                    return Ok(Outcome { pairs: Some(pairs), ..outcome(closing) });
                }
                caller.add_input(arguments.input(), InMemory::Features(Features::of_points(points)));
            }
            commands::build::run(arguments, caller).map(outcome)
        }
        Command::Check(arguments) => {
            let checked = commands::check::run(arguments, caller)?;
            let passes = checked.verdict.map(|verdict| verdict == Verdict::Passes);
            Ok(Outcome { passes, message: checked.report.in_words(), ..outcome(checked.closing) })
        }
        Command::Plan(arguments) => commands::plan::run(arguments, caller).map(outcome),
        Command::Traffic(arguments) => commands::traffic::run(arguments, caller).map(outcome),
        Command::Sweep(arguments) => commands::sweep::run(arguments, caller).map(outcome),
    }
}
