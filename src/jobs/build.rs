//! The job `build`: points in, the spanner out.

use std::ops::Range;
use std::time::Instant;

use serde_json::{Value, json};

use super::input::{self, Input, InputSettings};
use super::lines::Lines;
use super::measured::Measured;
use super::monitor::Monitor;
use super::picture::{self, View};
use super::points::Points;
use super::settings::{Distance, Label, Stretch};
use super::source;
use super::spanner_layers::SpannerLayers;
use super::summary::{self, Lengths, PointCounts, Surface};
use super::target::OutputLayer;
use crate::crs::{Crs, MetricRequest, Xy};
use crate::draw::{self, Picture};
use crate::failure::Result;
use crate::layer::Column;
use crate::spanner::{Algorithm, Builder, Network, Spanner};

pub(crate) struct Settings {
    pub(crate) input: InputSettings,
    pub(crate) stretch: Stretch,
    pub(crate) metric: MetricRequest,
    pub(crate) algorithm: Algorithm,
    /// How near the end of an existing line must be to another line to join it.
    pub(crate) snap: Option<Distance>,
    pub(crate) output_crs: Option<Crs>,
    pub(crate) id_field: Option<String>,
    /// The fields to carry over to both ends of each edge.
    pub(crate) fields: Vec<String>,
    /// Two vertices an edge: no great circles, and no cut at the edge of the map.
    pub(crate) straight: bool,
    pub(crate) label: Label,
    pub(crate) wants_edges: bool,
    pub(crate) wants_nodes: bool,
    pub(crate) wants_picture: bool,
}

impl Settings {
    /// The points' fields that the job uses, where that is not all: parsing the others takes most of a
    /// reader's time. It uses none of an existing network's.
    pub(crate) fn fields_used(&self) -> Option<Vec<String>> {
        let uses_all = self.wants_nodes || self.wants_picture || self.label != Label::Auto;
        if uses_all { None } else { source::fields_to_read(&self.fields, self.id_field.as_ref()) }
    }
}

/// The layers and the picture are there if the settings want them.
pub(crate) struct Outcome {
    pub(crate) edges: Option<OutputLayer>,
    pub(crate) nodes: Option<OutputLayer>,
    pub(crate) picture: Option<Picture>,
    pub(crate) summary: Summary,
    /// When the engine started and ended.
    pub(crate) engine_time: Range<Instant>,
}

pub(crate) struct Summary {
    pub(crate) points: PointCounts,
    pub(crate) edges: usize,
    /// The number of links, if there was an existing network.
    pub(crate) links: Option<usize>,
    pub(crate) stretch: f64,
    pub(crate) lengths: Lengths,
    pub(crate) max_degree: usize,
    pub(crate) surface: Surface,
}

/// The network to start from.
struct Existing {
    lines: Lines,
    /// The vertices of `lines` as the engine takes them.
    working: Vec<Xy>,
    network: Network,
}

pub(crate) fn run(
    points: Input,
    existing: Option<Input>,
    settings: &Settings,
    monitor: &dyn Monitor,
) -> Result<Outcome> {
    // 1. Bring the inputs into the plane or onto the sphere where distances are taken.
    let (points, existing) = prepare(points, existing, settings, monitor)?;

    // 2. Find the fields and coordinates that the outputs need, so that no refusal comes after the work.
    let id_field = settings.id_field.as_deref();
    let layers =
        SpannerLayers::new(&points, id_field, &settings.fields, settings.output_crs.as_ref(), monitor)?;
    let names = picture::label_field(&points.source, &settings.label, id_field)?;

    // 3. Run the engine.
    let started = Instant::now();
    let spanner = run_engine(&points, existing.as_ref(), settings, monitor)?;
    let engine_time = started..Instant::now();

    // 4. Measure the edges and links on the ground.
    let (measured, feet) = measure(spanner, &points, existing.as_ref(), monitor)?;

    // 5. Make the outputs.
    Ok(Outcome {
        picture: settings
            .wants_picture
            .then(|| paint(settings.stretch, &points, &measured, existing.as_ref(), &feet, names)),
        nodes: settings.wants_nodes.then(|| layers.nodes(&measured, monitor)),
        edges: settings
            .wants_edges
            .then(|| layers.edges(&measured, feet, existing.is_some(), settings.straight)),
        summary: Summary::new(settings.stretch, &points, &measured, existing.is_some()),
        engine_time,
    })
}

