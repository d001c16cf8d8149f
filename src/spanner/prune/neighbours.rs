//! The places around a cell, laid out so that vector instructions compare one place with many.

use std::ops::Range;

use super::envelope::{EnvelopeScale, InverseRadius, decode};
use super::round::KeyRange;
use crate::spanner::branchless::BranchlessVec;
use crate::spanner::geometry::Point;

const LANES: usize = 8;
/// As many neighbours as a mask has bits.
const BATCH: usize = u64::BITS as usize;

/// `LANES` neighbours, field by field.
#[derive(Clone, Copy, Default)]
struct Group {
    coordinates: [[f64; LANES]; 3],
    /// The square of each envelope's minimum.
    minima_squared: [f64; LANES],
}

#[derive(Default)]
pub(super) struct Neighbours {
    vertices: BranchlessVec<u32>,
    groups: Vec<Group>,
}

impl Neighbours {
    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.vertices.len()
    }

    pub(super) fn vertex(&self, at: usize) -> u32 {
        self.vertices[at]
    }

    #[inline(always)]
    pub(super) fn clear(&mut self) {
        self.vertices.truncate(0);
    }

    #[inline(always)]
    pub(super) fn extend_if(&mut self, vertices: Range<u32>, is_wanted: impl Iterator<Item = bool>) {
        self.vertices.extend_if(vertices.len(), vertices.zip(is_wanted));
    }

    /// Fetches what `candidates` needs, once all vertices are in.
    #[inline(always)]
    pub(super) fn load<P: Point>(&mut self, points: &[P], minima: &[InverseRadius]) {
        if self.groups.len() * LANES < self.len() {
            self.groups.resize(self.len().div_ceil(LANES), Group::default());
        }
        for (group, vertices) in self.groups.iter_mut().zip(self.vertices.chunks(LANES)) {
            for (lane, &vertex) in vertices.iter().enumerate() {
                let point = points[vertex as usize];
                for (axis, coordinates) in group.coordinates.iter_mut().enumerate().take(P::AXES) {
                    coordinates[lane] = point[axis];
                }
                group.minima_squared[lane] = decode(minima[vertex as usize]).powi(2);
            }
        }
    }

    /// The neighbours from the `first` on, in ranges whose groups fit one mask.
    #[inline(always)]
    pub(super) fn batches(&self, first: usize) -> impl Iterator<Item = Range<usize>> + use<> {
        let len = self.len();
        let batch = move |start: usize| (start < len).then(|| start..len.min(start / LANES * LANES + BATCH));
        std::iter::successors(batch(first), move |last| batch(last.end))
    }

    /// The vertices of a batch whose pair with `point` lies in the round, and is not settled by the minimum of
    /// either end's envelope.
    #[inline(always)]
    pub(super) fn candidates<P: Point>(
        &self,
        batch: Range<usize>,
        point: P,
        minimum: InverseRadius,
        keys: KeyRange,
        scale: EnvelopeScale,
    ) -> impl Iterator<Item = u32> {
        let (own, max_length_squared) = (decode(minimum).powi(2), scale.max_length * scale.max_length);
        let mut mask = 0u64;
        for (at, group) in self.groups[batch.start / LANES..batch.end.div_ceil(LANES)].iter().enumerate() {
            let mut bits = 0u8;
            for lane in 0..LANES {
                // The squared chord stands in for the key: see `KeyRange`. It is never more, so it settles
                // less.
                let key = point.chord_squared(P::from_fn(|axis| group.coordinates[axis][lane]));
                let best = if group.minima_squared[lane] > own { group.minima_squared[lane] } else { own };
                // The opposite of `EnvelopeScale::settles`. Both factors are finite, so the product is no NaN.
                let is_open = best * key < max_length_squared;
                bits |= u8::from((key > keys.low) & (key <= keys.high) & is_open) << lane;
            }
            mask |= u64::from(bits) << (LANES * at);
        }
        // Drop the lanes before and after the batch.
        mask = mask >> (batch.start % LANES) & u64::MAX >> (BATCH - batch.len());
        let vertices = &self.vertices[batch];
        (0..mask.count_ones()).map(move |_| {
            let at = mask.trailing_zeros() as usize;
            mask &= mask - 1;
            vertices[at]
        })
    }
}
