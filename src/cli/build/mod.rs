//! `geospanner build`: points in, the spanner out.

mod arguments;
mod layers;

use std::time::Instant;

use serde_json::{Value, json};

pub(super) use arguments::Arguments;
use arguments::OutputFormat;

use super::console::Console;
use super::lines::Lines;
use super::outputs::{self, LayerOutput, Outputs, PictureOutput};
use super::picture::{self, View};
use super::points::{self, Measured, Points};
use super::source::{self, Reader};
use super::target::Target;
use super::words;
use crate::crs::{Course, Xy};
use crate::failure::Result;
use crate::formats::{PlainOutput, ReadOptions};
use crate::layer::{Column, Content, Shape};
use crate::{Builder, Network, Spanner, draw};

struct Planned {
    edges: Option<LayerOutput>,
    nodes: Option<LayerOutput>,
    pictures: Vec<PictureOutput>,
    summary: Option<PlainOutput>,
}

/// The network to start from.
struct Existing {
    lines: Lines,
    working: Vec<Xy>,
    network: Network,
}

pub(super) fn run(arguments: &Arguments, console: &Console) -> Result<()> {
    let started = Instant::now();
    let systems = [&arguments.reading.input_crs, &arguments.measuring.plane_crs, &arguments.output_crs];
    let inputs = super::options::crs_files(systems)
        .chain([arguments.input.as_path()])
        .chain(arguments.existing.as_deref());
    let mut outputs = Outputs::new(inputs, arguments.overwrite, console);
    let planned = plan(arguments, &mut outputs)?;
    let output_crs = Target::parse(arguments.output_crs.as_deref())?;

    // Whatever can be refused is refused before the engine starts.
    console.stage("read", 0.0..0.15);
    let (points, existing) = read(arguments, console)?;
    let (source, id_field) = (&points.source, arguments.id_field.as_deref());
    let ids = source.ids(id_field, console)?;
    let carried = layers::carried(source, &arguments.fields, id_field)?;
    let names = picture::label_field(source, arguments.label.as_deref(), id_field)?;
    let target = Target::of(source, output_crs, console)?;
    let mut written = target.vertices(source)?;
    let read = started.elapsed();

    console.stage("build", 0.15..0.85);
    let spanner = build(arguments, &points, existing.as_ref(), console)?;
    let built = started.elapsed();

    outputs.begin(0.85);
    let feet = existing.as_ref().map_or_else(Vec::new, |existing| {
        points.way.backward(&existing.lines.feet(spanner.links(), &existing.working, &points.space))
    });
    let measured = Measured::new(spanner, points.rows.len(), &points.ruler(&feet)?);
    let links = measured.spanner.links();
    if let Some(Existing { lines, working, .. }) = &existing {
        let lengths = &measured.lengths[measured.spanner.edges().len()..];
        lines.warn_of_far_points(&points, working, links, lengths, console);
    }
    if !planned.pictures.is_empty() {
        let picture = paint(arguments.stretch, &points, &measured, existing.as_ref(), &feet, names);
        planned.pictures.into_iter().try_for_each(|output| outputs.stage_picture(output, &picture))?;
    }
    if let Some(output) = planned.nodes {
        let nodes = layers::nodes(&points, &measured, &ids, &written, console);
        outputs.stage_layer(output, nodes, target.crs.as_ref())?;
    }
    if let Some(output) = planned.edges {
        let working: Vec<_> =
            points.working.iter().copied().chain(links.iter().map(|link| link.foot())).collect();
        written.extend(target.way.forward(feet));
        let course = Course {
            space: &points.space,
            output: target.crs.as_ref(),
            to_output: &|working| target.way.forward(points.unproject(working)),
            straight: arguments.straight,
        };
        let geometry = course.draw(&working, &written, &measured.pairs);
        let fields = layers::edge_fields(&points, &measured, &ids, &carried, existing.is_some());
        outputs.stage_layer(output, Content { geometry, ids: None, fields }, target.crs.as_ref())?;
    }

    let seconds = [read, built - read, started.elapsed() - built].map(|time| time.as_secs_f64());
    let summary = summarise(arguments, &points, &measured, seconds);
    outputs.commit(planned.summary, &summary)?;
    console.close(describe(arguments, &points, &measured, started.elapsed().as_secs_f64()), &summary);
    Ok(())
}

fn plan(arguments: &Arguments, outputs: &mut Outputs) -> Result<Planned> {
    let mut planned = Planned { edges: None, nodes: None, pictures: Vec::new(), summary: None };
    let path = &arguments.output;
    let name = arguments.output_layer.clone().or_else(|| outputs::stem(path));
    let name = name.as_deref().unwrap_or("spanner");
    match arguments.output_format() {
        Some(OutputFormat::Picture(encoding)) => {
            planned.pictures.push(outputs.plan_picture(path, Some(encoding))?)
        }
        Some(OutputFormat::Layer(format)) => {
            planned.edges = Some(outputs.plan_lines(path, Some(format), name)?)
        }
        None => planned.edges = Some(outputs.plan_lines(path, None, name)?),
    }
    if let Some(path) = &arguments.nodes {
        let own_name = outputs::stem(path).filter(|_| path.file_name() != arguments.output.file_name());
        planned.nodes = Some(outputs.plan_layer(path, None, own_name.as_deref().unwrap_or("nodes"))?);
    }
    if let Some(path) = &arguments.picture {
        planned.pictures.push(outputs.plan_picture(path, None)?);
    }
    planned.summary = arguments.summary.as_deref().map(|path| outputs.plan_plain(path)).transpose()?;
    Ok(planned)
}

