//! The tree over the far points, and the test that discounts a pair of its nodes.

use rayon::prelude::*;

use super::Setting;
use super::hull::Hull;
use crate::spanner::geometry::{Point, Tree};
use crate::spanner::search::MARGIN;

/// A fair-split tree down to single points, whose nodes know their shape and what their points settle.
pub(super) struct FarTree<P> {
    pub(super) tree: Tree<P>,
    /// The graph's vertices, in this tree's order.
    pub(super) vertices: Vec<u32>,
    pub(super) hulls: Vec<Hull<P>>,
    /// For each node, the sector-wise least of its points' envelopes.
    envelopes: Vec<u16>,
}

impl<P: Point> FarTree<P> {
    pub(super) fn empty() -> Self {
        Self { tree: Tree::new(&mut [], 1), vertices: Vec::new(), hulls: Vec::new(), envelopes: Vec::new() }
    }

    pub(super) fn new(setting: &Setting<'_, P>, vertices: Vec<u32>, point_envelopes: &[u16]) -> Self {
        let mut items: Vec<_> =
            vertices.into_iter().map(|at| (setting.ground.points[at as usize], at)).collect();
        let tree = Tree::new(&mut items, 1);
        let (points, vertices): (Vec<P>, Vec<u32>) = items.into_iter().unzip();
        let count = setting.sectors.count();
        let hulls = || tree.nodes.par_iter().map(|node| Hull::new(node, &points[node.range()])).collect();
        let envelopes = || {
            let mut envelopes = vec![0; tree.nodes.len() * count];
            for (index, node) in tree.nodes.iter().enumerate().rev() {
                let (own, later) = envelopes[index * count..].split_at_mut(count);
                if let Some([first, second]) = tree.children(index) {
                    let children = later.iter().zip(&later[(second - first) * count..]);
                    own.iter_mut()
                        .zip(children)
                        .for_each(|(own, (&first, &second))| *own = u16::min(first, second));
                } else {
                    own.copy_from_slice(
                        &point_envelopes[vertices[node.start as usize] as usize * count..][..count],
                    );
                }
            }
            envelopes
        };
        let (hulls, envelopes) = rayon::join(hulls, envelopes);
        Self { tree, vertices, hulls, envelopes }
    }

    /// A lower bound on the keys across two nodes, unless none of their pairs is both in the round and
    /// unsettled.
    #[inline(always)]
    pub(super) fn open_from(&self, setting: &Setting<'_, P>, [a, b]: [usize; 2]) -> Option<f64> {
        let (first, second) = (&self.tree.nodes[a].bounds, &self.tree.nodes[b].bounds);
        let (box_gap, span) = (first.gap_squared(second), first.span_squared(second));
        if box_gap > setting.band.high || span <= setting.band.low {
            return None;
        }
        let toward = self.hulls[a].toward(&self.hulls[b]);
        let distance = toward.norm();
        let hull_gap =
            self.hulls[a].spread(&self.hulls[b], toward.times(1.0 / distance))[0] - MARGIN * span.sqrt();
        let gap = if hull_gap > 0.0 { box_gap.max(hull_gap * hull_gap) } else { box_gap };
        let needed = setting.scale.needed(gap.max(setting.band.low));
        let is_open = gap <= setting.band.high
            && !self.settles(setting, [a, b], span.sqrt(), needed)
            && !self.settles(setting, [b, a], span.sqrt(), needed);
        is_open.then_some(gap)
    }

    /// Whether every point of node `a` has the closeness `needed` in every sector that `b` reaches into.
    #[inline(always)]
    fn settles(&self, setting: &Setting<'_, P>, [a, b]: [usize; 2], span: f64, needed: u16) -> bool {
        let count = setting.sectors.count();
        let envelope = &self.envelopes[a * count..][..count];
        let all_reach =
            |sectors: &[u16]| sectors.iter().fold(true, |all, &closeness| all & (closeness >= needed));
        let (own, other) = (&self.hulls[a], &self.hulls[b]);
        let frame = own.anchor.frame();
        let toward = own.toward(other).components(&frame);
        if envelope[setting.sectors.of(toward)] < needed {
            return false;
        }
        let along = toward.times(1.0 / toward.norm());
        let across = [-along[1], along[0]];
        let spread = |[x, y]: [f64; 2]| own.spread(other, frame[0].times(x).plus(frame[1].times(y)));
        let doubt = (own.twist + MARGIN) * span;
        let (depth, [right, left]) = (spread(along)[0] - doubt, spread(across));
        // Also false for NaN, where the centres coincide.
        if depth > 0.0 {
            let [first, last] = [right.min(0.0) - doubt, left.max(0.0) + doubt]
                .map(|side| setting.sectors.of(along.times(depth).plus(across.times(side))));
            if first <= last {
                all_reach(&envelope[first..=last])
            } else {
                all_reach(&envelope[first..]) && all_reach(&envelope[..=last])
            }
        } else {
            all_reach(envelope)
        }
    }
}
