//! The places that are nearest to one, on a ground.

use super::places::Places;
use super::search::Reached;
use super::searchable::{NoPruning, Searchable};

/// So many of the places nearest to one, or all that it is connected to. Of equally far ones, the lower come first.
pub(in crate::spanner) fn nearest_places<G: Searchable>(
    ground: &G,
    places: &Places,
    from: u32,
    count: usize,
    memory: &mut G::Memory,
) -> Vec<Reached> {
    let (source, count) = (places.vertices[from as usize], count.min(places.count() - 1));
    // Steps that are found by sight must be cut off at some radius. It is doubled until it holds enough places.
    let mut radius = if ground.cost_per_length().is_some() { 0 } else { u64::MAX };
    loop {
        let mut reached = Vec::new();
        ground.start(memory, source);
        while let Some((vertex, distance)) = G::pop_within(memory, radius) {
            reached.extend(
                places.at(vertex).filter(|&place| place != from).map(|place| Reached { place, distance }),
            );
            radius = if reached.len() >= count { distance } else { radius };
            ground.expand(memory, (vertex, distance), radius, &mut NoPruning);
        }
        match G::frontier(memory) {
            Some(frontier) if reached.len() < count => radius = frontier.max(radius).max(1).saturating_mul(2),
            _ => {
                reached.sort_unstable_by_key(|it| (it.distance, it.place));
                reached.truncate(count);
                return reached;
            }
        }
    }
}
