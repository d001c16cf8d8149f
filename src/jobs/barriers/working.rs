//! The barriers as the engine takes them, and what users are told of them.

use std::collections::HashSet;

use super::clearance::Clearance;
use super::longitudes;
use super::plane::Plane;
use super::shape::{Effect, Shape};
use super::window::EarthWindow;
use crate::crs::{self, GridScale, MetricRequest, Reprojection, Space, Xy};
use crate::draw;
use crate::failure::{Cure, Failure, Result, Warning};
use crate::jobs::input::Input;
use crate::jobs::monitor::Monitor;
use crate::jobs::picture::{self, View};
use crate::jobs::points::{CHECK_SYSTEMS, Points};
use crate::jobs::source::Source;
use crate::layer::bounds;
use crate::spanner::{Barriers, Error, Link, RoutedSpanner};
use crate::words;

/// A link is long if it is more than this share of the distance between evenly spread points.
const LONG_LINK: f64 = 1.0 / 3.0;
/// A picture shows no more than this many times the size of the network to each side.
const DRAWN_MARGIN: f64 = 3.0;

/// Layers as a front end has read them.
pub(crate) struct BarrierInputs {
    /// Polygons. Routes stay in any of them.
    pub(crate) within: Vec<Input>,
    /// Polygons or lines.
    pub(crate) avoid: Vec<Input>,
}

pub(in crate::jobs) struct WorkingBarriers {
    /// Of each layer.
    names: Vec<String>,
    /// In the plane, and in the engine's order.
    shapes: Vec<Shape>,
    is_confined: bool,
    pub(in crate::jobs) barriers: Barriers,
}

impl WorkingBarriers {
    /// Also brings the points into a plane. The first `within_count` layers are those to stay within.
    pub(in crate::jobs) fn new(
        points: Source,
        layers: &[Source],
        within_count: usize,
        metric: &MetricRequest,
        keeps_main_part: bool,
        monitor: &dyn Monitor,
    ) -> Result<(Points, Self)> {
        let crs = points.crs.clone();
        let points = Points::new(points, crs.as_ref(), monitor, |places, warnings| {
            Space::plane(crs.as_ref(), metric, places, warnings)
        })?;
        let (mut shapes, limit) = in_plane(&points, layers, within_count, monitor)?;

        shapes.sort_by_key(|shape| shape.effect as u8);
        let of = |effect: Effect| {
            shapes.iter().filter(move |shape| shape.effect == effect).map(|shape| &shape.lines)
        };
        let mut barriers =
            if within_count > 0 { Barriers::new().within(of(Effect::Within)) } else { Barriers::new() };
        barriers = barriers.avoid(of(Effect::Avoid)).walls(of(Effect::Wall).flatten());
        if let Some(limit) = limit {
            barriers = barriers.limit(&limit);
        }
        if keeps_main_part {
            barriers = barriers.main_component();
        }
        let names = layers.iter().map(|layer| layer.name.clone()).collect();
        Ok((points, Self { names, shapes, is_confined: within_count > 0, barriers }))
    }

    /// The files as messages name them.
    fn name(&self) -> String {
        let mut names = self.names.clone();
        names.dedup();
        names.join(", ")
    }

    /// The engine's refusal, if it is about the barriers, in terms of the user's files.
    pub(in crate::jobs) fn explain(&self, error: &Error) -> Option<Failure> {
        match *error {
            Error::NoFreeSpace => Some(
                Failure::new("the barriers leave no free space near the points")
                    .in_file(self.name())
                    .cure("check which layers are to stay within and which to avoid")
                    .or_cure(CHECK_SYSTEMS),
            ),
            Error::InvalidBarrier { shape } => {
                // The engine counts each part of a wall.
                let counted = |it: &Shape| {
                    std::iter::repeat_n(it.origin, if it.effect == Effect::Wall { it.lines.len() } else { 1 })
                };
                let [layer, feature] = self.shapes.iter().flat_map(counted).nth(shape)?;
                let failure =
                    Failure::new("a vertex has no place in the plane of the points, or is too large");
                Some(
                    failure
                        .in_file(&self.names[layer])
                        .at(format!("feature {}", feature + 1))
                        .cure(CHECK_SYSTEMS),
                )
            }
            _ => None,
        }
    }

