//! For each vertex, the two nearest places whose searches have passed it.
//!
//! Threads read and write labels while others do, so which label a search meets is a matter of timing. The
//! result does not depend on that. Any label is true, in that the place has a route to the vertex of at most
//! that cost. A label that is missing only leaves a search with more to do.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

const EMPTY: u64 = u64::MAX;

/// The bits of the distance as an `f32`, rounded up, above those of the place. So labels compare as numbers.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) struct Label(u64);

impl Label {
    #[inline(always)]
    pub(super) fn new(place: u32, distance: u64) -> Self {
        let nearest = distance as i64 as f32;
        let bits = nearest.to_bits() + u32::from((nearest as i64) < distance as i64);
        Self(u64::from(bits) << 32 | u64::from(place))
    }

    #[inline(always)]
    pub(super) fn place(self) -> u32 {
        self.0 as u32
    }

    /// An upper bound.
    #[inline(always)]
    pub(super) fn distance(self) -> u64 {
        f32::from_bits((self.0 >> 32) as u32) as i64 as u64
    }
}

pub(super) struct Labels(Vec<[AtomicU64; 2]>);

impl Labels {
    pub(super) fn new(vertex_count: usize) -> Self {
        Self((0..vertex_count).into_par_iter().map(|_| [EMPTY; 2].map(AtomicU64::new)).collect())
    }

    /// The nearer first.
    #[inline(always)]
    pub(super) fn at(&self, vertex: u32) -> [Option<Label>; 2] {
        self.0[vertex as usize]
            .each_ref()
            .map(|slot| Some(Label(slot.load(Relaxed))).filter(|it| it.0 != EMPTY))
    }

    /// Keeps a label if it is among the nearest two of different places.
    #[inline(always)]
    pub(super) fn offer(&self, vertex: u32, label: Label) {
        let slots = &self.0[vertex as usize];
        let [first, second] = slots.each_ref().map(|slot| Label(slot.load(Relaxed)));
        let is_of_first_place = label.place() == first.place();
        if label < first {
            slots[0].store(label.0, Relaxed);
            if !is_of_first_place {
                slots[1].store(first.0, Relaxed);
            }
        } else if label < second && !is_of_first_place {
            slots[1].store(label.0, Relaxed);
        }
    }
}
