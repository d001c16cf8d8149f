//! The part of the Earth around the points that their plane can show. Barriers are cut to it.

use crate::crs::{self, Crs, Xy};
use crate::jobs::points::Points;
use crate::layer::{Window, bounds};
use crate::sphere;

/// In degrees: how far the window reaches from the middle of the points, and at least how far beyond them.
const REACH: f64 = 50.0;
const BEYOND_POINTS: f64 = 15.0;
/// A transverse Mercator projection shows no more longitude than this to each side.
const WIDEST: f64 = 75.0;
/// If the points come this near to a pole, routes may pass on its far side.
const NEAR_POLE: f64 = 20.0;
/// A window that the plane cannot show is made smaller by this factor, and so on.
const SHRINKING: f64 = 0.8;
const ATTEMPTS: i32 = 30;
/// Routes are kept in this share of the window, so that none slips round the cut end of a barrier.
const LIMIT: f64 = 0.98;
const VERTICES_PER_SIDE: usize = 90;

/// In degrees from Greenwich.
#[derive(Clone, Copy)]
pub(super) struct EarthWindow {
    pub(super) centre: Xy,
    /// East and north. With 180 to the east, it is a cap round a pole.
    pub(super) reach: Xy,
}

impl EarthWindow {
    /// `crs` is that of the points. There is none if their plane cannot show even what lies between them.
    pub(super) fn around(points: &Points, crs: &Crs) -> Option<Self> {
        let [low, high] = bounds(&points.working)?;
        let centre =
            crs.degrees_from_greenwich(&points.unproject(&[[0, 1].map(|at| low[at].midpoint(high[at]))]))[0];
        let places = crs.degrees_from_greenwich(points.source.vertices());
        let radius =
            places.iter().map(|&place| sphere::angle(centre, place).to_degrees()).fold(0.0, f64::max);

        let north = REACH.max(radius + BEYOND_POINTS);
        let east = (north / centre[1].to_radians().cos()).min(WIDEST);
        let factors = || (0..ATTEMPTS).map(|attempt| SHRINKING.powi(attempt));
        let caps = factors().map(|factor| [180.0, factor * north]);
        let caps = caps.filter(|reach| {
            centre[1].abs() + radius > 90.0 - NEAR_POLE && centre[1].abs() + LIMIT * reach[1] > 90.0
        });
        let reaches = caps.chain(factors().map(|factor| [factor * east, factor * north]));
        let holds_places = |window: &Self| places.iter().all(|&place| window.limit().holds(place));
        reaches
            .map(|reach| Self { centre, reach })
            .filter(holds_places)
            .find(|window| window.is_shown(points, crs))
    }

    pub(super) fn is_cap(self) -> bool {
        self.reach[0] == 180.0
    }

    /// The smaller window that routes keep to.
    pub(super) fn limit(self) -> Self {
        Self { reach: self.reach.map(|reach| if reach == 180.0 { reach } else { LIMIT * reach }), ..self }
    }

    pub(super) fn holds(self, [x, y]: Xy) -> bool {
        let east = (x - self.centre[0]).rem_euclid(360.0);
        east.min(360.0 - east) <= self.reach[0] && (y - self.centre[1]).abs() <= self.reach[1]
    }

    pub(super) fn corners(self) -> Window {
        [-1.0, 1.0].map(|sign| {
            [
                self.centre[0] + sign * self.reach[0],
                (self.centre[1] + sign * self.reach[1]).clamp(-90.0, 90.0),
            ]
        })
    }

    /// Its border as a ring.
    pub(super) fn border(self) -> Vec<Xy> {
        let [[west, south], [east, north]] = self.corners();
        let corners = match self.reach[0] == 180.0 {
            true if north == 90.0 => vec![[west, south], [self.centre[0], south], [east, south]],
            true => vec![[west, north], [self.centre[0], north], [east, north]],
            false => vec![[west, south], [east, south], [east, north], [west, north], [west, south]],
        };
        let side = |ends: &[Xy]| {
            let ends = [ends[0], ends[1]];
            let shares = (0..VERTICES_PER_SIDE).map(|at| at as f64 / VERTICES_PER_SIDE as f64);
            shares
                .map(move |share| [0, 1].map(|axis| ends[0][axis] + share * (ends[1][axis] - ends[0][axis])))
        };
        corners.windows(2).flat_map(side).chain([corners[0]]).collect()
    }

    /// Whether the border comes back from the plane as it was, and the edge of the map does not cut it.
    fn is_shown(self, points: &Points, crs: &Crs) -> bool {
        let border = self.border();
        let on_plane = points.space.project(&crs.coordinates_of(&border));
        let back = crs.degrees_from_greenwich(&points.space.unproject(&on_plane));
        let steps: Vec<_> = on_plane.windows(2).map(|step| crs::distance(step[0], step[1])).collect();
        border.iter().zip(back).all(|(&before, after)| sphere::angle(before, after) < 1e-5)
            && steps.iter().all(|&step| step < steps.iter().sum::<f64>() / 20.0)
    }
}
