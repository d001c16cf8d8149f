//! The job `build`: points in, the spanner out.

use std::time::Instant;

use serde_json::{Value, json};

use super::classes::ClassTotals;
use super::graph_layers::GraphLayers;
use super::monitor::Monitor;
use super::products::{Outcome, OutputSettings, Products};
use super::settings::{Distance, Stretch, StudySettings};
use super::solver::Solver;
use super::study::{Study, StudyInputs};
use super::summary::{self, PointCounts, Size, Surface};
use crate::draw;
use crate::failure::Result;
use crate::spanner::{Algorithm, Builder};

pub(crate) struct Settings {
    pub(crate) study: StudySettings,
    pub(crate) stretch: Stretch,
    pub(crate) algorithm: Algorithm,
    pub(crate) output: OutputSettings,
}

pub(crate) struct Summary {
    pub(crate) points: PointCounts,
    pub(crate) stretch: f64,
    pub(crate) allowance: Option<f64>,
    pub(crate) size: Size,
    /// The record numbers of the points outside the largest connected group.
    pub(crate) unreachable: Vec<usize>,
    pub(crate) surface: Surface,
    pub(super) classes: ClassTotals,
}

pub(crate) fn run(
    inputs: StudyInputs,
    settings: &Settings,
    monitor: &dyn Monitor,
) -> Result<Outcome<Summary>> {
    let (stretch, output) = (settings.stretch.get(), &settings.output);

    // 1. Bring the inputs into the plane or onto the sphere where distances are taken.
    let study = Study::new(inputs, &settings.study, monitor)?;

    // 2. Find the fields and the CRS that the outputs need, so that no refusal comes after the work.
    let line_fields = study.ground.line_fields(monitor)?;
    let layers = GraphLayers::new(&study, output, monitor)?;
    if study.ground.for_engine().is_some() {
        layers.refuse_carrying_node()?;
    }

    // 3. Run the engine.
    let (started, builder) = (Instant::now(), Builder::new(stretch).algorithm(settings.algorithm));
    let solution = Solver::new(&study).solve(builder, |progress| monitor.advance(progress.fraction()))?;
    let engine_time = started..Instant::now();

    // 4. Measure the result as users see it.
    solution.warn(&study, monitor);
    let unreachable = study.points.unreachable(solution.components());
    let routes = output.wants_routes.then(|| solution.routes(&study)).flatten();
    let graph = solution.into_graph(&study, &study.points.ruler()?, &line_fields);
    let size = graph.size(&study);

    // 5. Make the outputs.
    let picture = output.wants_picture.then(|| {
        let view = study.view();
        let network = graph.drawn(stretch, &study, &view);
        study.draw(&view, graph.vertices(), size.distinct, layers.names, |map| draw::network(map, &network))
    });
    let summary = Summary {
        points: study.points.counts(size.distinct),
        stretch,
        allowance: settings.study.allowance.map(Distance::number),
        size,
        classes: graph.class_totals.clone(),
        unreachable,
        surface: Surface::of(&study.points.space),
    };
    Ok(Outcome {
        products: Products { picture, ..layers.products(graph, routes, monitor)? },
        summary,
        engine_time,
    })
}

impl Summary {
    pub(crate) fn to_json(&self) -> Value {
        let size = &self.size;
        summary::merged([
            self.points.to_json(),
            size.counts_to_json(),
            json!({"stretch": self.stretch}),
            summary::allowance_to_json(self.allowance),
            json!({
                "total_length": size.lengths.total,
                "mst_length": size.lengths.mst,
                "longest_edge": size.lengths.longest_edge,
                "max_degree": size.max_degree,
            }),
            summary::unreachable_to_json(&self.unreachable),
            self.classes.to_json(),
            self.surface.to_json(),
        ])
    }
}
