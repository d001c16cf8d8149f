//! The job `build`: points in, the spanner out.

use std::ops::Range;
use std::time::Instant;

use serde_json::{Value, json};

use super::ground::{self, GroundInput, GroundSettings, PreparedGround, Routed};
use super::input::{self, Input, InputSettings};
use super::lines::Lines;
use super::measured::Measured;
use super::monitor::Monitor;
use super::network::WorkingNetwork;
use super::picture::{self, View};
use super::points::Points;
use super::settings::{Distance, Joining, Label, Stretch};
use super::source;
use super::spanner_layers::SpannerLayers;
use super::summary::{self, PointCounts, Size, Surface};
use super::target::OutputLayer;
use crate::crs::{Crs, MetricRequest, Xy};
use crate::draw::{self, Picture};
use crate::failure::Result;
use crate::layer::Column;
use crate::spanner::{Algorithm, Builder, Spanner};

pub(crate) struct Settings {
    pub(crate) input: InputSettings,
    pub(crate) stretch: Stretch,
    pub(crate) allowance: Option<Distance>,
    pub(crate) metric: MetricRequest,
    pub(crate) algorithm: Algorithm,
    /// How the lines of an existing network or of a ground join.
    pub(crate) joining: Joining,
    pub(crate) ground: GroundSettings,
    pub(crate) output_crs: Option<Crs>,
    pub(crate) id_field: Option<String>,
    /// The fields to carry over to both ends of each edge.
    pub(crate) fields: Vec<String>,
    /// No vertices for great circles, and no cut at the edge of the map.
    pub(crate) straight: bool,
    pub(crate) label: Label,
    pub(crate) wants_edges: bool,
    pub(crate) wants_nodes: bool,
    /// Only on a ground.
    pub(crate) wants_routes: bool,
    pub(crate) wants_picture: bool,
}

impl Settings {
    /// The points' fields that the job uses, where that is not all: parsing the others takes most of a
    /// reader's time. It uses none of an existing network's.
    pub(crate) fn fields_used(&self) -> Option<Vec<String>> {
        let uses_all = self.wants_nodes || self.wants_picture || self.label != Label::Auto;
        if uses_all { None } else { source::fields_to_read(&self.fields, self.id_field.as_ref()) }
    }

    fn builder(&self, allowance: f64) -> Builder<'static> {
        Builder::new(self.stretch.get()).allowance(allowance).algorithm(self.algorithm)
    }

    /// Finds the fields and coordinates that the outputs need, so that no refusal comes after the work. Also gives
    /// the field that names the points in a picture.
    fn layers<'a>(
        &self,
        points: &'a Points,
        monitor: &dyn Monitor,
    ) -> Result<(SpannerLayers<'a>, Option<&'a Column>)> {
        let id_field = self.id_field.as_deref();
        let layers = SpannerLayers::new(points, id_field, &self.fields, self.output_crs.as_ref(), monitor)?;
        Ok((layers, picture::label_field(&points.source, &self.label, id_field)?))
    }
}

/// The layers and the picture are there if the settings want them.
pub(crate) struct Outcome {
    pub(crate) edges: Option<OutputLayer>,
    pub(crate) nodes: Option<OutputLayer>,
    pub(crate) routes: Option<OutputLayer>,
    pub(crate) picture: Option<Picture>,
    pub(crate) summary: Summary,
    /// When the engine started and ended.
    pub(crate) engine_time: Range<Instant>,
}

pub(crate) struct Summary {
    pub(crate) points: PointCounts,
    pub(crate) stretch: f64,
    pub(crate) allowance: Option<f64>,
    pub(crate) size: Size,
    pub(crate) surface: Surface,
}

/// Builds on open ground, from nothing or from an existing network.
pub(crate) fn run(
    points: Input,
    existing: Option<Input>,
    settings: &Settings,
    monitor: &dyn Monitor,
) -> Result<Outcome> {
    // 1. Bring the inputs into the plane or onto the sphere where distances are taken.
    let (points, existing) = prepare(points, existing, settings, monitor)?;
    let (layers, names) = settings.layers(&points, monitor)?;

    // 2. Run the engine.
    let started = Instant::now();
    let spanner = run_engine(&points, existing.as_ref(), settings, monitor)?;
    let engine_time = started..Instant::now();

    // 3. Measure the edges and links on the ground.
    let (measured, feet) = measure(spanner, &points, existing.as_ref(), monitor)?;

    // 4. Make the outputs.
    let node_and_degree = |point: usize| (measured.spanner.vertex_of(point), measured.spanner.degree(point));
    Ok(Outcome {
        picture: settings
            .wants_picture
            .then(|| paint(settings.stretch, &points, &measured, existing.as_ref(), &feet, names)),
        nodes: settings.wants_nodes.then(|| layers.nodes(node_and_degree, monitor)),
        summary: Summary::new(settings, &points, measured.size(existing.is_some())),
        edges: settings
            .wants_edges
            .then(|| layers.edges(measured, feet, existing.is_some(), settings.straight)),
        routes: None,
        engine_time,
    })
}

