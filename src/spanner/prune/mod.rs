//! Finding the few pairs that could lack a t-path, in rounds of growing length.
//!
//! A point starts out *near*: each round it explores the graph around it for path-hyperbolas, and lists the
//! partners that neither end's hyperbolas settle. It *retires* once they settle everything. Where that
//! costs too much it turns *far*, and its pairs with other far points are left to well-separated pairs and
//! bridges. So the paper's λ, which parts short edges from long ones, is each point's own.

mod bridge;
mod cell;
mod envelope;
mod explore;
mod far_tree;
mod hull;
mod kernel;
mod listing;
mod near;
mod neighbours;
mod queue;
mod separated;
mod tuning;

use rayon::prelude::*;

pub(super) use separated::{Heirloom, SeparatedPair};

use self::envelope::{Scale, Sectors};
use self::far_tree::FarTree;
use self::near::{Near, State};
use self::tuning::{GROWTH, Tuning};
use super::Error;
use super::geometry::{Point, Tree};
use super::graph::Graph;
use super::pair::Pair;
use super::progress::Monitor;
use super::search::{Ground, Searches};

/// One set of envelopes spans this factor in length. Beyond it, rounding would swamp the shortest paths.
const SCALE_RANGE: f64 = 1e11;
/// Below this stretch, a hyperbola is too narrow to fill a sector.
const LEAST_FOR_SECTORS: f64 = 1.0005;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Phases {
    All,
    /// All, on a graph that has its edges from the start, so that there is no need to wait for them.
    FixedGraph,
    /// Every point is far from the start.
    LongOnly,
}

/// The pairs of one round: those with a key above `low`, up to `high`.
#[derive(Clone, Copy)]
struct Band {
    low: f64,
    high: f64,
}

/// What stays the same through one round.
#[derive(Clone, Copy)]
struct Setting<'a, P> {
    ground: Ground<'a, P>,
    tree: &'a Tree<P>,
    sectors: &'a Sectors,
    tuning: Tuning,
    scale: Scale,
    band: Band,
    stretch: f64,
}

/// The pairs of one round that are not known to have a t-path. A pair may appear twice.
pub(super) struct Round<'a, P> {
    /// For each block of the graph, the pairs that start in it.
    pub(super) pairs: Vec<Vec<Pair>>,
    pub(super) separated: Vec<SeparatedPair<'a, P>>,
}

pub(super) struct Pruner<'a, P> {
    ground: Ground<'a, P>,
    tree: &'a Tree<P>,
    sectors: Sectors,
    tuning: Tuning,
    scale: Scale,
    near: Near,
    far: FarTree<P>,
    /// The key up to which rounds have been handed out, and the longest chord of the next one.
    done: f64,
    reach: f64,
    diameter: f64,
    round_share: f64,
    ever_far: usize,
}

impl<'a, P: Point> Pruner<'a, P> {
    /// A pruner tuned for about this stretch.
    pub(super) fn new(ground: Ground<'a, P>, tree: &'a Tree<P>, stretch: f64, phases: Phases) -> Self {
        let phases = if stretch < LEAST_FOR_SECTORS { Phases::LongOnly } else { phases };
        let tuning = Tuning::new(stretch, phases == Phases::FixedGraph);
        let sectors = Sectors::for_stretch(stretch);
        let diameter = tree.nodes.first().map_or(0.0, |root| root.bounds.diagonal_squared().sqrt());
        let reach = cell::first_reach(tree, tuning).unwrap_or(diameter);
        let near = Near::new(ground, tree, sectors.count(), phases, reach, tuning);
        let rounds = (diameter / reach).log(GROWTH).max(1.0);
        Self {
            ground,
            tree,
            sectors,
            tuning,
            scale: Self::scale(reach, diameter),
            near,
            far: FarTree::empty(),
            done: if diameter > 0.0 { 0.0 } else { f64::INFINITY },
            reach,
            diameter,
            round_share: if phases == Phases::LongOnly { 0.9 } else { 0.15 } / rounds,
            ever_far: 0,
        }
    }

    fn scale(reach: f64, diameter: f64) -> Scale {
        // No distance is more than π/2 times its chord.
        Scale::new::<P>((SCALE_RANGE * reach).min(2.0 * diameter))
    }

    /// The share of all pairs that have an end which never turned far.
    pub(super) fn discounted(&self) -> f64 {
        let pairs = |count: usize| count as f64 * (count as f64 - 1.0);
        1.0 - pairs(self.ever_far) / pairs(self.ground.points.len()).max(1.0)
    }

    /// The next round, if any is left. In `graph`, or once this round is dealt with, every pair up to the
    /// round's longest must have a t-path. The stretch may rise from call to call, but not fall.
    pub(super) fn next_round(
        &mut self,
        graph: &Graph,
        stretch: f64,
        searches: &Searches,
        monitor: &Monitor<'_>,
    ) -> Result<Option<Round<'_, P>>, Error> {
        if self.done == f64::INFINITY {
            return Ok(None);
        }
        // The last round is open-ended, and starts while keys are still squared chords.
        let is_last = 2.0 * self.reach >= self.diameter;
        let band =
            Band { low: self.done, high: if is_last { f64::INFINITY } else { self.reach * self.reach } };
        if 4.0 * self.reach > self.scale.horizon && self.scale.horizon < 2.0 * self.diameter {
            self.scale = Self::scale(self.reach, self.diameter);
            self.near.forget_envelopes();
        }
        (self.done, self.reach) = (band.high, self.reach * GROWTH);
        let Self { ground, tree, tuning, scale, .. } = *self;
        let setting = Setting { ground, tree, sectors: &self.sectors, tuning, scale, band, stretch };

        self.near.tighten(&setting, graph, searches, monitor)?;
        self.near.give_up_stragglers(self.ever_far + self.near.newly_far);
        let pairs = self.near.list(&setting, monitor)?;
        let newly_far = self.near.take_newly_far();
        if newly_far > 0 {
            self.ever_far = (self.ever_far + newly_far).min(ground.points.len());
            let states = self.near.states.par_iter().enumerate();
            let far = states.filter(|&(_, &state)| state == State::Far).map(|(vertex, _)| vertex as u32);
            // Free the old tree before building the new one.
            self.far = FarTree::empty();
            self.far = FarTree::new(&setting, far.collect(), &self.near.envelopes);
        }
        let separated = separated::pairs(&self.far, setting, monitor)?;
        monitor.advance(self.round_share)?;
        Ok(Some(Round { pairs, separated }))
    }
}
