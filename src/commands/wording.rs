//! The parts that the closing summaries of several commands share.

use std::ops::Range;
use std::time::Instant;

use serde_json::{Value, json};

use crate::jobs::{PointCounts, Size, Surface, TripSource, TripSummary};
use crate::spanner::MAX_EXACT_PLACES;
use crate::words;

pub(crate) fn points(counts: PointCounts) -> String {
    let notes = [
        (counts.polygons > 0).then(|| polygons_as_points(counts.polygons)),
        (counts.duplicates > 0).then(|| format!("{} merged", words::count(counts.duplicates, "duplicate"))),
    ];
    let (points, notes) =
        (words::count(counts.distinct, "point"), Vec::from_iter(notes.into_iter().flatten()));
    if notes.is_empty() { points } else { format!("{points} ({})", notes.join(", ")) }
}

pub(crate) fn polygons_as_points(count: usize) -> String {
    let each = if count == 1 { "" } else { "each " };
    format!("{} {each}taken as a point inside it", words::count(count, "polygon"))
}

/// A line about the points that have a link, or nothing. It avoids that word, which to a planner means a road.
pub(crate) fn links(size: &Size, surface: &Surface, has_streets: bool) -> String {
    let Some(count) = size.links.filter(|&count| count > 0) else { return String::new() };
    let done = match size.routed {
        None => "joined to the existing network, by new lines of",
        Some(_) if has_streets => "moved onto the streets, by",
        Some(_) => "moved to where routes can start, by",
    };
    let longest = words::MESSAGE.length(size.lengths.longest_link, surface.in_metres);
    format!("{} {done} at most {longest}\n", words::count(count, "point"))
}

/// The trips that were sent through a network and where they came from; and on lines of their own, those that need
/// no path and how far an estimate can be trusted.
pub(crate) fn trips(TripSummary { source, totals }: &TripSummary) -> String {
    let source = match source {
        TripSource::Gravity { field: Some(field), decay } => {
            format!("from \"{field}\" at a decay of {decay}")
        }
        TripSource::Gravity { field: None, decay } => format!("from equal weights at a decay of {decay}"),
        TripSource::Table { file, columns, .. } => format!("from {file} ({columns})"),
    };
    let mut text = format!("{} {source}", words::trips(totals.routed));
    if totals.within_places > 0.0 {
        text += &format!("\nleft out {} within one place", words::trips(totals.within_places));
    }
    if let Some(error) = totals.error {
        let (most, percent) = (words::grouped(MAX_EXACT_PLACES), 100.0 * error);
        text += &format!(
            "\nestimated from a sample, as there are over {most} places: the median error of a flow is {percent:.1}%"
        );
    }
    text
}

pub(crate) fn surface(surface: &Surface) -> String {
    let distortion = format!(" (distortion {:.4})", surface.distortion);
    format!("measured on {}{}", surface.name, if surface.in_metres { &distortion } else { "" })
}

pub(crate) fn time_since(started: Instant) -> String {
    format!("{:.2} s", started.elapsed().as_secs_f64())
}

/// Adds to a summary the time before the engine's work, that of the work under the name `stage`, and the
/// time since.
pub(crate) fn with_seconds(
    mut summary: Value,
    started: Instant,
    stage: &str,
    engine: Range<Instant>,
) -> Value {
    let [read, work, write] = [engine.start - started, engine.end - engine.start, engine.end.elapsed()]
        .map(|time| time.as_secs_f64());
    summary["seconds"] = json!({"read": read, stage: work, "write": write});
    summary
}
