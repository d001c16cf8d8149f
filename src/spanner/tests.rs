//! The tests in `tests/engine`, run against the engine as `cfg(test)` sets it up:
//!
//! - a block has 8 vertices and 3 tiles merge at a time, so that small inputs pass through many levels;
//! - the methods for clusters and for a large stretch are chosen far sooner;
//! - the vector code runs as compiled for any processor, without AVX2.

#[path = "../../tests/engine/main.rs"]
pub(super) mod properties;

use std::collections::BTreeSet;

use self::properties::{assert_exact, existing, shapes};
use super::construct::STAGES;
use crate::{Algorithm, Builder, Metric, Network};

/// The stages of a build that add edges.
fn stages_with_edges(builder: &Builder<'_>, points: &[[f64; 2]]) -> BTreeSet<String> {
    STAGES.take();
    builder.build(points).unwrap();
    let mut edges_before = 0;
    let has_added = |&(_, edges): &(String, usize)| edges > std::mem::replace(&mut edges_before, edges);
    STAGES.take().into_iter().filter(has_added).map(|(name, _)| name).collect()
}

/// The property tests reach the parallel engine only if inputs of their size are decided this way.
#[test]
fn small_inputs_get_edges_at_several_levels_of_tiles_and_in_batches() {
    let points = shapes::fitted(&shapes::uniform(220, 0), [20.0, 20.0], 12.0);
    let roads = Network::new(existing::roads(5, 0));
    for metric in [Metric::Plane, Metric::Sphere] {
        let builder = Builder::new(1.5).metric(metric);
        for (start, builder) in [("nothing", builder.clone()), ("roads", builder.existing(&roads))] {
            assert_exact(&builder, &points, start);
            for algorithm in [Algorithm::Auto, Algorithm::Wspd] {
                let stages = stages_with_edges(&builder.clone().algorithm(algorithm), &points);
                assert!(
                    stages.iter().filter(|name| name.ends_with("tiles")).count() >= 3
                        && stages.contains("batches"),
                    "{algorithm:?} on {metric:?} from {start} added edges in {stages:?}"
                );
            }
        }
    }
}

#[test]
fn small_inputs_get_edges_among_clusters_and_beside_a_tree() {
    let points = shapes::fitted(&shapes::clustered(220, 0), [20.0, 20.0], 12.0);
    for metric in [Metric::Plane, Metric::Sphere] {
        for (stretch, stage) in [(1.5, "batches among clusters"), (3.0, "batches beside a tree")] {
            let builder = Builder::new(stretch).metric(metric);
            assert_exact(&builder, &points, stage);
            assert!(stages_with_edges(&builder, &points).contains(stage), "{stage} on {metric:?}");
        }
    }
}
