//! The library against the all-pairs definitions.
//!
//! These tests are compiled twice: as a program of their own, against the engine as it is shipped, and into
//! the library's unit tests, where blocks are small and AVX2 is off. See `src/spanner/tests.rs`.

mod along;
mod barrier_oracle;
mod barriers;
mod bounds;
mod build;
mod check;
mod dirty;
pub(crate) mod existing;
mod ground_oracle;
mod limits;
mod oracle;
mod plan_oracle;
mod plans;
#[path = "../common/shapes.rs"]
pub(crate) mod shapes;
mod sphere;
mod streets;
mod terrain;
mod terrain_steps;
mod ties;
mod traffic;
mod violations;

use geospanner::{Algorithm, Builder, Spanner};

fn pairs(spanner: &Spanner) -> Vec<(usize, usize)> {
    spanner.edges().iter().map(|edge| (edge.from(), edge.to())).collect()
}

/// Builds with `auto`, `wspd` and `naive`, and demands the same edges in the same order.
#[track_caller]
pub(crate) fn assert_exact(builder: &Builder<'_>, points: &[[f64; 2]], case: &str) -> Spanner {
    let build = |algorithm| builder.clone().algorithm(algorithm).build(points).unwrap();
    let naive = build(Algorithm::Naive);
    for algorithm in [Algorithm::Auto, Algorithm::Wspd] {
        assert_same(&build(algorithm), &naive, &format!("{algorithm:?} on {case}"));
    }
    naive
}

#[track_caller]
fn assert_same(actual: &Spanner, expected: &Spanner, case: &str) {
    let (actual, expected) = (actual.edges(), expected.edges());
    let at = actual.iter().zip(expected).take_while(|(a, b)| a == b).count();
    assert_eq!(actual.get(at), expected.get(at), "{case}: edge {at} of {}", expected.len());
}

fn on_threads<T: Send>(count: usize, job: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(count).build().unwrap().install(job)
}

/// The seeds of a property test. `GEOSPANNER_SEEDS` asks for a longer run.
fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("GEOSPANNER_SEEDS").map_or(2, |count| count.parse().unwrap())
}
