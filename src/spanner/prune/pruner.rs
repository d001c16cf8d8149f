//! The sequence of rounds.

use rayon::prelude::*;

use super::envelope::EnvelopeScale;
use super::long_tree::LongPhaseTree;
use super::round::{KeyRange, RoundContext};
use super::sectors::Sectors;
use super::separated::{self, SeparatedPair};
use super::states::{Phase, PointStates};
use super::tuning::{ROUND_GROWTH, Tuning};
use super::{cell, listing, tighten};
use crate::spanner::error::Error;
use crate::spanner::geometry::{Point, Tree};
use crate::spanner::graph::Graph;
use crate::spanner::pair::Pair;
use crate::spanner::progress::Monitor;
use crate::spanner::search::ThreadSearches;
use crate::spanner::vertices::Vertices;

/// Envelopes hold for lengths up to this many times the longest chord of their first round. Their padding is
/// 4e-15 of that limit, and so at most 0.04% of that chord. With a wider range, they would settle too little.
const ENVELOPE_RANGE: f64 = 1e11;
/// Below this stretch, a hyperbola is too narrow to fill a sector.
const MIN_STRETCH_FOR_SECTORS: f64 = 1.0005;
/// The share of a job's progress that the rounds themselves report, without and with a short phase.
const PROGRESS_WSPD_ONLY: f64 = 0.9;
const PROGRESS_BOTH_PHASES: f64 = 0.15;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::spanner) enum PruneMode {
    /// Both phases, on a graph that gains edges from round to round.
    GrowingGraph,
    /// Both phases, on a graph that has all its edges from the start.
    FixedGraph,
    /// Every place is in the long phase from the start.
    WspdOnly,
}

/// The pairs of one round that are not known to have a t-path. A pair may appear twice.
pub(in crate::spanner) struct Round<'a, P> {
    /// For each block of the graph, the pairs that start in it.
    pub(in crate::spanner) pairs: Vec<Vec<Pair>>,
    pub(in crate::spanner) separated: Vec<SeparatedPair<'a, P>>,
}

pub(in crate::spanner) struct Pruner<'a, P> {
    vertices: Vertices<'a, P>,
    tree: &'a Tree<P>,
    allowance: f64,
    sectors: Sectors,
    tuning: Tuning,
    scale: EnvelopeScale,
    states: PointStates,
    long_tree: LongPhaseTree<P>,
    /// The key up to which rounds have been handed out.
    done_key: f64,
    /// The longest chord of the next round.
    max_chord: f64,
    /// The diagonal of the box around all vertices, which no chord exceeds.
    diameter: f64,
    progress_per_round: f64,
    /// The number of places that have entered the long phase.
    long_count: usize,
}

impl<'a, P: Point> Pruner<'a, P> {
    /// A pruner tuned for about this stretch.
    pub(in crate::spanner) fn new(
        vertices: Vertices<'a, P>,
        tree: &'a Tree<P>,
        stretch: f64,
        allowance: f64,
        mode: PruneMode,
    ) -> Self {
        let mode = if stretch < MIN_STRETCH_FOR_SECTORS { PruneMode::WspdOnly } else { mode };
        let (first_phase, progress) = match mode {
            PruneMode::WspdOnly => (Phase::Long, PROGRESS_WSPD_ONLY),
            PruneMode::GrowingGraph | PruneMode::FixedGraph => (Phase::Short, PROGRESS_BOTH_PHASES),
        };
        let tuning = Tuning::new(stretch, mode == PruneMode::FixedGraph);
        let sectors = Sectors::for_stretch(stretch);
        let diameter = tree.nodes.first().map_or(0.0, |root| root.bounds.diagonal_squared().sqrt());
        let max_chord = cell::first_max_chord(tree, tuning).unwrap_or(diameter);
        let states = PointStates::new(vertices, tree, sectors.count(), first_phase, max_chord, tuning);
        let round_count = (diameter / max_chord).log(ROUND_GROWTH).max(1.0);
        Self {
            vertices,
            tree,
            allowance,
            sectors,
            tuning,
            scale: Self::scale(max_chord, diameter),
            states,
            long_tree: LongPhaseTree::empty(),
            // Fewer than two vertices have no pairs.
            done_key: if diameter > 0.0 { 0.0 } else { f64::INFINITY },
            max_chord,
            diameter,
            progress_per_round: progress / round_count,
            long_count: 0,
        }
    }

