//! The tests in `tests/engine`, run against the engine as `cfg(test)` sets it up:
//!
//! - a block has 8 vertices and at most 3 tiles merge at a time, so that small inputs pass through many levels;
//! - the vector code runs as compiled for any processor, without AVX2.

#[path = "../../tests/engine/main.rs"]
mod properties;

use std::collections::BTreeSet;

use self::properties::{assert_exact, existing, shapes};
use super::construct::LEVELS;
use crate::{Algorithm, Builder, Metric, Network};

/// The property tests reach the parallel engine only if inputs of their size are decided this way.
#[test]
fn small_inputs_get_edges_at_several_levels_of_tiles() {
    let points = shapes::fitted(&shapes::uniform(220, 0), [20.0, 20.0], 12.0);
    let roads = Network::new(existing::roads(5, 0));
    for metric in [Metric::Plane, Metric::Sphere] {
        let builder = Builder::new(1.5).metric(metric);
        for (start, builder) in [("nothing", builder.clone()), ("roads", builder.existing(&roads))] {
            assert_exact(&builder, &points, start);
            for algorithm in [Algorithm::Auto, Algorithm::Wspd] {
                LEVELS.take();
                builder.clone().algorithm(algorithm).build(&points).unwrap();
                let (mut tile_counts, mut edges_before) = (BTreeSet::new(), 0);
                for (tiles, edges) in LEVELS.take() {
                    tile_counts.extend((edges > edges_before).then_some(tiles));
                    edges_before = edges;
                }
                assert!(
                    tile_counts.len() >= 4 && tile_counts.contains(&1),
                    "{algorithm:?} on {metric:?} from {start} added edges with {tile_counts:?} tiles"
                );
            }
        }
    }
}
