//! From the user's settings and the points' fields to the tiers of a plan, with a stretch for each.

use crate::failure::{Cure, Failure, FieldSetting, Result, Warning};
use crate::jobs::monitor::Monitor;
use crate::jobs::points::Points;
use crate::jobs::settings::Stretch;
use crate::jobs::source;
use crate::jobs::weights::{Weights, numbers_of};
use crate::layer::Column;
use crate::spanner::Planner;
use crate::words;

/// The number of tiers that weights give by default.
const USUAL_TIERS: usize = 3;
/// More different values than this in a field are hardly tiers.
const MAX_TIERS: usize = 12;
/// The default stretches of the first and the last tier.
const USUAL_STRETCHES: [f64; 2] = [1.25, 2.0];

/// What decides a point's tier.
pub(crate) enum TierRule {
    /// Its weight. These are the least weights of each tier but the last, in falling order; or else the planner
    /// chooses them.
    Weight(Option<Vec<f64>>),
    /// A field, with the classes of each tier but the last; or without any, whole numbers with the lowest on top.
    Field(String, Vec<String>),
}

/// The tiers of one plan.
pub(super) struct Tiers {
    /// One for each tier, from the top.
    pub(super) stretches: Vec<f64>,
    /// What the user calls each tier, if a field gives them.
    pub(super) names: Vec<String>,
    breaks: Option<Vec<f64>>,
    of_point: Option<Vec<usize>>,
}

impl Tiers {
    pub(super) fn new(
        rule: &TierRule,
        stretches: &[Stretch],
        points: &Points,
        weights: Option<&Weights>,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        let mut tiers = Self {
            stretches: stretches.iter().map(|it| it.get()).collect(),
            names: Vec::new(),
            breaks: None,
            of_point: None,
        };
        let count = match rule {
            TierRule::Weight(None) if stretches.is_empty() => weights.map_or(1, |_| USUAL_TIERS),
            TierRule::Weight(breaks) => {
                let count = breaks.as_ref().map_or(stretches.len(), |breaks| breaks.len() + 1);
                if count > 1 && weights.is_none() {
                    return Err(Failure::new(format!(
                        "the points have no weights to sort them into {count} tiers"
                    ))
                    .in_file(&points.source.name)
                    .cure(Cure::GiveTiers));
                }
                tiers.breaks.clone_from(breaks);
                count
            }
            TierRule::Field(name, classes) => {
                let field = points.source.field(name, FieldSetting::Tier)?;
                let (names, of_point) = if classes.is_empty() {
                    by_numbers(field, points, stretches.len(), monitor)?
                } else {
                    by_classes(field, classes, points, stretches.len(), monitor)?
                };
                (tiers.names, tiers.of_point) = (names, Some(of_point));
                tiers.names.len()
            }
        };
        if stretches.is_empty() {
            tiers.stretches = usual_stretches(count);
        } else if stretches.len() != count {
            let names =
                if tiers.names.is_empty() { String::new() } else { format!(" ({})", tiers.names.join(", ")) };
            let cause = format!(
                "the plan has {}{names}, but the number of stretches is {}",
                words::count(count, "tier"),
                stretches.len()
            );
            return Err(Failure::new(cause).cure(Cure::GiveStretches(usual_stretches(count))));
        }
        if !tiers.stretches.is_sorted() {
            let cause =
                "a lower tier has a smaller stretch than a higher one, although stretches count from the top";
            monitor.warn(Warning::new(cause).cure("give the smallest stretch first"));
        }
        Ok(tiers)
    }

    pub(super) fn planner(&self) -> Planner<'static> {
        let planner = Planner::new(self.stretches.iter().copied());
        match (&self.breaks, &self.of_point) {
            (Some(breaks), _) => planner.breaks(breaks.iter().copied()),
            (_, Some(tiers)) => planner.tiers(tiers.iter().copied()),
            _ => planner,
        }
    }
}

/// From tier to tier, the detour that is allowed grows by the same factor.
fn usual_stretches(count: usize) -> Vec<f64> {
    let [first, last] = USUAL_STRETCHES.map(|stretch| stretch - 1.0);
    let detour = |tier: usize| last * (first / last).powf((count - tier) as f64 / (count - 1).max(1) as f64);
    (1..=count).map(|tier| (100.0 * (1.0 + detour(tier))).round() / 100.0).collect()
}

