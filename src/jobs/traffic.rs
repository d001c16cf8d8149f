//! The job `traffic`: a network, places and trips in, the flow on each section out.

use std::time::Instant;

use serde_json::{Value, json};

use super::graph::{self, NetworkGraph};
use super::graph_layers::GraphLayers;
use super::lines::Lines;
use super::monitor::Monitor;
use super::products::{Outcome, OutputSettings, Products};
use super::settings::StudySettings;
use super::study::{Study, StudyInputs};
use super::summary::{self, PointCounts, Surface};
use super::trips::{TripInput, TripSummary, Trips};
use super::weights::WeightField;
use super::{costs, source};
use crate::draw;
use crate::failure::{Failure, Result, Warning};
use crate::layer::{Column, Values};
use crate::spanner::{Assigner, Traffic, TrafficSection};
use crate::words;

pub(crate) struct Settings {
    pub(crate) study: StudySettings,
    pub(crate) weight: WeightField,
    /// The field that names a line of the network in the output.
    pub(crate) line_id_field: Option<String>,
    pub(crate) output: OutputSettings,
}

pub(crate) struct Summary {
    pub(crate) points: PointCounts,
    /// The field that gave the weights.
    weight: Option<String>,
    pub(crate) trips: TripSummary,
    /// The sum of flow times length, or times cost.
    pub(crate) total_travel: f64,
    pub(crate) has_costs: bool,
    pub(crate) sections: usize,
    pub(crate) used_sections: usize,
    pub(crate) max_flow: f64,
    components: usize,
    /// The record numbers of the points outside the largest connected group.
    unreachable: Vec<usize>,
    pub(crate) surface: Surface,
}

pub(crate) fn run(
    inputs: StudyInputs,
    trips: TripInput,
    settings: &Settings,
    monitor: &dyn Monitor,
) -> Result<Outcome<Summary>> {
    let (output, has_costs) = (&settings.output, settings.study.network_cost_field.is_some());

    // 1. Bring the inputs into the plane or onto the sphere where distances are taken, and find the trips.
    if let Some(name) = &settings.study.network_cost_field {
        costs::require_field(&inputs.networks, name)?;
    }
    let study = Study::new(inputs, &settings.study, monitor)?;
    let (points, network) =
        (&study.points, study.network.as_ref().ok_or_else(|| Failure::new("no network"))?);
    let weights = trips.weights(points, &settings.weight, monitor)?;
    let Trips { demand, source } =
        Trips::new(trips, points, weights.as_ref(), output.id_field.as_deref(), monitor)?;

    // 2. Find the fields and the CRS that the outputs need, so that no refusal comes after the work.
    let line_ids = line_ids(&network.lines, settings.line_id_field.as_deref(), monitor)?;
    let layers = GraphLayers::new(&study, output, monitor)?;
    layers.refuse_carrying_node()?;
    points.ruler()?;

    // 3. Run the engine. Its paths are shortest by the lengths that users see.
    let started = Instant::now();
    let assigner = Assigner::new().metric(points.space.metric()).demand(demand);
    let assigner = assigner.on_progress(|progress| monitor.advance(progress.fraction()));
    let cut = assigner.cut(&network.network, &points.working).map_err(|error| study.explain(&error))?;
    let mut graph = graph_of(&cut.sections, &study);
    let lengths = Some(&graph.lengths[..]).filter(|_| !has_costs);
    let traffic = assigner.assign_to(cut, lengths).map_err(|error| study.explain(&error))?;
    let engine_time = started..Instant::now();

    // 4. Describe the result as users see it.
    study.warn_of_links(traffic.links(), monitor);
    warn_of_components(&traffic, &study, &settings.study, monitor);
    add_columns(&mut graph, &traffic, has_costs, &network.lines, &line_ids);
    let flows: Vec<f64> = traffic.sections().iter().map(TrafficSection::flow).collect();
    let summary = Summary {
        points: points.counts(traffic.components().iter().map(Vec::len).sum()),
        weight: weights.as_ref().map(|weights| weights.field.clone()),
        trips: TripSummary::new(source, traffic.totals, monitor),
        total_travel: traffic.total_travel(),
        has_costs,
        sections: flows.len(),
        used_sections: flows.iter().filter(|&&flow| flow > 0.0).count(),
        max_flow: flows.iter().copied().fold(0.0, f64::max),
        components: traffic.components().len(),
        unreachable: points.unreachable(traffic.components()),
        surface: Surface::of(&points.space),
    };

    // 5. Make the outputs.
    let picture = output.wants_picture.then(|| {
        let view = study.view();
        let drawn = draw::Traffic {
            lines: graph.lines_in(&view).into_iter().collect(),
            flows,
            are_links: traffic.sections().iter().map(TrafficSection::is_link).collect(),
            trips: traffic.trips(),
            total_travel: traffic.total_travel(),
            has_costs,
            is_estimated: traffic.flow_error().is_some(),
        };
        let weights = weights.as_ref().map(|weights| &weights.values[..]);
        study.draw(&view, graph.vertices(), summary.points.distinct, layers.names, |map| {
            draw::traffic(&draw::Map { weights, ..*map }, &drawn)
        })
    });
    let products = Products { picture, ..layers.products(graph, None, monitor)? };
    Ok(Outcome { products, summary, engine_time })
}

