//! Coordinates that are missing, impossible, or unlikely to mean what they seem to.

use super::monitor::Monitor;
use super::source::Source;
use crate::crs::{self, Crs, GridScale, Reprojection, Xy};
use crate::failure::{Cure, Failure, Result, Role, Warning, Warnings};
use crate::layer::bounds;
use crate::words;

/// `passed_over` are the features that the user has been told of already.
pub(super) fn warn_of_missing_locations(source: &Source, passed_over: &[usize], monitor: &dyn Monitor) {
    let mut features = source.unlocated().filter(|feature| passed_over.binary_search(feature).is_err());
    let Some(first) = features.next() else { return };
    let count = 1 + features.count();
    let (features, which) = (words::count(count, "feature"), if count == 1 { "" } else { "the first is " });
    let cause = format!("skipped {features} without a location ({which}feature {})", first + 1);
    monitor.warn(Warning::new(cause).in_file(&source.name));
}

/// Features with a vertex that is nowhere on Earth in their CRS fail the job, or with `skip` lose their
/// location. If that is all of them, the CRS is at fault, and they always fail it.
pub(super) fn refuse_or_skip_impossible(
    source: &mut Source,
    skip: bool,
    monitor: &dyn Monitor,
) -> Result<()> {
    let Some(crs) = &source.crs else { return Ok(()) };
    let (geometry, points) = (&source.layer.geometry, source.vertices());
    if !skip && crs.seems_to_hold(points) {
        return Ok(());
    }
    let mut vertices = crs.impossible(points);
    // A barrier that lies across the edge of the map may be drawn with longitudes that run on beyond it.
    if let Some(turn) = GridScale::of(Some(crs))
        .full_turn()
        .filter(|_| matches!(source.role, Role::Within | Role::Avoid | Role::Cost | Role::Background))
    {
        vertices
            .retain(|&vertex| !(points[vertex][0].abs() <= turn && points[vertex][1].abs() <= turn / 4.0));
    }
    let Some(&first) = vertices.first() else { return Ok(()) };
    let mut features: Vec<_> = vertices.iter().map(|&vertex| geometry.feature_of(vertex)).collect();
    features.dedup();

    let is_any_left = features.len() < source.located().count();
    let rows = format!("{} of {}", words::count(features.len(), "row"), words::grouped(geometry.len()));
    let (are, which) = if features.len() == 1 { ("is", "") } else { ("are", "the first ") };
    let fault =
        if crs.is_geographic() { "out of range for longitude and latitude" } else { "nowhere on Earth" };
    let [x, y] = points[first];
    let cause = format!("{rows} {are} {fault} in {crs}, {which}at ({x:?}, {y:?})");
    let likely = likely_cure(source, crs);
    if !(skip && is_any_left) {
        let others =
            [is_any_left.then_some(Cure::SkipInvalid), Some(Cure::AssignCrs), Some(Cure::AssignNoCrs)];
        let cures = likely.into_iter().chain(others.into_iter().flatten());
        return Err(cures.fold(source.fault(first, cause), Failure::or_cure));
    }
    let warning = source.fault(first, format!("{cause}, and {are} skipped"));
    monitor.warn(likely.into_iter().fold(warning, Warning::or_cure));
    source.retain(|feature| features.binary_search(&feature).is_err());
    Ok(())
}

/// The cure, if there is one, after which every point of the layer would be on Earth.
fn likely_cure(source: &Source, crs: &Crs) -> Option<Cure> {
    let holds = |change: fn(Xy) -> Xy| {
        crs.seems_to_hold(&source.vertices().iter().copied().map(change).collect::<Vec<_>>())
    };
    if holds(|[x, y]| [y, x]) {
        let first = if crs.is_geographic() { "longitude" } else { "easting" };
        return Some(swap(source, format!("if x and y are swapped ({first} comes first)")));
    }
    (crs.is_geographic() && holds(|[x, y]| [x - 180.0, y])).then_some(Cure::WrapLongitudes)
}

fn swap(source: &Source, condition: String) -> Cure {
    if source.can_swap { Cure::SwapXy } else { Cure::SwapXyInLayer }.when(condition)
}

/// Warns if the points lie away from another layer, but would lie on it with x and y exchanged in one of the two.
pub(super) fn warn_of_swapped_axes(points: &Source, layer: &Source, monitor: &dyn Monitor) {
    bounds(layer.vertices())
        .into_iter()
        .for_each(|corners| warn_of_swapped_axes_in(points, layer, corners, monitor));
}