fn prepare(
    points: Input,
    existing: Option<Input>,
    settings: &Settings,
    monitor: &dyn Monitor,
) -> Result<(Points, Option<Existing>)> {
    let mut networks = input::settle([points].into_iter().chain(existing), &settings.input, monitor)?;
    let points = networks.remove(0);
    let Some(crs) = networks.first().map(|network| network.crs.clone()) else {
        return Ok((Points::alone(points, &settings.metric, monitor)?, None));
    };
    let lines = Lines::new(networks, crs, monitor)?;
    let points = Points::on_network(points, lines.crs.as_ref(), &lines.vertices, &settings.metric, monitor)?;
    let working = lines.project(&points.space)?;
    let network = lines.network(&working, &points.space, settings.snap)?;
    Ok((points, Some(Existing { lines, working, network })))
}

fn run_engine(
    points: &Points,
    existing: Option<&Existing>,
    settings: &Settings,
    monitor: &dyn Monitor,
) -> Result<Spanner> {
    let mut builder = Builder::new(settings.stretch.get())
        .metric(points.space.metric())
        .algorithm(settings.algorithm)
        .on_progress(|progress| monitor.advance(progress.fraction()));
    if let Some(existing) = existing {
        builder = builder.existing(&existing.network);
    }
    builder.build(&points.working).map_err(|error| {
        existing.and_then(|existing| existing.lines.explain(&error)).unwrap_or_else(|| points.explain(&error))
    })
}

/// Also gives the feet of the links, in the points' CRS.
fn measure(
    spanner: Spanner,
    points: &Points,
    existing: Option<&Existing>,
    monitor: &dyn Monitor,
) -> Result<(Measured, Vec<Xy>)> {
    let feet = existing.map_or_else(Vec::new, |Existing { lines, working, .. }| {
        points.reprojection.backward(&lines.feet(spanner.links(), working, &points.space))
    });
    let measured = Measured::new(spanner, points.rows.len(), &points.ruler(&feet)?);
    if let Some(Existing { lines, working, .. }) = existing {
        lines.warn_of_far_points(points, working, measured.spanner.links(), measured.link_lengths(), monitor);
    }
    Ok((measured, feet))
}

fn paint(
    stretch: Stretch,
    points: &Points,
    measured: &Measured,
    existing: Option<&Existing>,
    feet: &[Xy],
    names: Option<&Column>,
) -> Picture {
    let view = View::new(points.source.crs.as_ref(), points.source.vertices());
    let positions = view.positions(points.source.vertices());
    let mut network = picture::network(measured, stretch.get());
    if let Some(Existing { lines, .. }) = existing {
        let vertices = view.positions(&points.reprojection.backward(&lines.vertices));
        network.existing = lines.split(&vertices).map(picture::finite).collect();
        let links = measured.spanner.links().iter().zip(view.positions(feet));
        network.links = links.map(|(link, foot)| [positions[link.point()], foot]).collect();
    }
    let distinct = measured.spanner.vertex_count();
    picture::on_map(points, &view, &positions, distinct, names, |map| draw::network(map, &network))
}

impl Summary {
    fn new(stretch: Stretch, points: &Points, measured: &Measured, has_existing: bool) -> Self {
        let spanner = &measured.spanner;
        Self {
            points: points.counts(spanner.vertex_count()),
            edges: spanner.edges().len(),
            links: has_existing.then(|| spanner.links().len()),
            stretch: stretch.get(),
            lengths: measured.totals,
            max_degree: measured.max_degree,
            surface: Surface::of(&points.space),
        }
    }

    pub(crate) fn to_json(&self) -> Value {
        summary::merged([
            self.points.to_json(),
            json!({"edges": self.edges}),
            self.links.map_or(Value::Null, |links| json!({"links": links})),
            json!({
                "stretch": self.stretch,
                "total_length": self.lengths.total,
                "mst_length": self.lengths.mst,
                "longest_edge": self.lengths.longest_edge,
                "max_degree": self.max_degree,
            }),
            self.surface.to_json(),
        ])
    }
}
