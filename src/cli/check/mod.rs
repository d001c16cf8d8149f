//! `geospanner check`: the largest detour in a network.

mod arguments;
mod findings;
mod places;

use std::time::Instant;

use serde_json::json;

pub(super) use arguments::Arguments;
use findings::Findings;
use places::{END_FIELDS, Places};

use super::console::Console;
use super::lines::Lines;
use super::outputs::{self, Outputs};
use super::source::{self, Reader};
use super::target::Target;
use super::{picture, points, words};
use crate::crs::Xy;
use crate::failure::{Failure, Result};
use crate::formats::ReadOptions;
use crate::layer::Shape;
use crate::{Checker, Report};

/// A stretch passes that is this little above the limit, for coordinates are rounded in files.
const TOLERANCE: f64 = 1e-9;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Verdict {
    /// No detour is above the limit, or there is none.
    Passes,
    Fails,
}

pub(super) fn run(arguments: &Arguments, console: &Console) -> Result<Verdict> {
    let started = Instant::now();
    let systems = [&arguments.reading.input_crs, &arguments.measuring.plane_crs, &arguments.output_crs];
    let layers = arguments.networks.iter().chain(&arguments.points).map(|path| path.as_path());
    let mut outputs =
        Outputs::new(super::options::crs_files(systems).chain(layers), arguments.overwrite, console);
    let plan_violations = |path| {
        let name = arguments.output_layer.clone().or_else(|| outputs::stem(path));
        outputs.plan_lines(path, arguments.format, name.as_deref().unwrap_or("violations"))
    };
    let violations_file = arguments.violations.as_deref().map(plan_violations).transpose()?;
    let picture_file =
        arguments.picture.as_deref().map(|path| outputs.plan_picture(path, None)).transpose()?;
    let summary_file = arguments.summary.as_deref().map(|path| outputs.plan_plain(path)).transpose()?;
    let output_crs = Target::parse(arguments.output_crs.as_deref())?;

    console.stage("read", 0.0..0.25);
    let (lines, places) = read(arguments, console)?;
    let (space, working) = (places.space(), lines.project(places.space())?);
    let (label, id_field) = (arguments.label.as_deref(), arguments.id_field.as_deref());
    let names =
        places.points().map_or(Ok(None), |points| picture::label_field(&points.source, label, id_field))?;
    let target = Target::new(places.crs(), places.given(), output_crs, console)
        .map_err(|failure| failure.in_file(lines.name()))?;
    let read = started.elapsed();

    console.stage("check", 0.25..0.95);
    let report = check(arguments, &lines, &working, &places, console)?;
    let checked = started.elapsed();

    outputs.begin(0.95);
    let feet = places.adopt(&lines.feet(report.links(), &working, space));
    let findings = Findings { report: &report, places: &places, lines: &lines, feet };
    if let Some(points) = places.points() {
        lines.warn_of_far_points(points, &working, report.links(), &findings.link_lengths(), console);
    }
    if let Some(file) = picture_file {
        outputs.stage_picture(file, &findings.paint(arguments.stretch, names))?;
    }
    if let Some(file) = violations_file {
        if !report.violations_complete() {
            console.warn(
                "so many places have detours that the violations are a selection, led by the worst of all",
            );
        }
        outputs.stage_layer(file, findings.violations(&target, arguments.straight)?, target.crs.as_ref())?;
    }

    let [read, check, write] =
        [read, checked - read, started.elapsed() - checked].map(|time| time.as_secs_f64());
    let summary = points::merged([
        json!({
            "points": report.place_count(),
            "components": report.components().len(),
            "max_stretch": report.max_stretch(),
            "worst": findings.worst_as_json(),
            "stretch": arguments.stretch,
        }),
        points::space_summary(space),
        json!({"seconds": {"read": read, "check": check, "write": write}}),
    ]);
    let (verdict, sentence) = judge(&report, arguments.stretch, space.is_on_globe());
    let text = findings.in_words(arguments.stretch, arguments.snap.is_some()) + &sentence;
    let closing = format!(
        "{} on {}, {}, in {:.2} s",
        words::count(report.place_count(), "place"),
        words::count(lines.origins.len(), "line"),
        points::describe_space(space),
        started.elapsed().as_secs_f64(),
    );
    let is_printed = !outputs.use_standard_output();
    if is_printed {
        outputs::print(&text, console)?;
    }
    outputs.commit(summary_file, &summary)?;
    console.close(
        if is_printed && !console.is_json() { closing } else { format!("{text}\n{closing}") },
        &summary,
    );
    Ok(verdict)
}

