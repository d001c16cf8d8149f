//! Taking out of the streets the segments that barriers close.

use rayon::prelude::*;

use crate::crs::{self, Space, Xy};
use crate::failure::{Failure, Result};
use crate::jobs::barriers::{Region, WorkingBarriers};
use crate::jobs::lines::Lines;
use crate::jobs::monitor::Monitor;
use crate::jobs::points::CHECK_SYSTEMS;
use crate::jobs::source::Source;
use crate::layer::{Window, bounds};
use crate::polylines::Polylines;

/// A side of a barrier may be off its true course by this share of the streets' extent.
const TOLERANCE: f64 = 5e-8;
/// Barriers are kept this share of that extent beyond the streets, for pictures.
const MARGIN: f64 = 0.5;

/// Barriers in the CRS of the streets, in which the streets' segments are straight.
pub(super) struct Closures {
    pub(super) barriers: WorkingBarriers,
    pub(super) window: Window,
}

/// What is left of a line.
pub(super) struct Part {
    /// The line that it was cut from, and its share of that line's length.
    pub(super) line: usize,
    pub(super) share: f64,
    /// Whether it was cut at its start, and at its end.
    pub(super) is_cut: [bool; 2],
}

impl Closures {
    pub(super) fn new(layers: &[Source], streets: &Lines, monitor: &dyn Monitor) -> Result<Self> {
        let [low, high] = bounds(streets.vertices()).unwrap_or_default();
        let extent = crs::distance(low, high);
        let window = [low.map(|at| at - MARGIN * extent), high.map(|at| at + MARGIN * extent)];
        let region = Region { crs: streets.crs.as_ref(), window, tolerance: TOLERANCE * extent };
        Ok(Self { barriers: WorkingBarriers::in_region(layers, &region, monitor)?, window })
    }

    /// Takes out each segment that enters a barrier, or that crosses or touches a wall. Touching counts, because a
    /// street that passes through a wall often has a vertex on it.
    pub(super) fn cut(&self, streets: &mut Lines, space: &Space) -> Result<Vec<Part>> {
        let (boundary, working) = (self.barriers.boundary(streets.vertices())?, streets.project(space)?);
        let closed_segments = |line: usize| {
            let vertices = streets.polylines.get(line);
            let on_wall = Vec::from_iter(vertices.iter().map(|&vertex| boundary.is_on_wall(vertex)));
            let mut is_closed = Vec::from_iter(on_wall.windows(2).map(|ends| ends[0] || ends[1]));
            boundary.segments_inside(vertices).into_iter().for_each(|segment| is_closed[segment] = true);
            is_closed
        };
        let closed: Vec<_> = (0..streets.polylines.count()).into_par_iter().map(closed_segments).collect();

        let length = |line: &[Xy]| line.windows(2).map(|step| space.distance(step[0], step[1])).sum::<f64>();
        let (mut kept, mut parts) = (Polylines::default(), Vec::new());
        for (line, (is_closed, working)) in closed.iter().zip(streets.polylines.split(&working)).enumerate() {
            let (mut first, whole) = (0, length(working));
            for open_segments in is_closed.split(|&is_closed| is_closed) {
                let last = first + open_segments.len();
                let own = length(&working[first..=last]);
                // A vertex that is only repeated may lie in a barrier, although no segment there enters it.
                if own > 0.0 {
                    kept.push(streets.polylines.get(line)[first..=last].iter().copied());
                    parts.push(Part {
                        line,
                        share: own / whole,
                        is_cut: [first > 0, last < is_closed.len()],
                    });
                }
                first = last + 1;
            }
        }
        if parts.is_empty() {
            return Err(Failure::new("the barriers close every street")
                .in_file(streets.name())
                .cure("check which layers are to stay within and which to avoid")
                .or_cure(CHECK_SYSTEMS));
        }
        streets.origins = parts.iter().map(|part| streets.origins[part.line]).collect();
        streets.polylines = kept;
        Ok(parts)
    }
}
