//! The job `sweep`: what each of several stretches costs.

use std::time::Instant;

use serde_json::{Value, json};

use super::classes::ClassTotals;
use super::monitor::Monitor;
use super::products::{Outcome, Products};
use super::settings::{Distance, Stretch, StudySettings};
use super::solver::Solver;
use super::study::{Study, StudyInputs};
use super::summary::{self, PointCounts, Size, Surface};
use crate::draw;
use crate::failure::Result;
use crate::layer::bounds;
use crate::spanner::Builder;

pub(crate) struct Settings {
    pub(crate) study: StudySettings,
    /// In any order.
    pub(crate) stretches: Vec<Stretch>,
    pub(crate) wants_picture: bool,
}

pub(crate) struct Summary {
    pub(crate) points: PointCounts,
    /// Smallest stretch first.
    pub(crate) costs: Vec<Cost>,
    pub(crate) allowance: Option<f64>,
    pub(crate) surface: Surface,
}

/// The size of the spanner at one stretch.
pub(crate) struct Cost {
    pub(crate) stretch: f64,
    pub(crate) size: Size,
    classes: ClassTotals,
}

/// Builds for each stretch, smallest first. Only a picture uses any of the points' fields.
pub(crate) fn run(
    inputs: StudyInputs,
    settings: &Settings,
    monitor: &dyn Monitor,
) -> Result<Outcome<Summary>> {
    let study = Study::new(inputs, &settings.study, monitor)?;
    let (ruler, view) = (study.points.ruler()?, settings.wants_picture.then(|| study.view()));
    let mut stretches: Vec<_> = settings.stretches.iter().map(|stretch| stretch.get()).collect();
    stretches.sort_by(f64::total_cmp);
    stretches.dedup();

    // The work grows about as the number of edges does, which is as 1/√(t - 1) until the network is a tree.
    let work = |stretch: f64| (stretch.min(10.0) - 1.0).sqrt().recip();
    let (all_work, mut work_done) = (stretches.iter().copied().map(work).sum::<f64>(), 0.0);
    let (started, mut solver) = (Instant::now(), Solver::new(&study));
    let (mut costs, mut networks, mut shown) = (Vec::new(), Vec::new(), Vec::new());
    for stretch in stretches {
        let solution = solver.solve(Builder::new(stretch), |progress| {
            monitor.advance((work_done + progress.fraction() * work(stretch)) / all_work)
        })?;
        work_done += work(stretch);
        if costs.is_empty() {
            solution.warn(&study, monitor);
        }
        let graph = solution.into_graph(&study, &ruler, &[]);
        costs.push(Cost { stretch, size: graph.size(&study), classes: graph.class_totals.clone() });
        networks.extend(view.as_ref().map(|view| graph.drawn(stretch, &study, view)));
        shown.extend(bounds(graph.vertices()).into_iter().flatten());
    }
    let engine_time = started..Instant::now();

    let distinct = costs.first().map_or(0, |cost| cost.size.distinct);
    let picture =
        view.map(|view| study.draw(&view, &shown, distinct, None, |map| draw::sweep(map, &networks)));
    let summary = Summary {
        points: study.points.counts(distinct),
        costs,
        allowance: settings.study.allowance.map(Distance::number),
        surface: Surface::of(&study.points.space),
    };
    Ok(Outcome { products: Products { picture, ..Products::default() }, summary, engine_time })
}

impl Summary {
    pub(crate) fn to_json(&self) -> Value {
        let result = |Cost { stretch, size, classes }: &Cost| {
            let lengths = json!({
                "total_length": size.lengths.total,
                "length_over_mst": size.lengths.over_mst(),
                "longest_edge": size.lengths.longest_edge,
                "max_degree": size.max_degree,
            });
            summary::merged([json!({"stretch": stretch}), size.counts_to_json(), lengths, classes.to_json()])
        };
        let results: Vec<_> = self.costs.iter().map(result).collect();
        let mst_length = self.costs.last().map_or(0.0, |cost| cost.size.lengths.mst);
        let costs = json!({"mst_length": mst_length, "results": results});
        summary::merged([
            self.points.to_json(),
            summary::allowance_to_json(self.allowance),
            costs,
            self.surface.to_json(),
        ])
    }
}
