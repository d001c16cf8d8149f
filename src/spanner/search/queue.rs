//! The priority queue of a search.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

const STEP_BITS: u64 = u32::MAX as u64;

/// The index of a step in the low 32 bits, under the high 32 bits of its priority, so that entries compare as
/// one integer. Priorities are never negative, so their bits are in the same order.
///
/// Priorities that differ by less than a millionth may thus come out in the wrong order. No result depends on
/// that, because a vertex is expanded again whenever a shorter path to it is found.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Entry(u64);

impl Entry {
    #[inline(always)]
    pub(super) fn new(priority: f64, step: usize) -> Self {
        debug_assert!(priority >= 0.0 && step as u64 <= STEP_BITS);
        Self(priority.to_bits() & !STEP_BITS | step as u64)
    }

    /// The priority, rounded down.
    #[inline(always)]
    pub(super) fn priority(self) -> f64 {
        f64::from_bits(self.0 & !STEP_BITS)
    }

    #[inline(always)]
    pub(super) fn step(self) -> usize {
        (self.0 & STEP_BITS) as usize
    }
}

/// A binary heap that gives the least entry first.
#[derive(Default)]
pub(super) struct Queue(BinaryHeap<Reverse<Entry>>);

impl Queue {
    #[inline(always)]
    pub(super) fn clear(&mut self) {
        self.0.clear();
    }

    #[inline(always)]
    pub(super) fn push(&mut self, entry: Entry) {
        self.0.push(Reverse(entry));
    }

    #[inline(always)]
    pub(super) fn pop(&mut self) -> Option<Entry> {
        self.0.pop().map(|Reverse(entry)| entry)
    }

    /// A push followed by a pop. If the new entry is the least, as it often is, the heap is not touched.
    #[inline(always)]
    pub(super) fn push_pop(&mut self, mut entry: Entry) -> Entry {
        if let Some(mut least) = self.0.peek_mut().filter(|least| least.0 < entry) {
            std::mem::swap(&mut least.0, &mut entry);
        }
        entry
    }
}
