//! The picture of a plan, in the manner of a road atlas.

use super::input::{Ground, Map, Position};
use super::network::ground_legend;
use super::page::{self, Heading};
use super::panel::{Content, Source, Stratum};
use super::picture::Picture;
use super::served::{self, Served};
use super::style::{self, EXISTING, EXISTING_ON_GROUND, FERRY, LATER};
use super::view::Extent;
use super::words;
use crate::polylines::Polylines;

/// Up to this many places, the lines that are added to a network do not crowd a map.
const FEW_PLACES: usize = 500;

/// The new lines of a plan over a [`Map`]'s points, and the lines that were there before.
pub(crate) struct Plan {
    /// From the top.
    pub(crate) tiers: Vec<Tier>,
    pub(crate) existing: Polylines,
    /// The lines that are beyond a budget. They are in no tier.
    pub(crate) later: Polylines,
    /// Missing if the plan has no gain.
    pub(crate) served: Option<Served>,
    /// Of all the new lines, if the ground has costs.
    pub(crate) cost: Option<f64>,
}

#[derive(Default)]
pub(crate) struct Tier {
    pub(crate) name: Option<String>,
    pub(crate) least_weight: Option<f64>,
    pub(crate) places: usize,
    pub(crate) stretch: f64,
    pub(crate) length: f64,
    pub(crate) lines: Polylines,
    pub(crate) ferries: Polylines,
}

/// Draws a plan: the higher a tier, the heavier its lines. Ferries are dashed, and existing lines are grey.
pub(crate) fn plan(map: &Map<'_>, plan: &Plan) -> Picture {
    let count = plan.tiers.len();
    let length = words::length(plan.tiers.iter().map(|tier| tier.length).sum(), map.space);
    let mut caption = vec![words::count(map.distinct, "place"), format!("{length} of new lines")];
    caption.extend(plan.cost.map(words::cost).into_iter().chain(words::allowance(map)));

    // A few new lines must stand out from the existing ones, however short they are. Higher tiers stay heavier.
    let are_few = plan.existing.count() > 0 && (plan.later.count() > 0 || map.distinct <= FEW_PLACES);
    let least = |index: usize| if are_few { 2.2 + 0.8 * (count - 1 - index).min(3) as f32 } else { 0.0 };
    let pens: Vec<_> = (0..count).map(|index| style::tier_pen(index, count).at_least(least(index))).collect();
    let mut legend = Vec::new();
    for (index, tier) in plan.tiers.iter().enumerate().filter(|(_, tier)| tier.length > 0.0) {
        let bound = format!("t = {}", words::stretch(tier.stretch));
        let members = match (&tier.name, tier.least_weight) {
            (Some(name), _) => name.clone(),
            (None, Some(weight)) => {
                format!("{} of {} or more", words::count(tier.places, "place"), crate::words::exact(weight))
            }
            (None, None) => words::count(tier.places, "other place"),
        };
        let meaning =
            format!("tier {}: {members} · {bound} · {}", index + 1, words::length(tier.length, map.space));
        legend.push((pens[index], if count == 1 { format!("new lines, {bound}") } else { meaning }));
    }
    legend
        .extend(plan.tiers.iter().any(|tier| tier.ferries.count() > 0).then(|| (FERRY, "ferry".to_owned())));
    legend.extend((plan.later.count() > 0).then(|| (LATER, "beyond the budget".to_owned())));
    let is_ground_grey = matches!(map.ground, Some(Ground::Lines(..) | Ground::Relief(_)));
    let existing = if is_ground_grey { EXISTING_ON_GROUND } else { EXISTING };
    legend.extend((plan.existing.count() > 0).then(|| (existing, "existing lines".to_owned())));
    legend.extend(ground_legend(map));

    let mut strata =
        vec![Stratum { source: Source::Lines(&plan.existing), pen: existing, sets_spacing: false }];
    strata.push(Stratum { source: Source::Lines(&plan.later), pen: LATER, sets_spacing: true });
    for (tier, &pen) in plan.tiers.iter().zip(&pens).rev() {
        strata.push(Stratum {
            source: Source::Lines(&tier.ferries),
            pen: FERRY.between(pen),
            sets_spacing: false,
        });
        strata.push(Stratum { source: Source::Lines(&tier.lines), pen, sets_spacing: true });
    }
    // The frame holds the places and the new lines. Existing lines may reach far beyond those.
    let new_lines = plan.tiers.iter().flat_map(|tier| &tier.lines.vertices).chain(&plan.later.vertices);
    let mut shown: Vec<Position> = new_lines.copied().collect();
    if Extent::around(map.space, &[map.points, &plan.existing.vertices]).reach()
        < 2.0 * Extent::around(map.space, &[map.points, &shown]).reach()
    {
        shown.extend(&plan.existing.vertices);
    }
    let content = Content::new(map, strata);
    let mut picture = page::single(&Heading { title: map.title, caption, legend }, &content, &shown, None);
    plan.served.iter().for_each(|served| served::append(&mut picture, served, map.space));
    picture
}