    /// `lengths` are those of the links, as users see them.
    pub(in crate::jobs) fn warn_of_long_links(
        points: &Points,
        links: &[Link],
        lengths: &[f64],
        monitor: &dyn Monitor,
    ) {
        let [low, high] = bounds(&points.working).unwrap_or_default();
        let long = LONG_LINK * crs::distance(low, high) / (points.working.len() as f64).sqrt();
        let mut far: Vec<_> = links.iter().zip(lengths).filter(|(link, _)| link.length() > long).collect();
        far.sort_by(|a, b| b.1.total_cmp(a.1));
        let Some(&(_, &longest)) = far.first() else { return };
        let cause = format!(
            "{} far inside a barrier, with a straight link of up to {} that counts in every trip: {}",
            words::count(far.len(), "point"),
            words::MESSAGE.length(longest, points.space.is_on_globe()),
            points
                .source
                .name_some(&far.iter().map(|(link, _)| points.rows[link.point()]).collect::<Vec<_>>()),
        );
        let cure = if far.len() == points.rows.len() {
            CHECK_SYSTEMS
        } else {
            "use barriers with more detail, or leave such points out"
        };
        monitor.warn(Warning::new(cause).in_file(&points.source.name).cure(cure));
    }

    /// Warns of points whose links lead to a part of free space that is cut off, such as a pond behind a harbour.
    pub(in crate::jobs) fn warn_of_enclosed_parts(
        points: &Points,
        spanner: &RoutedSpanner,
        monitor: &dyn Monitor,
    ) {
        let (groups @ [largest, _, ..], linked) =
            (spanner.components(), HashSet::<_>::from_iter(spanner.links().iter().map(Link::point)))
        else {
            return;
        };
        // A group that has a point in free space lies on a true island or lake.
        let is_enclosed = |group: &&Vec<usize>| group.iter().all(|point| linked.contains(point));
        let others = if groups[1].len() == largest.len() { groups } else { &groups[1..] };
        let features: Vec<_> =
            others.iter().filter(is_enclosed).flatten().map(|&point| points.rows[point]).collect();
        if features.is_empty() {
            return;
        }
        let (lie, were) = if features.len() == 1 { (" lies", "was") } else { (" lie", "were") };
        let cause = format!(
            "{} in a barrier, and {were} linked to an enclosed part of the free space, such as a pond or an islet: {}",
            words::count(features.len(), "point") + lie,
            points.source.name_some(&features),
        );
        monitor.warn(Warning::new(cause).in_file(&points.source.name).cure(Cure::KeepMainPart));
    }

    pub(in crate::jobs) fn clearance(&self, points: &Points) -> Clearance {
        Clearance::new(
            self.shapes.iter().flat_map(|shape| &shape.lines).map(Vec::as_slice),
            Plane::tolerance(points),
        )
    }

    /// The barriers around the points and some further spots of the plane, as a view shows them.
    pub(in crate::jobs) fn drawn(&self, points: &Points, further: &[Xy], view: &View) -> draw::Areas {
        let [low, high] = bounds(points.working.iter().chain(further)).unwrap_or_default();
        let margin = DRAWN_MARGIN * crs::distance(low, high).max(1000.0);
        let window = [low.map(|at| at - margin), high.map(|at| at + margin)];
        let near: Vec<_> = self.shapes.iter().filter_map(|shape| shape.clipped(window)).collect();
        let positions = view.positions(
            &points.unproject(&near.iter().flat_map(Shape::vertices).copied().collect::<Vec<_>>()),
        );
        let (mut areas, mut rest) =
            (draw::Areas { is_confined: self.is_confined, ..Default::default() }, &positions[..]);
        for shape in &near {
            let mut next_line =
                |line: &Vec<Xy>| picture::finite(rest.split_off(..line.len()).unwrap_or_default());
            let lines = shape.lines.iter().map(&mut next_line);
            match shape.effect {
                Effect::Within => areas.within.push(lines.collect()),
                Effect::Avoid => areas.avoid.push(lines.collect()),
                Effect::Wall => lines.for_each(|line| areas.walls.push(line)),
            }
        }
        areas
    }
}