    /// No distance is more than π/2 times its chord, so twice the diameter is enough for every pair.
    fn scale(max_chord: f64, diameter: f64) -> EnvelopeScale {
        EnvelopeScale::new::<P>((ENVELOPE_RANGE * max_chord).min(2.0 * diameter))
    }

    /// The share of all pairs that have an end which never entered the long phase.
    pub(in crate::spanner) fn discounted(&self) -> f64 {
        let pairs = |count: usize| count as f64 * (count as f64 - 1.0);
        1.0 - pairs(self.long_count) / pairs(self.vertices.points.len()).max(1.0)
    }

    /// The next round, if any is left. In `graph`, or once this round is dealt with, every pair up to the
    /// round's longest must have a t-path. The stretch may rise from call to call, but not fall.
    pub(in crate::spanner) fn next_round(
        &mut self,
        graph: &Graph,
        stretch: f64,
        searches: &ThreadSearches,
        monitor: &Monitor<'_>,
    ) -> Result<Option<Round<'_, P>>, Error> {
        let Some(keys) = self.next_keys() else { return Ok(None) };
        let Self { vertices, tree, tuning, scale, allowance, .. } = *self;
        let round =
            RoundContext { vertices, tree, sectors: &self.sectors, tuning, scale, keys, stretch, allowance };

        tighten::tighten_envelopes(&mut self.states, &round, graph, searches, monitor)?;
        self.states.end_short_phase_if_few_are_left(self.long_count + self.states.new_in_long_phase);
        let pairs = listing::short_phase_pairs(&mut self.states, &round, monitor)?;
        debug_assert!(pairs.iter().flatten().all(|pair| keys.contains(pair.key)));

        let new_count = std::mem::take(&mut self.states.new_in_long_phase);
        if new_count > 0 {
            self.long_count = (self.long_count + new_count).min(vertices.points.len());
            let phases = self.states.phases.par_iter().enumerate();
            let members = phases.filter(|&(_, &phase)| phase == Phase::Long).map(|(vertex, _)| vertex as u32);
            // Free the old tree before building the new one.
            self.long_tree = LongPhaseTree::empty();
            self.long_tree = LongPhaseTree::new(&round, members.collect(), &self.states.envelopes);
        }
        let separated = separated::long_phase_pairs(&self.long_tree, round, monitor)?;
        monitor.advance(self.progress_per_round)?;
        Ok(Some(Round { pairs, separated }))
    }

    /// Moves on to the next round's keys, and starts the envelopes again if they do not reach that far.
    fn next_keys(&mut self) -> Option<KeyRange> {
        if self.done_key == f64::INFINITY {
            return None;
        }
        // The last round is open-ended, and starts while keys are still squared chords.
        let is_last = 2.0 * self.max_chord >= self.diameter;
        let high = if is_last { f64::INFINITY } else { self.max_chord * self.max_chord };
        // A chord of this round is at most twice `max_chord`, in the last round, and its distance less than
        // twice the chord.
        let longest = (4.0 * self.max_chord).min(2.0 * self.diameter);
        if longest > self.scale.max_length {
            self.scale = Self::scale(self.max_chord, self.diameter);
            self.states.reset_envelopes();
        }
        debug_assert!(longest <= self.scale.max_length);
        let keys = KeyRange { low: self.done_key, high };
        (self.done_key, self.max_chord) = (high, self.max_chord * ROUND_GROWTH);
        Some(keys)
    }
}
