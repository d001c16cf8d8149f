//! The features of a layer that meet conditions.

use super::condition::{self, Condition};
use super::monitor::Monitor;
use super::source::Source;
use crate::failure::{Failure, Result, Warning};
use crate::layer::Values;
use crate::words;

/// Leaves out the features that fail a condition, and returns their indices. Some feature must be left.
pub(super) fn keep(
    source: &mut Source,
    conditions: &[Condition],
    monitor: &dyn Monitor,
) -> Result<Vec<usize>> {
    let count = source.layer.geometry.len();
    if conditions.is_empty() || count == 0 {
        return Ok(Vec::new());
    }
    let mut is_kept = vec![true; count];
    for (index, condition) in conditions.iter().enumerate() {
        let values = values_of(source, condition)?;
        is_kept.iter_mut().enumerate().for_each(|(row, is_kept)| *is_kept &= condition.holds(values, row));
        if !source.located().any(|feature| is_kept[feature]) {
            let earlier = Vec::from_iter(conditions[..index].iter().map(Condition::to_string)).join(" and ");
            let with = if index == 0 { String::new() } else { format!(" together with {earlier}") };
            let cause = format!("no feature meets the condition {condition}{with}");
            return Err(Failure::new(cause).in_file(&source.name).cure(field_in_words(condition, values)));
        }
        warn_of_doubts(source, condition, values, monitor);
    }
    source.retain(|feature| is_kept[feature]);
    Ok((0..count).filter(|&feature| !is_kept[feature]).collect())
}

/// For each feature, whether it meets any of the conditions.
pub(super) fn meeting_any(
    source: &Source,
    conditions: &[Condition],
    monitor: &dyn Monitor,
) -> Result<Vec<bool>> {
    let mut meets = vec![false; source.layer.geometry.len()];
    for condition in conditions {
        let values = values_of(source, condition)?;
        meets.iter_mut().enumerate().for_each(|(row, meets)| *meets |= condition.holds(values, row));
        warn_of_doubts(source, condition, values, monitor);
    }
    Ok(meets)
}

fn values_of<'a>(source: &'a Source, condition: &Condition) -> Result<&'a Values> {
    source.find(&condition.field).map(|field| &field.values).ok_or_else(|| {
        Failure::new(format!("the condition {condition} names no field"))
            .in_file(&source.name)
            .cure(source.fields_in_words())
    })
}

fn field_in_words(condition: &Condition, values: &Values) -> String {
    format!("\"{}\" {}", condition.field, condition::examples(values))
}

fn warn_of_doubts(source: &Source, condition: &Condition, values: &Values, monitor: &dyn Monitor) {
    let cause = match (&condition.absent_values(values)[..], condition.incomparable_count(values)) {
        ([], 0) => return,
        ([], count) => {
            format!("{condition} does not hold for {} that it cannot compare", words::count(count, "value"))
        }
        (absent, _) => format!("no feature has {}={}", condition.field, absent.join(",")),
    };
    monitor.warn(Warning::new(cause).in_file(&source.name).cure(field_in_words(condition, values)));
}
