//! Exact path-hyperbolas of one place. Unlike sectors, they hold pairs that are right at the threshold.

use crate::spanner::geometry::{Bounds, Point};
use crate::spanner::rounding::MARGIN;

/// The relative room for rounding: 9ε, in the ε of `rounding.rs`. It must stay small, or ties would not pass.
///
/// The proofs are by induction on distance, not on the greedy order, so the rest of a trip need only be shorter
/// than the whole. In the plane, where boxes are tested by their corners, that must hold for the true
/// distances: the two are off by 3ε each, and the sum and the product by ε each. On the sphere the induction
/// is on the rounded distances.
const TIE_MARGIN: f64 = 1e-15;
/// Only those that were added or of use most recently are kept, since each costs a test of every box.
const MAX_HYPERBOLAS: usize = 48;

/// The path-hyperbola of a path from the origin to the place `focus`.
#[derive(Clone, Copy)]
struct Hyperbola<P> {
    focus: P,
    /// The path's length divided by the stretch.
    c: f64,
}

pub(super) struct Hyperbolas<P> {
    origin: P,
    stretch: f64,
    /// The most recent last.
    list: Vec<Hyperbola<P>>,
}

impl<P: Point> Hyperbolas<P> {
    pub(super) fn new(origin: P, stretch: f64) -> Self {
        Self { origin, stretch, list: Vec::with_capacity(MAX_HYPERBOLAS) }
    }

    pub(super) fn add(&mut self, focus: P, length: f64) {
        if self.list.len() == MAX_HYPERBOLAS {
            self.list.remove(0);
        }
        self.list.push(Hyperbola { focus, c: length / self.stretch });
    }

    pub(super) fn raise_stretch(&mut self, stretch: f64) {
        // Rounded up, so that many steps do not add up to a wider hyperbola.
        let factor = (self.stretch / stretch * (1.0 + TIE_MARGIN)).min(1.0);
        self.list.iter_mut().for_each(|hyperbola| hyperbola.c *= factor);
        self.stretch = stretch;
    }

    pub(super) fn hold(&mut self, point: P) -> bool {
        let limit = self.origin.distance(point) * (1.0 - TIE_MARGIN);
        self.any(|Hyperbola { focus, c }| c + focus.distance(point) <= limit)
    }

    pub(super) fn latest_holds(&self, point: P) -> bool {
        let limit = self.origin.distance(point) * (1.0 - TIE_MARGIN);
        self.list.last().is_some_and(|&Hyperbola { focus, c }| c + focus.distance(point) <= limit)
    }

    /// The points whose chord to the focus is shorter by some length than that to the origin form a convex set. So
    /// it holds a box if it holds the corners.
    pub(super) fn hold_box(&mut self, bounds: &Bounds<P>) -> bool {
        let (origin, Bounds { low, high }) = (self.origin, bounds);
        let corner =
            |sides: usize| P::from_fn(|axis| if sides >> axis & 1 == 0 { low[axis] } else { high[axis] });
        // Opposite corners first, which fail soonest.
        let corners = &[0, 3, 1, 2, 7, 4, 6, 5].map(corner)[..1 << P::AXES];
        let (mut limits, margin) = ([0.0; 8], if P::IS_FLAT { TIE_MARGIN } else { MARGIN });
        for (limit, corner) in limits.iter_mut().zip(corners) {
            *limit = origin.chord_squared(*corner).sqrt() * (1.0 - margin) - 4.0 * P::POSITION_ERROR;
        }
        self.any(|Hyperbola { focus, mut c }| {
            // On the sphere, a chord of length x grows by at most √(1 - x²/4) times what its distance does.
            if !P::IS_FLAT {
                c *= (1.0 + MARGIN - bounds.min_chord_squared(&Bounds::at(focus)) / 4.0).sqrt();
            }
            corners.iter().zip(limits).all(|(&corner, limit)| c + focus.chord_squared(corner).sqrt() <= limit)
        })
    }

    /// One that passes becomes the most recent, since it is likely to hold the next points too.
    #[inline(always)]
    fn any(&mut self, holds: impl Fn(Hyperbola<P>) -> bool) -> bool {
        let found = self.list.iter().rposition(|&hyperbola| holds(hyperbola));
        found.inspect(|&at| self.list[at..].rotate_left(1)).is_some()
    }
}