/// The same for a layer that lies between two corners, as a raster does.
pub(super) fn warn_of_swapped_axes_in(
    points: &Source,
    layer: &Source,
    corners @ [low, high]: [Xy; 2],
    monitor: &dyn Monitor,
) {
    const SAMPLE: usize = 100;
    let exchanged = |[x, y]: Xy| [y, x];
    let sample =
        Vec::from_iter(points.vertices().iter().copied().step_by(1 + points.vertices().len() / SAMPLE));
    let margin = crs::distance(low, high) / 2.0;
    let is_near = |spots: &[Xy], [low, high]: [Xy; 2]| {
        // The job reports what is wrong with this reprojection when it makes its own.
        let reprojection =
            Reprojection::new(points.crs.as_ref(), layer.crs.as_ref(), spots, &mut Warnings::default());
        let spots = reprojection.map(|reprojection| reprojection.forward(spots.to_vec())).unwrap_or_default();
        let is_inside =
            |spot: &&Xy| (0..2).all(|axis| (low[axis] - margin..=high[axis] + margin).contains(&spot[axis]));
        2 * spots.iter().filter(is_inside).count() > sample.len()
    };
    if sample.is_empty() || is_near(&sample, corners) {
        return;
    }
    let suspects = [
        (points, is_near(&Vec::from_iter(sample.iter().copied().map(exchanged)), corners)),
        (layer, is_near(&sample, corners.map(exchanged))),
    ];
    let cures = suspects.into_iter().filter(|&(_, would_fit)| would_fit);
    let cures = Vec::from_iter(
        cures.map(|(source, _)| swap(source, format!("if x and y are swapped in {}", source.name))),
    );
    if !cures.is_empty() {
        let cause = format!("the points lie far from {}, but would lie on it with swapped axes", layer.name);
        let warning = Warning::new(cause).in_file(&points.name).about(points.role);
        monitor.warn(cures.into_iter().fold(warning, Warning::or_cure));
    }
}

/// Warns of a layer that is taken to be in a plane although all its values could be degrees.
pub(super) fn warn_of_degrees(source: &Source, monitor: &dyn Monitor) {
    let taken = match &source.crs {
        None if !source.is_meant_as_plane => "plain x and y, as no coordinate system is given".to_owned(),
        Some(crs) if crs.is_on_globe() && !crs.is_geographic() => crs.to_string(),
        _ => return,
    };
    let Some([low, high]) = bounds(without_placeholders(source)) else { return };
    let fits = |axis: usize, least: f64, most: f64| low[axis] >= least - 1e-6 && high[axis] <= most + 1e-6;
    let is_longitude_first = fits(0, -180.0, 180.0) && fits(1, -90.0, 90.0);
    let is_latitude_first = fits(0, -90.0, 90.0) && fits(1, -180.0, 180.0);
    let runs_to_360 = fits(0, 0.0, 360.0) && fits(1, -90.0, 90.0);
    // Drawings and generated points start at the origin. Places on Earth hardly ever do, as it lies at sea.
    let is_whole = |value: &f64| value.fract() == 0.0;
    let starts_at_origin = (0..2).all(|axis| low[axis].abs() <= (high[axis] - low[axis]) / 10.0)
        || (source.vertices().contains(&[0.0; 2]) && source.vertices().as_flattened().iter().all(is_whole));
    if !(is_longitude_first || is_latitude_first || runs_to_360) || (starts_at_origin && source.crs.is_none())
    {
        return;
    }
    let mut warning = Warning::new(format!("the coordinates look like degrees, but are taken as {taken}"))
        .in_file(&source.name)
        .about(source.role)
        .cure(if is_longitude_first || is_latitude_first {
            Cure::AssignWgs84.when("if they are longitude and latitude")
        } else {
            Cure::WrapLongitudes
        });
    if is_latitude_first {
        warning = warning.or_cure(swap(source, "if the latitude comes first".to_owned()));
    }
    monitor.warn(warning);
}

/// Warns of points that are far from all others, at a position that tables use for "not known".
pub(super) fn warn_of_placeholders(source: &Source, monitor: &dyn Monitor) {
    let points = source.vertices();
    let mut tried = Vec::new();
    for (first, &point @ [x, y]) in points.iter().enumerate().filter(|(_, point)| is_placeholder(**point)) {
        if tried.contains(&point) {
            continue;
        }
        tried.push(point);
        if is_far_from_all_others(point, source) {
            let feature = source.name_some(&[source.layer.geometry.feature_of(first)]);
            let which = match points.iter().filter(|&&other| other == point).count() {
                1 => format!("{feature} is"),
                count => format!("{feature} and {} more are", words::grouped(count - 1)),
            };
            let warning = Warning::new(format!("{which} at ({x}, {y}), far from all others"));
            let cure = "if that stands for an unknown position, empty the coordinates there";
            monitor.warn(warning.in_file(&source.name).cure(cure));
        }
    }
}

/// Both coordinates are 0, or -1, or the same run of nines such as -999.
pub(super) fn is_placeholder([x, y]: Xy) -> bool {
    const NINES: [f64; 6] = [99.0, 999.0, 9999.0, 99_999.0, 999_999.0, 9_999_999.0];
    x == y && (x == 0.0 || x == -1.0 || NINES.contains(&x.abs()))
}

fn without_placeholders(source: &Source) -> impl Iterator<Item = &Xy> {
    source.vertices().iter().filter(|&&point| !is_placeholder(point))
}

fn is_far_from_all_others(placeholder: Xy, source: &Source) -> bool {
    // Among fewer than three other points, any one may seem far from the rest.
    let corners = bounds(without_placeholders(source)).filter(|_| without_placeholders(source).count() >= 3);
    let Some([low, high]) = corners else { return false };
    let distances = without_placeholders(source).map(|&point| crs::distance(point, placeholder));
    let nearest = distances.fold(f64::INFINITY, f64::min);
    // A layer of the whole world surrounds (0, 0), but the nearest land is 5° away. A grid of degrees may
    // hold that point rightly, and then has others on its meridian.
    let is_at_sea = placeholder == [0.0; 2]
        && source.crs.as_ref().is_some_and(Crs::is_geographic)
        && nearest > 4.0
        && !without_placeholders(source).any(|&[x, y]| x == 0.0 && y.fract() == 0.0);
    is_at_sea || nearest > crs::distance(low, high)
}
