//! What `check` found, in words.

use std::time::Instant;

use super::{cures, wording};
use crate::failure::{Cure, Warning};
use crate::jobs::check::{Pair, Place, Summary, Verdict};
use crate::words::{self, MESSAGE};

/// The paragraphs of the report, each with any cure for what it says.
pub(super) struct Report(Vec<Warning>);

impl Report {
    pub(super) fn new(summary: &Summary, is_snapped: bool) -> Self {
        let is_connected = summary.components <= 1;
        let found = Warning::new(if is_connected { worst_detour(summary) } else { components(summary) });
        let gaps = (!is_connected && !is_snapped)
            .then(|| Warning::new("lines join only at shared vertices").cure(Cure::UseSnap));
        Self([found].into_iter().chain(gaps).chain(verdict(summary)).collect())
    }

    pub(super) fn in_words(&self) -> String {
        self.0.iter().map(cures::message).collect::<Vec<_>>().join("\n")
    }

    /// The report and a last line as one statement, with the cures apart.
    pub(super) fn typed(&self, last_line: &str) -> Warning {
        let statements: Vec<_> = self.0.iter().map(Warning::statement).collect();
        let whole = Warning::new(format!("{}\n{last_line}", statements.join("\n")));
        self.0.iter().flat_map(Warning::cures).cloned().fold(whole, Warning::or_cure)
    }
}

pub(super) fn closing(summary: &Summary, started: Instant) -> String {
    format!(
        "{} on {}, {}, in {}",
        words::count(summary.places, "place"),
        words::count(summary.lines, "line"),
        wording::surface(&summary.surface),
        wording::time_since(started),
    )
}

fn worst_detour(summary: &Summary) -> String {
    let Some(pair @ Pair { stretch, length, .. }) = &summary.worst else {
        return "no detour: there are fewer than two places".to_owned();
    };
    // Rounding must not hide on which side of the limit it lies.
    let decimals = if summary.limit.is_some_and(|limit| (stretch - limit).abs() < 1e-5) { 12 } else { 6 };
    let [route, straight] =
        [length * stretch, *length].map(|length| MESSAGE.length(length, summary.surface.in_metres));
    format!(
        "largest stretch {stretch:.decimals$}: {route} by the network for {straight} in a straight line\n{}",
        ends(pair)
    )
}

fn components(summary: &Summary) -> String {
    let mut text = format!("disconnected: {}", words::count(summary.components, "component"));
    for (places, example) in &summary.largest_components {
        text += &format!("\n  {} with {}", words::count(*places, "place"), place(example));
    }
    let unlisted = summary.components - summary.largest_components.len();
    if unlisted > 0 {
        text += &format!("\n  and {} more, none larger", words::grouped(unlisted));
    }
    if let Some(pair) = &summary.worst {
        let gap = MESSAGE.length(pair.length, summary.surface.in_metres);
        text += &format!("\nthe nearest places without a route are {gap} apart\n{}", ends(pair));
    }
    text
}

fn verdict(summary: &Summary) -> Option<Warning> {
    let limit = summary.limit?;
    Some(match summary.verdict()? {
        Verdict::Passes => Warning::new(format!("passes stretch {limit}")),
        Verdict::Disconnected => {
            Warning::new(format!("fails stretch {limit}: some trips cannot be made at all"))
        }
        Verdict::FailsNarrowly => Warning::new(format!("fails stretch {limit} by less than 0.5%"))
            .cure(Cure::MeasureAsBuilt.when("if it was built in another plane or on the sphere")),
        Verdict::Fails => Warning::new(format!("fails stretch {limit}")),
    })
}

fn ends(pair: &Pair) -> String {
    format!("  from {}\n  to   {}", place(&pair.from), place(&pair.to))
}

fn place(Place { name, position: [x, y], .. }: &Place) -> String {
    format!("{name} ({x}, {y})")
}
