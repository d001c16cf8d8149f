//! Leaving out the points that are too far from the streets.

use std::collections::HashSet;

use crate::failure::{Cure, Failure, Result, Warning};
use crate::jobs::monitor::Monitor;
use crate::jobs::points::{CHECK_SYSTEMS, Points};
use crate::jobs::settings::Distance;
use crate::spanner::{Error, Link, Network};
use crate::words;

/// Leaves out the points whose links would be longer than `limit`, with a warning. `explain` words the engine's
/// errors about the streets.
pub(super) fn leave_out(
    network: &Network,
    explain: impl Fn(&Error) -> Option<Failure>,
    points: &mut Points,
    limit: Distance,
    monitor: &dyn Monitor,
) -> Result<()> {
    let (space, in_metres) = (&points.space, points.space.is_on_globe());
    if matches!(limit, Distance::Metres(_)) && !in_metres {
        return Err(Failure::new("the longest link has a unit, but that of the coordinates is unknown")
            .in_file(&points.source.name)
            .cure("give it as a bare number in the file's own units")
            .or_cure(Cure::AssignCrs));
    }
    let links = (network.links_to_ground(space.metric(), &points.working))
        .map_err(|error| explain(&error).unwrap_or_else(|| points.explain(&error)))?;
    let lengths =
        points.link_lengths(&links, &points.unproject(&Vec::from_iter(links.iter().map(Link::foot))));
    let mut far =
        Vec::from_iter(links.iter().map(Link::point).zip(lengths).filter(|it| it.1 > limit.number()));
    far.sort_by(|a, b| b.1.total_cmp(&a.1));
    let (Some(&(_, farthest)), Some(&(_, nearest))) = (far.first(), far.last()) else { return Ok(()) };

    // Of several points at one spot, only the first has a link.
    let key = |point: usize| points.working[point].map(|value| (value + 0.0).to_bits());
    let far_spots: HashSet<_> = far.iter().map(|&(point, _)| key(point)).collect();
    let is_kept = Vec::from_iter((0..points.rows.len()).map(|point| !far_spots.contains(&key(point))));
    let length = |length: f64| words::MESSAGE.length(length, in_metres);
    let too_far = format!("more than {} from the streets", length(limit.number()));
    if !is_kept.contains(&true) {
        return Err(Failure::new(format!(
            "every point is {too_far}; the nearest is {} off",
            length(nearest)
        ))
        .in_file(&points.source.name)
        .cure("allow longer links")
        .or_cure(CHECK_SYSTEMS));
    }
    let cause = format!(
        "left out {} {too_far}, and up to {}: {}",
        words::count(is_kept.iter().filter(|&&is_kept| !is_kept).count(), "point"),
        length(farthest),
        points.source.name_some(&Vec::from_iter(far.iter().map(|&(point, _)| points.rows[point]))),
    );
    monitor.warn(Warning::new(cause).in_file(&points.source.name));
    points.retain(&is_kept);
    Ok(())
}
