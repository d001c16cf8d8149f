//! Finding the segments that are near each other.
//!
//! An R-tree holds runs of consecutive segments of a line. Those lie close together, so the tree is several times
//! smaller and quicker than one of single segments.

use rayon::prelude::*;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, Envelope, RTree, RTreeObject};

use super::segments::{Segment, TreePoint, in_tree, rounding_of, widened};
use crate::spanner::geometry::Point;

const RUN_LENGTH: usize = 12;

type Bounds = AABB<TreePoint>;

pub(super) struct Runs<'a, P> {
    runs: Vec<&'a [Segment<P>]>,
    tree: RTree<GeomWithData<Rectangle<TreePoint>, usize>>,
    /// How far off a line a point may be, and still lie on it.
    pub(super) rounding: f64,
}

impl<'a, P: Point> Runs<'a, P> {
    pub(super) fn new(segments: &'a [Segment<P>]) -> Self {
        let rounding = rounding_of(segments);
        let runs: Vec<_> =
            segments.chunk_by(|a, b| a.line == b.line).flat_map(|line| line.chunks(RUN_LENGTH)).collect();
        let entry = |(index, run): (usize, &&[Segment<P>])| GeomWithData::new(around(run).into(), index);
        Self { tree: RTree::bulk_load(runs.par_iter().enumerate().map(entry).collect()), runs, rounding }
    }

    /// The segments whose boxes come within rounding of a box.
    fn near(&self, bounds: Bounds) -> impl Iterator<Item = &'a Segment<P>> {
        let bounds = widened(bounds, self.rounding);
        let runs = self.tree.locate_in_envelope_intersecting(bounds).flat_map(|entry| self.runs[entry.data]);
        runs.filter(move |segment| segment.envelope().intersects(&bounds))
    }

    pub(super) fn near_point(&self, point: P) -> impl Iterator<Item = &'a Segment<P>> {
        self.near(AABB::from_point(in_tree(point)))
    }

    /// Collects what `visit` makes of each segment and each other one whose box comes within rounding of its own.
    pub(super) fn for_near_pairs<T: Send>(
        &self,
        visit: impl Fn(&Segment<P>, &Segment<P>, &mut Vec<T>) + Sync,
    ) -> Vec<T> {
        let of_run = |run: &&[Segment<P>]| {
            let others: Vec<_> = self.near(around(run)).map(|other| (other.envelope(), other)).collect();
            let mut found = Vec::new();
            for segment in *run {
                let bounds = widened(segment.envelope(), self.rounding);
                let near = others
                    .iter()
                    .filter(|(theirs, other)| other.start != segment.start && bounds.intersects(theirs));
                near.for_each(|(_, other)| visit(segment, other, &mut found));
            }
            found
        };
        self.runs.par_iter().flat_map_iter(of_run).collect()
    }
}

fn around<P: Point>(run: &[Segment<P>]) -> Bounds {
    run.iter().fold(AABB::new_empty(), |all, segment| all.merged(&segment.envelope()))
}
