//! The commands' options as another program sees them: a description of each, and refusals that name them plainly.

use std::any::TypeId;
use std::error::Error as _;
use std::path::PathBuf;

use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{Arg, ArgAction, Command};
use serde_json::{Value, json};

use crate::failure::Failure;

/// For each command, its options by their long names. The positional `output` counts as one.
pub(super) fn describe(commands: &Command) -> Value {
    let of_command = |command: &Command| {
        let ground = command.get_groups().find(|group| group.get_id() == "ground");
        let described = command.get_arguments().chain(commands.get_arguments()).filter_map(|option| {
            let name = option.get_long().or((option.get_id() == "output").then_some("output"))?;
            let description = json!({
                "kind": kind_of(option),
                "is_repeated": matches!(option.get_action(), ArgAction::Append),
                "is_list": option.get_value_delimiter().is_some(),
                "is_ground": ground.is_some_and(|group| group.get_args().any(|id| id == option.get_id())),
            });
            Some((name.to_owned(), description))
        });
        (command.get_name().to_owned(), Value::Object(described.collect()))
    };
    Value::Object(commands.get_subcommands().map(of_command).collect())
}

/// What an option takes. That follows from its type, its heading and the name of its value in the help.
fn kind_of(option: &Arg) -> &'static str {
    let is_path = option.get_value_parser().type_id() == TypeId::of::<PathBuf>();
    match option.get_value_names().and_then(<[_]>::first).map_or("", |name| name.as_str()) {
        _ if !option.get_action().takes_values() => "switch",
        _ if is_path && (option.is_positional() || option.get_help_heading() == Some("Writing")) => "output",
        "RASTER" => "raster",
        "RASTER|LAYER" => "raster_or_layer",
        "TABLE" => "table",
        "CRS" => "crs",
        _ if is_path => "layer",
        _ => "value",
    }
}

/// Adapts a command to a caller that has no standard output, and gives each item of a list whole, even with a comma in it.
pub(super) fn for_caller(command: Command) -> Command {
    command.mut_args(|option| match option.get_default_values() {
        _ if option.get_id() == "output" => option.default_value(None),
        [] => option.value_delimiter(None),
        _ => option,
    })
}

/// What is wrong with a call, in one line that names the options by their flags alone.
pub(super) fn refusal(error: &clap::Error) -> Failure {
    let texts = |kind| match error.get(kind) {
        Some(ContextValue::String(text)) => vec![text.clone()],
        Some(ContextValue::Strings(texts)) => texts.clone(),
        _ => Vec::new(),
    };
    // clap gives an option as `--along <LINES>`, and a choice as `<--along <LINES>|--cost <RASTER>>`.
    let flags = |usage: &String| {
        Vec::from_iter(usage.split(['<', '>', '|', ' ']).filter(|word| word.starts_with("--"))).join(" or ")
    };
    let options = |kind| Vec::from_iter(texts(kind).iter().map(flags)).join(", ");
    let (option, choices) = (options(ContextKind::InvalidArg), texts(ContextKind::ValidValue).join(", "));
    let invalid = format!("invalid value '{}' for {option}", texts(ContextKind::InvalidValue).concat());
    Failure::new(match (error.kind(), error.source()) {
        (ErrorKind::ValueValidation, Some(cause)) => format!("{invalid}: {cause}"),
        (ErrorKind::InvalidValue, _) if choices.is_empty() => invalid,
        (ErrorKind::InvalidValue, _) => format!("{invalid}; the choices are {choices}"),
        (ErrorKind::ArgumentConflict, _) => {
            format!("{option} cannot be used with {}", options(ContextKind::PriorArg))
        }
        (ErrorKind::MissingRequiredArgument, _) => format!("an option that was given also needs {option}"),
        (kind, _) => format!("{option}: {kind}"),
    })
}