/// The names of the tiers, and the tier of each point. Points of any other class are in one more tier. That is left
/// out if there are none, unless it has a stretch.
fn by_classes(
    field: &Column,
    classes: &[String],
    points: &Points,
    stretch_count: usize,
    monitor: &dyn Monitor,
) -> Result<(Vec<String>, Vec<usize>)> {
    let wanted: Vec<_> = classes.iter().map(|class| class.to_lowercase()).collect();
    let text = |row: usize| source::text(field.values.get(row)).trim().to_owned();
    let tier = |&row: &usize| {
        let class = text(row).to_lowercase();
        wanted.iter().position(|it| *it == class).unwrap_or(classes.len()) + 1
    };
    let tiers: Vec<_> = points.rows.iter().map(tier).collect();
    let missing: Vec<_> =
        (1..).zip(classes).filter(|(tier, _)| !tiers.contains(tier)).map(|it| it.1.as_str()).collect();
    if !missing.is_empty() {
        let mut values: Vec<_> =
            points.rows.iter().map(|&row| text(row)).filter(|it| !it.is_empty()).collect();
        values.sort_unstable();
        values.dedup();
        values.truncate(MAX_TIERS);
        let cause = format!("no point has \"{}\" in \"{}\"", missing.join("\" or \""), field.name);
        let warning = Warning::new(cause)
            .in_file(&points.source.name)
            .cure(format!("its values include: {}", values.join(", ")));
        monitor.warn(warning);
    }
    let has_others = stretch_count > classes.len() || tiers.contains(&(classes.len() + 1));
    Ok((classes.iter().cloned().chain(has_others.then(|| "others".to_owned())).collect(), tiers))
}

/// The same for a field of whole numbers. Empty cells go to the last tier.
fn by_numbers(
    field: &Column,
    points: &Points,
    stretch_count: usize,
    monitor: &dyn Monitor,
) -> Result<(Vec<String>, Vec<usize>)> {
    let (source, numbers) = (&points.source, numbers_of(field));
    let whole = |&row: &usize| {
        numbers(row).ok().filter(|number| number.is_none_or(|it| it.fract() == 0.0)).ok_or_else(|| {
            let value = source::text(field.values.get(row));
            Failure::new(format!(
                "its \"{}\" is \"{value:.40}\", which is no whole number of at least 0",
                field.name
            ))
            .in_file(&source.name)
            .at(source.name_some(&[row]))
            .cure(Cure::NameTierClasses)
        })
    };
    let values: Vec<Option<f64>> = points.rows.iter().map(whole).collect::<Result<_>>()?;
    let mut levels: Vec<f64> = values.iter().flatten().copied().collect();
    levels.sort_unstable_by(f64::total_cmp);
    levels.dedup();
    // Numbers that count the stretches are the tiers themselves, even if one of those has no points.
    if levels.iter().all(|level| (1.0..=stretch_count as f64).contains(level)) {
        levels = (1..=stretch_count.max(1)).map(|tier| tier as f64).collect();
    }
    if levels.len() > MAX_TIERS.max(stretch_count) {
        let cause = format!(
            "\"{}\" has {} different values, which are too many for tiers",
            field.name,
            words::grouped(levels.len())
        );
        return Err(Failure::new(cause).in_file(&source.name).cure(Cure::ChooseWeight));
    }
    let mut empty: Vec<_> =
        points.rows.iter().zip(&values).filter(|it| it.1.is_none()).map(|it| *it.0).collect();
    empty.dedup();
    if !empty.is_empty() {
        let count = words::count(empty.len(), "feature");
        let cause = format!(
            "\"{}\" is empty in {count}, which go to the last tier: {}",
            field.name,
            source.name_some(&empty)
        );
        monitor.warn(Warning::new(cause).in_file(&source.name));
    }
    let tier = |value: &Option<f64>| {
        value.map_or(levels.len(), |value| levels.partition_point(|&level| level <= value))
    };
    Ok((
        levels.iter().map(|level| format!("{} {level}", field.name)).collect(),
        values.iter().map(tier).collect(),
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn default_stretches_span_the_usual_range() {
        assert_eq!(usual_stretches(1), [2.0]);
        assert_eq!(usual_stretches(2), [1.25, 2.0]);
        assert_eq!(usual_stretches(3), [1.25, 1.5, 2.0]);
        assert_eq!(usual_stretches(4), [1.25, 1.4, 1.63, 2.0]);
    }
}