/// The sections as a graph, with the number of them that end at each point.
fn graph_of(sections: &[TrafficSection], study: &Study) -> NetworkGraph {
    let point_count = study.points.rows.len();
    let ends =
        |it: &TrafficSection| [0, 1].map(|end| it.points()[end].unwrap_or(point_count + it.nodes()[end]));
    let lines = sections.iter().map(|section| section.vertices().iter().copied()).collect();
    let mut graph = NetworkGraph::of_lines(lines, sections.iter().map(ends).collect(), study);
    graph.number_nodes(sections.iter().map(TrafficSection::nodes));
    graph.classes.iter_mut().zip(sections).for_each(|(class, section)| class.is_link = section.is_link());
    graph
}

fn add_columns(
    graph: &mut NetworkGraph,
    traffic: &Traffic,
    has_costs: bool,
    lines: &Lines,
    line_ids: &Values,
) {
    let sections = || traffic.sections().iter();
    let real = |name: &str, value: fn(&TrafficSection) -> Option<f64>| {
        Column::new(name, Values::Real(sections().map(value).collect()))
    };
    graph.columns.extend(has_costs.then(|| real("cost", |section| Some(section.cost()))));
    let line_ids = Column::new("line_id", line_ids.take(sections().map(TrafficSection::line)));
    graph.columns.extend([graph::kind_column(&graph.classes), line_ids]);
    if lines.sources.len() > 1 {
        let is_existing = |section: &TrafficSection| Some(lines.origins[section.line()?].source > 0);
        graph.columns.push(Column::new("existing", Values::Boolean(sections().map(is_existing).collect())));
    }
    graph
        .columns
        .extend([real("flow", |section| Some(section.flow())), real("bypass", TrafficSection::bypass)]);

    let mut degrees = vec![0; graph.places.len()];
    sections().flat_map(TrafficSection::points).flatten().for_each(|point| degrees[point] += 1);
    for (point, place) in graph.places.iter_mut().enumerate() {
        let first = traffic.vertex_of(point);
        (place.point, place.degree) = (first as u32, degrees[first]);
    }
}

/// An id for each line. A further layer need not have the field. If the layers' ids differ in type, all are text.
fn line_ids(lines: &Lines, field: Option<&str>, monitor: &dyn Monitor) -> Result<Values> {
    let of_layer = |(index, source): (usize, &source::Source)| {
        source.ids(field.filter(|name| index == 0 || source.find(name).is_some()), monitor)
    };
    let ids = lines.sources.iter().enumerate().map(of_layer).collect::<Result<Vec<_>>>()?;
    let values = || lines.origins.iter().map(|origin| ids[origin.source].get(origin.feature));
    let whole = |id| if let crate::layer::Value::Integer(number) = id { Some(number) } else { None };
    Ok(match &ids[..] {
        [only] => only.take(lines.origins.iter().map(|origin| Some(origin.feature))),
        _ if ids.iter().all(|ids| matches!(ids, Values::Integer(_))) => {
            Values::Integer(values().map(whole).collect())
        }
        _ => Values::Text(values().map(|id| Some(source::text(id).into())).collect()),
    })
}

fn warn_of_components(traffic: &Traffic, study: &Study, settings: &StudySettings, monitor: &dyn Monitor) {
    let Some((_, others @ [_, ..])) = traffic.components().split_first() else { return };
    let (source, outside) = (&study.points.source, others.iter().map(Vec::len).sum());
    let examples: Vec<_> = others.iter().map(|component| study.points.rows[component[0]]).collect();
    let cause = format!(
        "the network parts the points into {} groups with no trips between them; the smaller ones have {}, such as {}",
        words::grouped(others.len() + 1),
        words::count(outside, "point"),
        source.name_some(&examples),
    );
    monitor.warn(
        settings
            .joining
            .cures()
            .into_iter()
            .fold(Warning::new(cause).in_file(&source.name), Warning::or_cure),
    );
}

impl Summary {
    pub(crate) fn to_json(&self) -> Value {
        summary::merged([
            self.points.to_json(),
            json!({"sections": self.sections, "components": self.components, "weight": self.weight}),
            self.trips.to_json(),
            json!({"total_travel": self.total_travel, "max_flow": self.max_flow}),
            summary::unreachable_to_json(&self.unreachable),
            self.surface.to_json(),
        ])
    }
}
