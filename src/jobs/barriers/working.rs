//! The barriers as the engine takes them, and what users are told of them.

use std::collections::HashSet;

use rayon::prelude::*;

use super::boundary::Boundary;
use super::clearance::Clearance;
use super::plane::Plane;
use super::region::Region;
use super::shape::{Effect, Shape};
use super::window::EarthWindow;
use crate::crs::{self, GridScale, MetricRequest, Reprojection, Space, Xy};
use crate::draw;
use crate::failure::{Cure, Failure, Result, Role, Warning};
use crate::jobs::doubts;
use crate::jobs::ground::{LineKind, warn_of_lines};
use crate::jobs::input::Input;
use crate::jobs::lines::Lines;
use crate::jobs::monitor::Monitor;
use crate::jobs::picture::{self, View};
use crate::jobs::points::{CHECK_SYSTEMS, Points};
use crate::jobs::source::Source;
use crate::layer::{Window, bounds};
use crate::spanner::{Barriers, Error, Link, RoutedSpanner};
use crate::words;

/// A link is long if it is more than this share of the distance between evenly spread points.
const LONG_LINK: f64 = 1.0 / 3.0;
/// A picture shows no more than this many times the size of the network to each side.
const DRAWN_MARGIN: f64 = 3.0;

/// Barriers and written lines may each be off their course, so a line may seem to enter by this many tolerances.
const ROOM_FOR_WRITTEN_LINES: f64 = 10.0;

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
    /// How far a line may be off its course.
    tolerance: f64,
    /// A segment that spans more x than this crosses the seam of a map round the globe.
    widest: f64,
    pub(in crate::jobs) barriers: Barriers,
}

impl WorkingBarriers {
    /// Also brings the points into a plane.
    pub(in crate::jobs) fn new(
        points: Source,
        layers: &[Source],
        metric: &MetricRequest,
        keeps_main_part: bool,
        monitor: &dyn Monitor,
    ) -> Result<(Points, Self)> {
        let crs = points.crs.clone();
        let points = Points::new(points, crs.as_ref(), monitor, |places, warnings| {
            Space::plane(crs.as_ref(), metric, places, warnings)
        })?;
        let (shapes, limit) = in_plane(&points, layers, monitor)?;
        warn_of_far_layers(&points, &shapes, layers, monitor);
        let mut working = Self::of_shapes(shapes, layers, Plane::tolerance(&points), None);
        if let Some(limit) = limit {
            working.barriers = working.barriers.limit(&limit);
        }
        if keeps_main_part {
            working.barriers = working.barriers.main_component();
        }
        Ok((points, working))
    }

    /// The barriers in a part of the map that another ground has chosen.
    pub(in crate::jobs) fn in_region(
        layers: &[Source],
        region: &Region<'_>,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        let mut shapes = Vec::new();
        for (index, layer) in layers.iter().enumerate() {
            shapes.extend(region.take(Shape::all_of(layer, index, monitor), layer, monitor)?);
        }
        Ok(Self::of_shapes(shapes, layers, region.tolerance, GridScale::of(region.crs).period()))
    }