/// The shapes of all layers in the plane of the points; and if any was cut, the ring that routes must keep in.
fn in_plane(
    points: &Points,
    layers: &[Source],
    within_count: usize,
    monitor: &dyn Monitor,
) -> Result<(Vec<Shape>, Option<Vec<Xy>>)> {
    let own = points.source.crs.as_ref();
    let is_same = |a: &Source, b: Option<&crs::Crs>| a.crs.as_ref().zip(b).is_none_or(|(a, b)| a.is_same(b));
    let is_in_plane =
        |layer: &Source| points.working.is_empty() || (points.space.is_own_plane() && is_same(layer, own));
    let window = match own.filter(|crs| crs.is_on_globe() && !layers.iter().all(is_in_plane)) {
        Some(crs) => Some(EarthWindow::around(points, crs).ok_or_else(|| {
            Failure::new(format!("{} cannot show the barriers around these points", points.space.name()))
                .in_file(&points.source.name)
                .cure(Cure::NameSuitablePlane)
        })?),
        None => None,
    };
    let (mut plane, mut shapes) =
        (Plane { points, window, crossing_themselves: HashSet::new(), has_cut: false }, Vec::new());
    // Layers in one CRS go together, as they may share sides.
    let mut left: Vec<usize> = (0..layers.len()).collect();
    while let Some(first) = left.first().map(|&first| &layers[first]) {
        let group = left.extract_if(.., |layer| is_same(&layers[*layer], first.crs.as_ref()));
        let given = group.flat_map(|at| shapes_of(&layers[at], at, at < within_count, monitor)).collect();
        let Some(crs) = first.crs.as_ref().filter(|_| !is_in_plane(first)) else {
            shapes.extend(plane.take(given));
            continue;
        };
        // A datum shift matters only around the points.
        monitor
            .warned(|warnings| Reprojection::new(own, Some(crs), points.source.vertices(), warnings))
            .map_err(|it| it.in_file(&first.name))?;
        let to_points = Reprojection::new(Some(crs), own, &[], &mut Default::default())
            .map_err(|it| it.in_file(&first.name))?;
        shapes.extend(plane.project(given, crs, &to_points));
    }
    warn_of_crossing_rings(&plane.crossing_themselves, layers, monitor);
    let limit = window.zip(own).filter(|_| plane.has_cut);
    Ok((
        shapes,
        limit.map(|(window, crs)| points.space.project(&crs.coordinates_of(&window.limit().border()))),
    ))
}

/// The shapes of one layer, with longitudes that run on across the edge of the map.
fn shapes_of(layer: &Source, index: usize, is_within: bool, monitor: &dyn Monitor) -> Vec<Shape> {
    let mut shapes: Vec<_> = Shape::all_of(layer, index, is_within).collect();
    let Some(turn) = GridScale::of(layer.crs.as_ref()).full_turn() else { return shapes };
    let doubtful: Vec<_> = shapes
        .iter_mut()
        .filter_map(|shape| longitudes::unwrap(shape, turn).then_some(shape.origin[1]))
        .collect();
    if !doubtful.is_empty() {
        let cause = format!(
            "a side spans more than 180° of longitude in {}; it is taken to cross the edge of the map if it spans 270° or more",
            layer.name_some(&doubtful)
        );
        monitor.warn(
            Warning::new(cause)
                .in_file(&layer.name)
                .cure("add a vertex in the middle of such a side, to show which way it runs"),
        );
    }
    shapes
}

fn warn_of_crossing_rings(origins: &HashSet<[usize; 2]>, layers: &[Source], monitor: &dyn Monitor) {
    for (index, layer) in layers.iter().enumerate() {
        let features = || origins.iter().filter(|origin| origin[0] == index).map(|origin| origin[1]);
        let Some(first) = features().min() else { continue };
        let cause = format!(
            "{} with rings that cross or touch (the first is feature {}); a ring holds all that it winds round",
            words::count(features().count(), "feature"),
            first + 1
        );
        monitor.warn(Warning::new(cause).in_file(&layer.name));
    }
}
