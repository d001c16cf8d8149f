//! Lines as the engine takes them: in its plane or on its sphere, and joined as the user has asked.

use std::collections::HashMap;

use super::levels;
use super::lines::Lines;
use super::monitor::Monitor;
use super::picture;
use super::points::Points;
use super::settings::{Distance, Joining};
use crate::crs::{Scale, Space, Xy};
use crate::failure::{Cure, Failure, Result, Warning};
use crate::polylines::Polylines;
use crate::spanner::{Link, Network, SnapRange};
use crate::words;

pub(super) struct WorkingNetwork {
    pub(super) lines: Lines,
    /// The vertices of `lines` as the engine takes them.
    pub(super) working: Vec<Xy>,
    pub(super) network: Network,
}

impl WorkingNetwork {
    pub(super) fn new(
        working: Vec<Xy>,
        lines: Lines,
        space: &Space,
        joining: Joining,
        costs: Option<Vec<f64>>,
    ) -> Result<Self> {
        let mut network = snapped(&lines, &working, space, joining.snap)?.with_additions(lines.additions());
        if joining.crossings {
            network = network.join_crossings();
        }
        if joining.main_component {
            network = network.main_component();
        }
        if let Some(costs) = costs {
            network = network.costs(costs);
        }
        Ok(Self { lines, working, network })
    }

    /// Makes lines join where they cross only if they have the same value in a field, if one is named.
    pub(super) fn with_levels(self, field: Option<&str>) -> Self {
        let Some(name) = field else { return self };
        Self { network: self.network.with_levels(levels::of_lines(&self.lines, name)), ..self }
    }

    /// The lines as a picture shows them: those that are used, and those that are left out for not being in the
    /// main component. `positions` has their vertices in the picture.
    pub(super) fn drawn(&self, positions: &[Xy], space: &Space, points: Option<&Points>) -> [Polylines; 2] {
        // The engine has accepted these lines and points, so this does not fail.
        let kept =
            self.network.kept_lines(space.metric(), points.map(|it| &it.working[..])).unwrap_or_default();
        [true, false].map(|wanted| {
            let lines = self.lines.polylines.split(positions).zip(&kept);
            lines.filter(|(_, is_kept)| **is_kept == wanted).map(|(line, _)| picture::finite(line)).collect()
        })
    }

    /// The mean length of a line, in the engine's unit.
    pub(super) fn mean_length(&self, space: &Space) -> f64 {
        let steps = self.lines.polylines.split(&self.working).flat_map(|line| line.windows(2));
        steps.map(|step| space.distance(step[0], step[1])).sum::<f64>() / self.lines.origins.len() as f64
    }

    /// Warns of points that lie far off: by a tenth of the network's width, or ten of its average lines.
    /// `lengths` are those of the links, as users see them.
    pub(super) fn warn_of_far_points(
        &self,
        points: &Points,
        links: &[Link],
        lengths: &[f64],
        monitor: &dyn Monitor,
    ) {
        if links.is_empty() {
            return;
        }
        let (working, space) = (&self.working, &points.space);
        let width = working.iter().map(|&vertex| space.distance(working[0], vertex)).fold(0.0, f64::max);
        let far = (width / 10.0).min(10.0 * self.mean_length(space));
        let strays = || links.iter().zip(lengths).filter(|(link, _)| link.length() > far);
        if let Some((link, &length)) = strays().max_by(|a, b| a.1.total_cmp(b.1)) {
            monitor.warn(Warning::new(format!(
                "{}: {} far from the network; the farthest, {}, is {} off, and its straight \
                 link counts in every trip",
                points.source.name,
                words::count(strays().count(), "point"),
                points.source.name_some(&[points.rows[link.point()]]),
                words::MESSAGE.length(length, space.is_on_globe()),
            )));
        }
    }
}

/// Converts spots from the engine's coordinates to the CRS of some networks. A spot on one of their vertices gets
/// exactly the coordinates of that vertex, so that other tools see the two as joined.
pub(super) fn spots(networks: &[&WorkingNetwork], spots: &[Xy], space: &Space) -> Vec<Xy> {
    if networks.is_empty() || spots.is_empty() || space.is_own_plane() {
        return space.unproject(spots);
    }
    let key = |point: &Xy| point.map(|value| (value + 0.0).to_bits());
    let mut known: HashMap<_, _> = spots.iter().map(key).zip(space.unproject(spots)).collect();
    for (vertex, &given) in networks.iter().flat_map(|it| it.working.iter().zip(it.lines.vertices())) {
        known.entry(key(vertex)).and_modify(|spot| *spot = given);
    }
    spots.iter().map(|spot| known[&key(spot)]).collect()
}

/// `snap` is a distance on Earth, so its length on the map depends on the map's scale at each end of a line.
fn snapped(lines: &Lines, working: &[Xy], space: &Space, snap: Option<Distance>) -> Result<Network> {
    let network = Network::new(lines.polylines.split(working));
    let Some(snap) = snap else { return Ok(network) };
    let distance = snap.number();
    let range = |scale: Scale| SnapRange {
        longest: distance / scale.least,
        shortest: distance / scale.most,
        direction: scale.direction,
    };
    match (space.scales(&lines.ends(working)), snap) {
        (Some(_), _) if distance == 0.0 => Ok(network),
        (Some(scales), _) => Ok(network.snap_within(scales.into_iter().map(range).collect())),
        (None, Distance::Bare(_)) => Ok(network.snap(distance)),
        (None, Distance::Metres(_)) => {
            Err(Failure::new("the snap distance has a unit, but that of the coordinates is unknown")
                .in_file(lines.name())
                .cure(Cure::UseBareSnap)
                .or_cure(Cure::AssignCrs))
        }
    }
}