/// Builds along streets or over terrain, in the same steps.
pub(crate) fn run_on_ground(
    points: Input,
    ground: GroundInput,
    settings: &Settings,
    monitor: &dyn Monitor,
) -> Result<Outcome> {
    let Settings { input, metric, joining, straight, .. } = settings;
    let ground = PreparedGround::new(points, ground, (input, metric), (*joining, &settings.ground), monitor)?;
    let (points, builder) = (&ground.points, settings.builder(ground.allowance(settings.allowance)?));
    let (layers, names) = settings.layers(points, monitor)?;
    layers.refuse_carrying_node()?;

    let started = Instant::now();
    let spanner = ground.build(builder, |progress| monitor.advance(progress.fraction()))?;
    let engine_time = started..Instant::now();

    ground.warn(&spanner, monitor)?;
    let routed = Routed::new(spanner, &ground);

    let paint = || {
        let view = View::new(points.source.crs.as_ref(), points.source.vertices());
        let network = routed.drawn(settings.stretch.get(), &view);
        ground
            .on_map(&view, routed.vertices(), routed.size.distinct, names, |map| draw::network(map, &network))
    };
    Ok(Outcome {
        picture: settings.wants_picture.then(paint),
        nodes: settings.wants_nodes.then(|| layers.nodes(|point| routed.node_and_degree(point), monitor)),
        edges: settings
            .wants_edges
            .then(|| ground::sections_layer(&routed, &ground, &layers, *straight))
            .transpose()?,
        routes: settings
            .wants_routes
            .then(|| ground::routes_layer(&routed, &ground, &layers, *straight))
            .transpose()?,
        summary: Summary::new(settings, points, routed.size),
        engine_time,
    })
}

fn prepare(
    points: Input,
    existing: Option<Input>,
    settings: &Settings,
    monitor: &dyn Monitor,
) -> Result<(Points, Option<WorkingNetwork>)> {
    let mut networks = input::settle([points].into_iter().chain(existing), &settings.input, monitor)?;
    let points = networks.remove(0);
    let Some(crs) = networks.first().map(|network| network.crs.clone()) else {
        return Ok((Points::alone(points, &settings.metric, monitor)?, None));
    };
    let lines = Lines::new(networks, crs, monitor)?;
    let points = Points::on_network(points, lines.crs.as_ref(), &lines.vertices, &settings.metric, monitor)?;
    let existing = WorkingNetwork::new(lines, &points.space, settings.joining, None)?;
    Ok((points, Some(existing)))
}

fn run_engine(
    points: &Points,
    existing: Option<&WorkingNetwork>,
    settings: &Settings,
    monitor: &dyn Monitor,
) -> Result<Spanner> {
    let mut builder = settings
        .builder(points.allowance(settings.allowance)?)
        .metric(points.space.metric())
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
    existing: Option<&WorkingNetwork>,
    monitor: &dyn Monitor,
) -> Result<(Measured, Vec<Xy>)> {
    let feet = existing.map_or_else(Vec::new, |existing| {
        points.reprojection.backward(&existing.feet(spanner.links(), &points.space))
    });
    let measured = Measured::new(spanner, points.rows.len(), &points.ruler(&feet)?);
    if let Some(existing) = existing {
        existing.warn_of_far_points(points, measured.spanner.links(), measured.link_lengths(), monitor);
    }
    Ok((measured, feet))
}

fn paint(
    stretch: Stretch,
    points: &Points,
    measured: &Measured,
    existing: Option<&WorkingNetwork>,
    feet: &[Xy],
    names: Option<&Column>,
) -> Picture {
    let view = View::new(points.source.crs.as_ref(), points.source.vertices());
    let positions = view.positions(points.source.vertices());
    let mut network = picture::network(measured, stretch.get());
    if let Some(existing) = existing {
        network.existing = picture::lines(&existing.lines, points, &view);
        let links = measured.spanner.links().iter().zip(view.positions(feet));
        network.links = links.map(|(link, foot)| [positions[link.point()], foot]).collect();
    }
    let distinct = measured.spanner.vertex_count();
    picture::on_map(points, &view, &positions, distinct, names, |map| draw::network(map, &network))
}

impl Summary {
    fn new(settings: &Settings, points: &Points, size: Size) -> Self {
        Self {
            points: points.counts(size.distinct),
            stretch: settings.stretch.get(),
            allowance: settings.allowance.map(Distance::number),
            size,
            surface: Surface::of(&points.space),
        }
    }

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
            self.surface.to_json(),
        ])
    }
}