fn read(arguments: &Arguments, console: &Console) -> Result<(Lines, Places)> {
    let wish = arguments.measuring.wish()?;
    let mut reader = Reader::new(arguments.reading.assigned()?, console);
    let reading = &arguments.reading;
    // Road layers have many fields, and only those that name the places are of use.
    let is_named_by_lines = arguments.id_field.is_some() && arguments.points.is_none();
    let fields = (!is_named_by_lines).then(Vec::new);
    let lean = |options| ReadOptions { fields: fields.clone(), optional_fields: &END_FIELDS, ..options };
    let mut networks = vec![reader.read(&arguments.networks[0], Shape::Line, &lean(reading.main()))?];
    for path in &arguments.networks[1..] {
        networks.push(reader.read_further(
            path,
            Shape::Line,
            &lean(reading.further(None)),
            "--layer, naming this file first",
        )?);
    }
    let options = reading.further(arguments.points_layer.as_deref());
    let read_points = |path| reader.read_further(path, Shape::Point, &options, "--points-layer");
    let mut points = arguments.points.as_deref().map(read_points).transpose()?;
    source::share_crs(networks.iter_mut().chain(&mut points), console)?;

    // `build --existing` works in the old network's CRS and writes in that of the points. So of
    // several networks, one that differs from the points leads, in whatever order they are named.
    let of_points = points.as_ref().and_then(|points| points.crs.as_ref());
    let mut systems = networks.iter().filter_map(|network| network.crs.as_ref());
    let differing = of_points.and_then(|of_points| systems.clone().find(|crs| !crs.is_same(of_points)));
    let crs = differing.or_else(|| systems.next()).cloned();
    let lines = Lines::new(networks, crs, console)?;
    let places = Places::new(points, &lines, &wish, arguments.id_field.as_deref(), console)?;
    Ok((lines, places))
}

fn check(
    arguments: &Arguments,
    lines: &Lines,
    working: &[Xy],
    places: &Places,
    console: &Console,
) -> Result<Report> {
    let network = lines.network(working, places.space(), arguments.snap)?;
    let mut checker =
        Checker::new().metric(places.space().metric()).on_progress(|progress| console.advance(progress));
    if let Some(points) = places.points() {
        checker = checker.points(&points.working);
    }
    if arguments.violations.is_some() {
        checker = checker.violations_above(arguments.stretch.unwrap_or(1.0) * (1.0 + TOLERANCE));
    }
    checker.check(&network).map_err(|error| {
        let of_points = || places.points().map(|points| points.explain(&error));
        lines.explain(&error).or_else(of_points).unwrap_or_else(|| Failure::new(&error).in_file(lines.name()))
    })
}

/// The verdict, and the line of the report that gives it.
fn judge(report: &Report, limit: Option<f64>, is_on_globe: bool) -> (Verdict, String) {
    let Some(limit) = limit else { return (Verdict::Passes, String::new()) };
    if report.components().len() > 1 {
        return (Verdict::Fails, format!("\nfails stretch {limit}: some trips cannot be made at all"));
    }
    match report.max_stretch().filter(|&stretch| stretch > limit * (1.0 + TOLERANCE)) {
        None => (Verdict::Passes, format!("\npasses stretch {limit}")),
        Some(stretch) if is_on_globe && stretch <= limit * 1.005 => {
            let doubt =
                "if it was built in another plane or on the sphere, name that with --plane-crs or --metric";
            (Verdict::Fails, format!("\nfails stretch {limit} by less than 0.5%; {doubt}"))
        }
        Some(_) => (Verdict::Fails, format!("\nfails stretch {limit}")),
    }
}
