//! The tree over the places in the long phase, and the paper's test that discounts a pair of its nodes.

use rayon::prelude::*;

use super::envelope::InverseRadius;
use super::hull::Hull;
use super::round::RoundContext;
use crate::spanner::geometry::{Point, Tree};
use crate::spanner::rounding::MARGIN;

/// A fair-split tree down to single places, with a hull and an envelope for each node.
pub(super) struct LongPhaseTree<P> {
    pub(super) tree: Tree<P>,
    /// The graph's vertices, in this tree's order.
    pub(super) vertices: Vec<u32>,
    pub(super) hulls: Vec<Hull<P>>,
    /// For each node in turn, the least of its places' envelopes in each sector.
    envelopes: Vec<InverseRadius>,
}

impl<P: Point> LongPhaseTree<P> {
    pub(super) fn empty() -> Self {
        Self { tree: Tree::new(&mut [], 1), vertices: Vec::new(), hulls: Vec::new(), envelopes: Vec::new() }
    }

    pub(super) fn new(round: &RoundContext<'_, P>, vertices: Vec<u32>, envelopes: &[InverseRadius]) -> Self {
        let mut items: Vec<_> =
            vertices.into_iter().map(|at| (round.vertices.points[at as usize], at)).collect();
        let tree = Tree::new(&mut items, 1);
        let (points, vertices): (Vec<P>, Vec<u32>) = items.into_iter().unzip();
        let (hulls, envelopes) = rayon::join(
            || tree.nodes.par_iter().map(|node| Hull::new(node, &points[node.range()])).collect(),
            || node_envelopes(&tree, &vertices, envelopes, round.sectors.count()),
        );
        Self { tree, vertices, hulls, envelopes }
    }

    /// A lower bound on the keys across two nodes, or `None` if each of their pairs is outside the round or
    /// settled by an envelope.
    #[inline(always)]
    pub(super) fn min_key_if_open(&self, round: &RoundContext<'_, P>, [a, b]: [usize; 2]) -> Option<f64> {
        let (first, second) = (&self.tree.nodes[a].bounds, &self.tree.nodes[b].bounds);
        let (box_min, box_max) = (first.min_chord_squared(second), first.max_chord_squared(second));
        // All of the pairs belong to later rounds, or all to earlier ones.
        if box_min > round.keys.high || box_max <= round.keys.low {
            return None;
        }
        // No chord is shorter than its part along a unit vector. The hulls' thickness covers the rounding of
        // their corners. The margin covers the rest: the unit vector's length (5ε), its product with the
        // anchors' difference (4ε), three sums (3ε) and the key itself (3ε), each of at most the longest
        // chord.
        let (toward, max_chord) = (self.hulls[a].toward(&self.hulls[b]), box_max.sqrt());
        let distance = toward.norm();
        let [hull_gap, _] = self.hulls[a].range_along(&self.hulls[b], toward.times(1.0 / distance));
        let hull_gap = hull_gap - MARGIN * max_chord;
        // Where the centres coincide there is no unit vector and `hull_gap` is a NaN, so only the boxes count.
        let min_key =
            if distance > 0.0 && hull_gap > 0.0 { box_min.max(hull_gap * hull_gap) } else { box_min };
        // Pairs below the round's lowest key have been dealt with, so they need not be settled again.
        let needed = round.scale.needed(min_key.max(round.keys.low));
        let is_open = min_key <= round.keys.high
            && !self.is_discounted(round, [a, b], max_chord, needed)
            && !self.is_discounted(round, [b, a], max_chord, needed);
        is_open.then_some(min_key)
    }

    /// Whether every place of node `a` has the value `needed` in every sector in which it can see one of `b`.
    #[inline(always)]
    fn is_discounted(
        &self,
        round: &RoundContext<'_, P>,
        [a, b]: [usize; 2],
        max_chord: f64,
        needed: InverseRadius,
    ) -> bool {
        let count = round.sectors.count();
        let envelope = &self.envelopes[a * count..][..count];
        let all_suffice =
            |values: &[InverseRadius]| values.iter().fold(true, |all, &value| all & (value >= needed));
        let (own, other) = (&self.hulls[a], &self.hulls[b]);
        let frame = own.anchor.frame();
        let toward = own.toward(other).components(&frame);
        // Most pairs of nodes fail in the middle sector already, and `false` is always safe.
        if envelope[round.sectors.of(toward)] < needed {
            return false;
        }
        // Bound the vectors from a to b by a strip that starts at `depth` ahead, and lies between `right` and
        // `left`. Each place measures directions in its own frame, which may move a vector by `error`. The
        // margin is for the same roundings as in `min_key_if_open`.
        let distance = toward.norm();
        let along = toward.times(1.0 / distance);
        let across = [-along[1], along[0]];
        let range = |[x, y]: [f64; 2]| own.range_along(other, frame[0].times(x).plus(frame[1].times(y)));
        let error = (own.frame_difference + MARGIN) * max_chord;
        let (depth, [right, left]) = (range(along)[0] - error, range(across));
        if distance > 0.0 && depth > 0.0 {
            // The strip's two nearest corners are its outermost directions.
            let [first, last] = [right.min(0.0) - error, left.max(0.0) + error]
                .map(|side| round.sectors.of(along.times(depth).plus(across.times(side))));
            if first <= last {
                all_suffice(&envelope[first..=last])
            } else {
                all_suffice(&envelope[first..]) && all_suffice(&envelope[..=last])
            }
        } else {
            // The other node may lie in any direction. That includes centres that coincide, where `depth` is
            // a NaN.
            all_suffice(envelope)
        }
    }
}

/// For each node, the least of its places' envelopes in each of `count` sectors.
fn node_envelopes<P: Point>(
    tree: &Tree<P>,
    vertices: &[u32],
    vertex_envelopes: &[InverseRadius],
    count: usize,
) -> Vec<InverseRadius> {
    let mut envelopes = vec![0; tree.nodes.len() * count];
    // Children are stored after their parent, the first one directly after it.
    for (index, node) in tree.nodes.iter().enumerate().rev() {
        let (own, later) = envelopes[index * count..].split_at_mut(count);
        if let Some([first, second]) = tree.children(index) {
            let children = later.iter().zip(&later[(second - first) * count..]);
            own.iter_mut().zip(children).for_each(|(own, (&first, &second))| *own = u16::min(first, second));
        } else {
            own.copy_from_slice(&vertex_envelopes[vertices[node.start as usize] as usize * count..][..count]);
        }
    }
    envelopes
}
