//! The points around a cell, laid out so that vector instructions compare one point with many.

use std::ops::Range;

use super::Band;
use super::envelope::{Scale, expand};
use crate::spanner::geometry::Point;
use crate::spanner::sieve::Sieve;

const GROUP: usize = 8;
/// As many neighbours as a mask has bits.
const BATCH: usize = 64;

#[derive(Clone, Copy, Default)]
struct Group {
    coordinates: [[f64; GROUP]; 3],
    /// The square of the least closeness in each envelope.
    floors: [f64; GROUP],
}

#[derive(Default)]
pub(super) struct Neighbours {
    vertices: Sieve<u32>,
    groups: Vec<Group>,
}

impl Neighbours {
    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.vertices.len()
    }

    #[inline(always)]
    pub(super) fn clear(&mut self) {
        self.vertices.truncate(0);
    }

    #[inline(always)]
    pub(super) fn extend(&mut self, vertices: Range<u32>, is_wanted: impl Iterator<Item = bool>) {
        self.vertices.extend(vertices.len(), vertices.zip(is_wanted));
    }

    /// Fetches what `in_band` needs, once all vertices are in.
    #[inline(always)]
    pub(super) fn load<P: Point>(&mut self, points: &[P], floors: &[u16]) {
        if self.groups.len() * GROUP < self.len() {
            self.groups.resize(self.len().div_ceil(GROUP), Group::default());
        }
        for (group, vertices) in self.groups.iter_mut().zip(self.vertices.chunks(GROUP)) {
            for (lane, &vertex) in vertices.iter().enumerate() {
                let point = points[vertex as usize];
                for (axis, coordinates) in group.coordinates.iter_mut().enumerate().take(P::AXES) {
                    coordinates[lane] = point[axis];
                }
                group.floors[lane] = expand(floors[vertex as usize]).powi(2);
            }
        }
    }

    /// The neighbours from the `first` on, in ranges that `in_band` takes.
    #[inline(always)]
    pub(super) fn batches(&self, first: usize) -> impl Iterator<Item = Range<usize>> + use<> {
        let len = self.len();
        let batch = move |start: usize| (start < len).then(|| start..len.min(start / GROUP * GROUP + BATCH));
        std::iter::successors(batch(first), move |last| batch(last.end))
    }

    /// The vertices of a batch whose pair with `point` lies in the band, and within reach of both ends' most
    /// open sectors.
    #[inline(always)]
    pub(super) fn in_band<P: Point>(
        &self,
        batch: Range<usize>,
        point: P,
        floor: u16,
        band: Band,
        scale: Scale,
    ) -> impl Iterator<Item = u32> {
        let (own_floor, settled) = (expand(floor).powi(2), scale.horizon * scale.horizon);
        let mut mask = 0u64;
        for (at, group) in self.groups[batch.start / GROUP..batch.end.div_ceil(GROUP)].iter().enumerate() {
            let mut bits = 0u8;
            for lane in 0..GROUP {
                // The borders of a band lie where keys are squared chords.
                let key = point.chord_squared(P::from_fn(|axis| group.coordinates[axis][lane]));
                let floor = if group.floors[lane] > own_floor { group.floors[lane] } else { own_floor };
                bits |= u8::from((key > band.low) & (key <= band.high) & (floor * key < settled)) << lane;
            }
            mask |= u64::from(bits) << (GROUP * at);
        }
        mask = mask >> (batch.start % GROUP) & u64::MAX >> (BATCH - batch.len());
        let vertices = &self.vertices[batch];
        (0..mask.count_ones()).map(move |_| {
            let at = mask.trailing_zeros() as usize;
            mask &= mask - 1;
            vertices[at]
        })
    }
}