    fn of_shapes(mut shapes: Vec<Shape>, layers: &[Source], tolerance: f64, period: Option<f64>) -> Self {
        shapes.sort_by_key(|shape| shape.effect as u8);
        let of = |effect: Effect| {
            shapes.iter().filter(move |shape| shape.effect == effect).map(|shape| &shape.lines)
        };
        let is_confined = layers.iter().any(|layer| layer.role == Role::Within);
        let barriers = if is_confined { Barriers::new().within(of(Effect::Within)) } else { Barriers::new() };
        let barriers = barriers.avoid(of(Effect::Avoid)).walls(of(Effect::Wall).flatten());
        let names = layers.iter().map(|layer| layer.name.clone()).collect();
        let widest = period.map_or(f64::INFINITY, |period| period / 2.0);
        Self { names, shapes, is_confined, tolerance, widest, barriers }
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

    pub(in crate::jobs) fn clearance(&self) -> Clearance {
        Clearance::new(
            self.shapes.iter().flat_map(|shape| &shape.lines).map(Vec::as_slice),
            self.tolerance,
            self.widest,
        )
    }

    /// The test for lines that enter the barriers. They must have no other vertices than these.
    pub(in crate::jobs) fn boundary(&self, vertices: &[Xy]) -> Result<Boundary> {
        let sides = self.barriers.boundary(&bounds(vertices).unwrap_or_default());
        let sides = sides.map_err(|error| self.explain(&error).unwrap_or_else(|| Failure::new(error)))?;
        Ok(Boundary::new(sides, ROOM_FOR_WRITTEN_LINES * self.tolerance, self.widest))
    }

    /// `vertices` are those of the lines, in the barriers' coordinates.
    pub(in crate::jobs) fn warn_of_lines_inside(
        &self,
        lines: &Lines,
        vertices: &[Xy],
        monitor: &dyn Monitor,
    ) {
        // The engine has read the same barriers, and would have failed if they were at fault.
        let Ok(boundary) = self.boundary(vertices) else { return };
        let all: Vec<_> = LineKind::of_all(lines).zip(lines.polylines.split(vertices)).collect();
        let enters = |&line: &usize| {
            all[line].0 == LineKind::Route && !boundary.segments_inside(all[line].1).is_empty()
        };
        let inside: Vec<_> = (0..all.len()).into_par_iter().filter(enters).collect();
        warn_of_lines(
            lines,
            &inside,
            |count| format!("{count} entering a barrier of {}", self.name()),
            monitor,
        );
    }

    /// The barriers around the points and some further spots of the plane, as a view shows them.
    pub(in crate::jobs) fn drawn(&self, points: &Points, further: &[Xy], view: &View) -> draw::Areas {
        let window = surroundings(points.working.iter().chain(further));
        self.drawn_in(window, |spots| view.positions(&points.unproject(spots)))
    }

    /// The barriers in a window. `in_view` converts their coordinates to positions in the picture.
    pub(in crate::jobs) fn drawn_in(
        &self,
        window: Window,
        in_view: impl Fn(&[Xy]) -> Vec<Xy>,
    ) -> draw::Areas {
        let near: Vec<_> = self.shapes.iter().filter_map(|shape| shape.clipped(window)).collect();
        let positions = in_view(&Vec::from_iter(near.iter().flat_map(Shape::vertices).copied()));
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
        let given = group.flat_map(|at| Shape::all_of(&layers[at], at, monitor)).collect();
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

/// Warns of layers to avoid that have nothing anywhere near the points, which is mostly the fault of a CRS.
fn warn_of_far_layers(points: &Points, shapes: &[Shape], layers: &[Source], monitor: &dyn Monitor) {
    let [low, high] = surroundings(points.working.iter());
    let mut is_near = vec![false; layers.len()];
    for shape in shapes {
        let meets =
            |[least, most]: Window| (0..2).all(|axis| least[axis] <= high[axis] && most[axis] >= low[axis]);
        is_near[shape.origin[0]] = is_near[shape.origin[0]] || bounds(shape.vertices()).is_some_and(meets);
    }
    for (layer, _) in layers
        .iter()
        .zip(is_near)
        .filter(|(layer, is_near)| !is_near && layer.role == Role::Avoid && !layer.vertices().is_empty())
    {
        monitor.warn(
            Warning::new("lies wholly off the region of the points").in_file(&layer.name).cure(CHECK_SYSTEMS),
        );
        doubts::warn_of_swapped_axes(&points.source, layer, monitor);
    }
}

/// A box round some spots, with a wide margin.
fn surroundings<'a>(spots: impl Iterator<Item = &'a Xy>) -> Window {
    let [low, high] = bounds(spots).unwrap_or_default();
    let margin = DRAWN_MARGIN * crs::distance(low, high).max(1000.0);
    [low.map(|at| at - margin), high.map(|at| at + margin)]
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
