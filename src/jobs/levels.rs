//! The levels of lines, such as OpenStreetMap's `layer`. Only lines of one level join where they cross.

use std::collections::HashMap;

use super::condition;
use super::lines::{Lines, Origin};
use super::source::{self, Source};
use crate::failure::{Failure, Result};

/// Fails unless one of the layers has the field. The message is about the first.
pub(super) fn require_field<'a>(layers: impl IntoIterator<Item = &'a Source>, name: &str) -> Result<()> {
    let layers = Vec::from_iter(layers);
    match layers.first() {
        Some(first) if layers.iter().all(|layer| layer.find(name).is_none()) => {
            Err(Failure::new(format!("there is no field \"{name}\" for the levels of the lines"))
                .in_file(&first.name)
                .cure(first.fields_in_words()))
        }
        _ => Ok(()),
    }
}

/// A number for the level of each line. An empty value, 0, no and false all mean the ground.
///
/// A layer without the field is on the ground, but for the lines that geospanner has written. Those have a vertex
/// at every junction already, so they have no level, and join nothing that they cross.
pub(super) fn of_lines(lines: &Lines, name: &str) -> Vec<Option<u32>> {
    let fields = Vec::from_iter(lines.sources.iter().map(|source| source.find(name)));
    let mut numbers = HashMap::from(["", "0", "no", "false"].map(|ground| (ground.to_owned(), 0)));
    let level = |(origin, addition): (&Origin, Option<u32>)| {
        let Some(field) = fields[origin.source] else { return addition.is_none().then_some(0) };
        let text = source::text(condition::cell(&field.values, origin.feature)).trim().to_lowercase();
        // Adding zero turns -0 into 0.
        let text = text.parse::<f64>().map_or(text, |number| (number + 0.0).to_string());
        let next = numbers.len() as u32;
        Some(*numbers.entry(text).or_insert(next))
    };
    lines.origins.iter().zip(lines.additions()).map(level).collect()
}