fn read(arguments: &Arguments, console: &Console) -> Result<(Points, Option<Existing>)> {
    let wish = arguments.measuring.wish()?;
    let mut reader = Reader::new(arguments.reading.assigned()?, console);
    let options = ReadOptions { fields: arguments.fields_needed(), ..arguments.reading.main() };
    let mut source = reader.read(&arguments.input, Shape::Point, &options)?;
    let Some(path) = &arguments.existing else {
        let crs = source.crs.clone();
        return Ok((Points::new(source, crs.as_ref(), &wish, console)?, None));
    };
    let options = arguments.reading.further(arguments.existing_layer.as_deref());
    let options = ReadOptions { fields: Some(Vec::new()), ..options };
    let mut network = reader.read_further(path, Shape::Line, &options, "--existing-layer")?;
    source::share_crs([&mut source, &mut network], console)?;
    // As in `check`, the points move to the network's CRS, where its segments are straight.
    let crs = network.crs.clone();
    let lines = Lines::new(vec![network], crs, console)?;
    let points = Points::new(source, lines.crs.as_ref(), &wish, console)?;
    let working = lines.project(&points.space)?;
    let network = lines.network(&working, &points.space, arguments.snap)?;
    Ok((points, Some(Existing { lines, working, network })))
}

fn build(
    arguments: &Arguments,
    points: &Points,
    existing: Option<&Existing>,
    console: &Console,
) -> Result<Spanner> {
    let mut builder = Builder::new(arguments.stretch)
        .metric(points.space.metric())
        .algorithm(arguments.algorithm.into())
        .on_progress(|progress| console.advance(progress));
    if let Some(existing) = existing {
        builder = builder.existing(&existing.network);
    }
    builder.build(&points.working).map_err(|error| {
        existing.and_then(|existing| existing.lines.explain(&error)).unwrap_or_else(|| points.explain(&error))
    })
}

fn paint(
    stretch: f64,
    points: &Points,
    measured: &Measured,
    existing: Option<&Existing>,
    feet: &[Xy],
    names: Option<&Column>,
) -> draw::Picture {
    let view = View::new(points.source.crs.as_ref(), points.source.vertices());
    let positions = view.positions(points.source.vertices());
    let mut network = picture::network(measured, stretch);
    if let Some(Existing { lines, .. }) = existing {
        let vertices = view.positions(&points.way.backward(&lines.vertices));
        network.existing = lines.split(&vertices).map(picture::finite).collect();
        let links = measured.spanner.links().iter().zip(view.positions(feet));
        network.links = links.map(|(link, foot)| [positions[link.point()], foot]).collect();
    }
    let distinct = measured.spanner.vertex_count();
    picture::on_map(points, &view, &positions, distinct, names, |map| draw::network(map, &network))
}

fn summarise(
    arguments: &Arguments,
    points: &Points,
    measured: &Measured,
    [read, build, write]: [f64; 3],
) -> Value {
    let spanner = &measured.spanner;
    points::merged([
        points.counts(spanner.vertex_count()),
        json!({"edges": spanner.edges().len()}),
        arguments.existing.as_ref().map_or(Value::Null, |_| json!({"links": spanner.links().len()})),
        json!({
            "stretch": arguments.stretch,
            "total_length": measured.total_length,
            "mst_length": measured.mst_length,
            "longest_edge": measured.longest_edge,
            "max_degree": measured.max_degree,
        }),
        points::space_summary(&points.space),
        json!({"seconds": {"read": read, "build": build, "write": write}}),
    ])
}

fn describe(arguments: &Arguments, points: &Points, measured: &Measured, seconds: f64) -> String {
    let spanner = &measured.spanner;
    let (made, comparison) = match (&arguments.existing, measured.length_over_mst()) {
        (Some(_), _) => {
            let (edges, links) = (spanner.edges().len(), spanner.links().len());
            (
                format!("{} and {}", words::count(edges, "new edge"), words::count(links, "link")),
                String::new(),
            )
        }
        (None, ratio) => (
            words::count(spanner.edges().len(), "edge"),
            ratio.map(|ratio| format!(" ({ratio:.2} times the minimum spanning tree)")).unwrap_or_default(),
        ),
    };
    format!(
        "{}, {made} at stretch {}, length {}{comparison}\n{}; wrote {} in {seconds:.2} s",
        points.describe(spanner.vertex_count()),
        arguments.stretch,
        words::length(measured.total_length, points.space.is_on_globe()),
        points::describe_space(&points.space),
        words::file(&arguments.output, "standard output"),
    )
}
