//! What `check` found, in words.

use std::time::Instant;

use super::{cures, wording};
use crate::failure::{Cure, Warning};
use crate::jobs::Joining;
use crate::jobs::check::{Mean, MeanByTrips, NearMiss, Pair, Place, Summary, Verdict};
use crate::words::{self, MESSAGE};

/// The paragraphs of the report, each with any cure for what it says.
pub(crate) struct Report(Vec<Warning>);

impl Report {
    pub(super) fn new(summary: &Summary, joining: Joining) -> Self {
        let mut paragraphs = Vec::new();
        if summary.max_stretch.is_some() {
            let none = || "no detour: there are fewer than two places with a route".to_owned();
            paragraphs.push(
                summary.worst.as_ref().map_or_else(none, |pair| detour("largest stretch", pair, summary)),
            );
        } else {
            paragraphs.push(components(summary));
            let within = summary.worst_within_components.as_ref();
            paragraphs.extend(within.map(|pair| detour("largest stretch within a component", pair, summary)));
        }
        paragraphs.extend(summary.top.as_deref().map(|pairs| top(pairs, summary)));
        paragraphs.extend(summary.mean.map(mean));
        paragraphs.extend(summary.mean_by_trips.map(mean_by_trips));
        let mut paragraphs: Vec<_> = paragraphs.into_iter().map(Warning::new).collect();
        if summary.verdict() != Some(Verdict::Passes) {
            paragraphs.extend(hints(summary, joining));
        }
        Self(paragraphs.into_iter().chain(verdict(summary)).collect())
    }

    pub(crate) fn in_words(&self) -> String {
        self.0.iter().map(cures::message).collect::<Vec<_>>().join("\n")
    }

    /// The report and a last line as one statement, with the cures apart.
    pub(crate) fn typed(&self, last_line: &str) -> Warning {
        let statements: Vec<_> = self.0.iter().map(Warning::statement).collect();
        let whole = Warning::new(format!("{}\n{last_line}", statements.join("\n")));
        self.0.iter().flat_map(Warning::cures).cloned().fold(whole, Warning::or_cure)
    }
}

pub(super) fn closing(summary: &Summary, started: Instant) -> String {
    let polygons =
        (summary.polygons > 0).then(|| format!(" ({})", wording::polygons_as_points(summary.polygons)));
    format!(
        "{}{} on {}, {}, in {}",
        words::count(summary.places, "place"),
        polygons.unwrap_or_default(),
        words::count(summary.lines, "line"),
        wording::surface(&summary.surface),
        wording::time_since(started),
    )
}

fn detour(heading: &str, pair: &Pair, summary: &Summary) -> String {
    let stretch = pair.stretch;
    // Rounding must not hide on which side of the limit it lies.
    let decimals = if summary.limit.is_some_and(|limit| (stretch - limit).abs() < 1e-5) { 12 } else { 6 };
    let [route, best] = [pair.network_distance, pair.distance].map(|distance| measure(distance, summary));
    let allowance = summary
        .allowance
        .map(|allowance| format!(", less the allowance of {},", measure(allowance, summary)));
    format!(
        "{heading} {stretch:.decimals$}: {route} by the network{} for {best} {}\n{}",
        allowance.unwrap_or_default(),
        if summary.is_along { "by the best route" } else { "in a straight line" },
        ends(pair)
    )
}

fn top(pairs: &[Pair], summary: &Summary) -> String {
    let heading = match (pairs.len(), summary.max_stretch) {
        (0, _) => return format!("no site has a stretch above {}", summary.limit.unwrap_or(1.0)),
        (count, None) => format!("the shortest gaps between components, at {}", words::count(count, "site")),
        (count, Some(_)) => format!("the worst detours, at {}", words::count(count, "site")),
    };
    let line = |(rank, pair): (usize, &Pair)| {
        let [route, best] = [pair.network_distance, pair.distance].map(|distance| measure(distance, summary));
        let trip = match pair.stretch {
            f64::INFINITY => format!("{best} apart"),
            stretch => format!("stretch {stretch:.2}, {route} for {best}"),
        };
        format!("\n{rank:>4}. {trip}, from {} to {}", place(&pair.from), place(&pair.to))
    };
    heading + &(1..).zip(pairs).map(line).collect::<String>()
}

fn measure(distance: f64, summary: &Summary) -> String {
    MESSAGE.length(distance, summary.surface.in_metres && !summary.has_costs)
}

fn mean(Mean { stretch, margin, median, p95 }: Mean) -> String {
    let sample = if margin == 0.0 { String::new() } else { format!(" ± {margin:.4}, from a sample") };
    format!(
        "mean stretch {stretch:.4}{sample}\nmedian {median:.4}, and at most {p95:.4} for 95% of the pairs"
    )
}

fn mean_by_trips(MeanByTrips { stretch, is_estimated }: MeanByTrips) -> String {
    let Some(stretch) = stretch else { return "no mean by trips: none of them has a path".to_owned() };
    format!("mean by trips {stretch:.4}{}", if is_estimated { ", from a sample" } else { "" })
}

/// What may be wrong with the layer, each with the option that mends it.
fn hints(summary: &Summary, joining: Joining) -> Vec<Warning> {
    let near_miss = summary.near_miss.map(|near_miss| match near_miss {
        NearMiss::Crossing(spot) => {
            Warning::new(format!("two lines cross at {} without a shared vertex", position(spot)))
                .cure(Cure::JoinCrossings.when("if that is no bridge"))
        }
        NearMiss::Gap { at, width } => {
            let width = words::gap(width, summary.surface.in_metres);
            Warning::new(format!("a gap of {width} parts two lines at {}", position(at))).cure(Cure::UseSnap)
        }
    });
    let is_disconnected = summary.max_stretch.is_none();
    let is_gap_named = matches!(summary.near_miss, Some(NearMiss::Gap { .. }));
    let gaps = (is_disconnected && joining.snap.is_none() && !is_gap_named)
        .then(|| Warning::new("lines join only at shared vertices").cure(Cure::UseSnap));
    let fragments = (is_disconnected && !joining.main_component)
        .then(|| Warning::new("the smaller components may be stray fragments").cure(Cure::KeepMainComponent));
    [near_miss, gaps, fragments].into_iter().flatten().collect()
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
        let gap = measure(pair.distance, summary);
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

/// A spot that was computed, without the digits that are only rounding.
fn position(spot: [f64; 2]) -> String {
    let [x, y] = spot.map(|value| format!("{value:.11e}").parse().unwrap_or(value));
    format!("({x}, {y})")
}
