//! Which lines of a network must keep to the rules of a ground, as their field `kind` tells.

use crate::failure::Warning;
use crate::jobs::lines::Lines;
use crate::jobs::monitor::Monitor;
use crate::jobs::source::Source;
use crate::layer::{Column, Value};
use crate::words;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::jobs) enum LineKind {
    /// It must keep out of barriers, and within the limit on the grade.
    Route,
    Link,
    FerryOrExisting,
}

impl LineKind {
    /// Beside a plan, all other layers are taken for the existing network that it extends. So are, beside any layer
    /// that geospanner wrote, those that it did not.
    pub(in crate::jobs) fn of_all(lines: &Lines) -> impl Iterator<Item = Self> {
        let is_ours = |source: &Source| source.find("kind").is_some() && source.find("from_id").is_some();
        let is_any_ours = lines.sources.iter().any(is_ours);
        let plan = lines.sources.iter().rposition(|source| is_ours(source) && source.find("tier").is_some());
        let of_source = |(index, source)| {
            (Source::find(source, "kind"), plan.map_or(is_any_ours && !is_ours(source), |plan| index != plan))
        };
        let sources: Vec<(Option<&Column>, bool)> = lines.sources.iter().enumerate().map(of_source).collect();
        lines.origins.iter().map(move |origin| {
            let (kinds, is_existing) = sources[origin.source];
            match kinds.map(|kinds| kinds.values.get(origin.feature)) {
                _ if is_existing => Self::FerryOrExisting,
                Some(Value::Text("link")) => Self::Link,
                Some(Value::Text("ferry" | "existing")) => Self::FerryOrExisting,
                _ => Self::Route,
            }
        })
    }
}

/// Warns of some lines, given in rising order, with one warning for each layer. `fault` gets their number in words.
pub(in crate::jobs) fn warn_of_lines(
    lines: &Lines,
    faulty: &[usize],
    fault: impl Fn(String) -> String,
    monitor: &dyn Monitor,
) {
    for (index, source) in lines.sources.iter().enumerate() {
        let origins = faulty.iter().map(|&line| lines.origins[line]).filter(|origin| origin.source == index);
        let mut features: Vec<_> = origins.map(|origin| origin.feature).collect();
        features.dedup();
        if !features.is_empty() {
            let cause =
                format!("{}: {}", fault(words::count(features.len(), "line")), source.name_some(&features));
            let cure = "if such a line is a bridge, a ferry or an old road, give it a field \"kind\" with the value \"existing\"";
            monitor.warn(Warning::new(cause).in_file(&source.name).cure(cure));
        }
    }
}
