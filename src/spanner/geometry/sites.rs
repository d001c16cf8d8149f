//! From the caller's coordinates to distinct vertices in spatial order. All validation happens here.

use rayon::prelude::*;

use super::point::Point;
use super::tree::{Bounds, Tree};
use crate::spanner::error::Error;

/// Vertex numbers take 31 bits.
pub(in crate::spanner) const MAX_POINTS: usize = 2_000_000_000;
pub(in crate::spanner) const LEAF_SIZE: usize = 16;
/// Two different coordinates can be too close to square their difference only if one is below this. Above it,
/// floats are at least 1e-151 apart, and squares are normal floats from 1.5e-154 on.
const TINY: f64 = 1e-135;

/// The points of a metric for the caller's coordinates.
pub(in crate::spanner) fn embed<P: Point>(coordinates: &[[f64; 2]]) -> Result<Vec<P>, Error> {
    if coordinates.len() > MAX_POINTS {
        return Err(Error::TooManyPoints { count: coordinates.len(), limit: MAX_POINTS });
    }
    let finite = |[x, y]: [f64; 2]| x.is_finite() && y.is_finite();
    let invalid = P::from_fn(|_| f64::NAN);
    let points: Vec<P> = coordinates.par_iter().map(|&xy| P::embed(xy).unwrap_or(invalid)).collect();
    match points.par_iter().position_first(|point| point[0].is_nan()) {
        None => Ok(points),
        Some(point) if finite(coordinates[point]) => Err(Error::OutOfRange { point }),
        Some(point) => Err(Error::NotFinite { point }),
    }
}

/// The distinct points of an input. A vertex's number is its position in tree order.
pub(in crate::spanner) struct Sites<P> {
    pub(in crate::spanner) points: Vec<P>,
    pub(in crate::spanner) tree: Tree<P>,
    /// For each vertex, the first input point that lies on it.
    pub(in crate::spanner) first_input: Vec<u32>,
    /// For each input point, its vertex.
    pub(in crate::spanner) vertex_of: Vec<u32>,
}

impl<P: Point> Sites<P> {
    pub(in crate::spanner) fn new(input: &[P]) -> Result<Self, Error> {
        let mut items: Vec<(P, u32)> =
            input.par_iter().enumerate().map(|(at, &point)| (point, at as u32)).collect();
        let mut tree = Tree::new(&mut items, LEAF_SIZE);
        let repeats = repeats(&tree, &mut items);
        if !repeats.is_empty() {
            let kept_so_far = items.iter().scan(0, |kept, item| {
                *kept += u32::from(item.1 != REPEAT);
                Some(*kept)
            });
            tree = tree.without_repeats(&[0].into_iter().chain(kept_so_far).collect::<Vec<_>>(), LEAF_SIZE);
            items.retain(|item| item.1 != REPEAT);
        }
        let (points, first_input): (Vec<P>, Vec<u32>) = items.into_par_iter().unzip();
        let mut vertex_of = vec![0; input.len()];
        for (vertex, &at) in first_input.iter().enumerate() {
            vertex_of[at as usize] = vertex as u32;
        }
        for (repeat, first) in repeats {
            vertex_of[repeat as usize] = vertex_of[first as usize];
        }
        debug_assert!(tree.is_valid_for(&points));
        debug_assert!(input.iter().zip(&vertex_of).all(|(point, &vertex)| *point == points[vertex as usize]));
        let sites = Self { points, tree, first_input, vertex_of };
        sites.too_close().map_or(Ok(sites), Err)
    }

    /// The error for the first two points whose squared chord is no normal float, if there are any.
    fn too_close(&self) -> Option<Error> {
        self.points.par_iter().enumerate().find_map_first(|(vertex, &point)| {
            if !(0..P::AXES).any(|axis| point[axis] != 0.0 && point[axis].abs() < TINY) {
                return None;
            }
            let other = self.tree.minimise(
                f64::MIN_POSITIVE,
                |node| self.tree.nodes[node].bounds.min_chord_squared(&Bounds::at(point)),
                |other| if other == vertex { f64::INFINITY } else { point.chord_squared(self.points[other]) },
            )?;
            let (a, b) = (self.first_input[vertex] as usize, self.first_input[other] as usize);
            Some(Error::TooClose { first: a.min(b), second: a.max(b) })
        })
    }
}

const REPEAT: u32 = u32::MAX;

/// Tags with `REPEAT` each point that equals an earlier one, and lists it with the first of those.
fn repeats<P: Point>(tree: &Tree<P>, mut items: &mut [(P, u32)]) -> Vec<(u32, u32)> {
    let leaves: Vec<_> = tree.leaves().filter_map(|leaf| items.split_off_mut(..leaf.range().len())).collect();
    let in_leaf = |mut repeats: Vec<(u32, u32)>, leaf: &mut [(P, u32)]| {
        // A leaf is small or all equal, so comparing each point with the kept ones before it is quick. First
        // move the lowest input index to the first of each set of equal points, then tag the others.
        for at in 1..leaf.len() {
            if let Some(kept) = leaf[..at].iter().position(|earlier| earlier.0 == leaf[at].0) {
                let (a, b) = (leaf[kept].1, leaf[at].1);
                (leaf[kept].1, leaf[at].1) = (a.min(b), a.max(b));
            }
        }
        for at in 1..leaf.len() {
            if let Some(kept) = leaf[..at].iter().position(|earlier| earlier.0 == leaf[at].0) {
                repeats.push((std::mem::replace(&mut leaf[at].1, REPEAT), leaf[kept].1));
            }
        }
        repeats
    };
    leaves.into_par_iter().fold(Vec::new, in_leaf).collect::<Vec<_>>().concat()
}
