//! One framed map: lines, points, marks and names, weighted by how crowded they are.

use rayon::prelude::*;

use super::density::{self, Canvas};
use super::dots::{Dot, Dots, MOST_LABELLED};
use super::input::{Map, Position, Space};
use super::labels::Labels;
use super::scene::{Anchor, Colour, Rect, Scene, Segment, Shape, Stroke, Xy, length, ring, runs};
use super::style::{
    self, ALERT, CITY_LABEL, LABEL, MARK_LABEL, NEATLINE, PAPER, Pen, SITE_LABEL, SITE_NUMBER,
};
use super::view::View;
use super::{graticule, under};
use crate::polylines::Polylines;
use crate::sphere;

/// With neighbours nearer than this on the page, single lines cannot be followed.
const CROWDED: f32 = 5.0;
const MARK_RADIUS: f32 = 6.0;
/// The radius of the disc with a site's number, and where that is from the site.
const BADGE_RADIUS: f32 = 8.5;
const BADGE_OFFSET: Xy = [-13.0, -17.0];
/// A place this near to a chief place on the page is a suburb of it, and gets no name.
const SUBURB: f32 = 16.0;

pub(super) enum Source<'a> {
    /// Pairs of the map's points.
    Edges(&'a [[usize; 2]]),
    Lines(&'a Polylines),
    /// The lines at these indices.
    Chosen(&'a Polylines, &'a [usize]),
}

/// One class of line.
pub(super) struct Stratum<'a> {
    pub(super) source: Source<'a>,
    pub(super) pen: Pen,
    /// Whether its lines join neighbours, so that their length tells how crowded the map is.
    pub(super) sets_spacing: bool,
}

/// A point that is ringed.
pub(super) struct Mark {
    pub(super) point: usize,
    pub(super) colour: Colour,
    /// Whether it is the subject of the map. Others are ringed only where they would be lost in a crowd.
    pub(super) named: bool,
}

/// What a map shows, whatever part of it is in view.
pub(super) struct Content<'a> {
    pub(super) map: &'a Map<'a>,
    /// From the bottom up.
    pub(super) strata: Vec<Stratum<'a>>,
    /// Points with a colour of their own.
    pub(super) tinted: Vec<(Colour, Vec<usize>)>,
    pub(super) marks: Vec<Mark>,
    /// Pairs of points that are numbered from 1, each with a note.
    pub(super) sites: Vec<([usize; 2], String)>,
}

impl<'a> Content<'a> {
    pub(super) fn new(map: &'a Map<'a>, strata: Vec<Stratum<'a>>) -> Self {
        Self { map, strata, tinted: Vec::new(), marks: Vec::new(), sites: Vec::new() }
    }
}

/// How much a panel may hold.
#[derive(Clone, Copy)]
pub(super) struct Finish {
    /// The most segments of one class, and the most points, that are kept as vectors.
    pub(super) budget: usize,
    pub(super) names: bool,
    pub(super) degrees: bool,
    /// Whether named marks are drawn; not where they are so close that a box shows them.
    pub(super) marks: bool,
}

impl Finish {
    pub(super) const FULL: Self = Self { budget: 30_000, names: true, degrees: true, marks: true };
}

/// Content as it falls in a frame.
pub(super) struct Panel<'a> {
    content: &'a Content<'a>,
    view: View,
    traced: Vec<Vec<Segment>>,
    /// The usual distance between neighbours on the page.
    spacing: f32,
}

impl<'a> Panel<'a> {
    pub(super) fn new(content: &'a Content<'a>, view: View) -> Self {
        let points = content.map.points;
        let traced: Vec<_> =
            content.strata.iter().map(|stratum| trace(&stratum.source, points, &view)).collect();
        let telling = content.strata.iter().zip(&traced).filter(|(stratum, _)| stratum.sets_spacing);
        let spacing = telling.filter_map(|(_, segments)| usual_length(segments)).reduce(f32::min);
        let widest = widest(&view);
        Self { content, view, traced, spacing: spacing.map_or(widest, |spacing| spacing.min(widest)) }
    }

    /// Whether a closer look would show what this panel cannot.
    pub(super) fn is_crowded(&self) -> bool {
        self.spacing < CROWDED && self.content.map.distinct > MOST_LABELLED
    }

    /// `close` is a closer look at a part of this panel, which gets a box.
    pub(super) fn draw(self, scene: &mut Scene, finish: Finish, close: Option<&View>) {
        let Self { content, view, traced, spacing } = self;
        scene.area(graticule::outline(&view), style::GROUND);
        under::draw(scene, content.map, &view, spacing, finish.budget);
        let mut taken = graticule::draw(scene, &view, finish.degrees);
        let mut visible = visible(content.map.points, &view);
        if let Some(weights) = content.map.weights {
            visible.par_sort_by(|a, b| weights[b.0].total_cmp(&weights[a.0]));
        }
        let is_shown = |mark: &&Mark| if mark.named { finish.marks } else { spacing < CROWDED };
        let marks: Vec<&Mark> = content.marks.iter().filter(is_shown).collect();
        let label = content.map.label.filter(|_| finish.names);
        let few = visible.len() <= MOST_LABELLED;
        let has_names =
            label.is_some() && (few || content.map.weights.is_some() || marks.iter().any(|mark| mark.named));

        let mut ink = (has_names || !content.sites.is_empty()).then(|| Canvas::new(view.frame));
        for (stratum, mut segments) in content.strata.iter().zip(traced) {
            let stroke = stratum.pen.stroke(spacing);
            let lone = if spacing < CROWDED {
                take_longest(&mut segments, spacing, finish.budget / 4)
            } else {
                Vec::new()
            };
            let shade = density::shade_shortest(&mut segments, finish.budget, view.frame, stroke);
            scene.shapes.extend(shade.map(Shape::Shade));
            if let Some(ink) = &mut ink {
                segments.iter().for_each(|&segment| ink.add(segment, stroke.width));
            }
            scene.lines(stratum.pen.name, segments, stroke);
            scene.lines(stratum.pen.name, lone, stratum.pen.stroke(spacing.max(CROWDED / 2.0)));
        }
        scene.lines("neatline", ring(&graticule::outline(&view)), NEATLINE);

        let radius = style::dot_radius(spacing)
            .or_else(|| few.then(|| (widest(&view) / (visible.len() as f32).sqrt()).clamp(1.0, 3.0)));
        let dots = Dots::new(
            &visible,
            content.map.weights,
            radius.filter(|_| visible.len() <= finish.budget),
            &view,
        );
        dots.draw(scene);
        let in_view = |&point: &usize| {
            Some(view.place(content.map.points[point])).filter(|&at| view.frame.contains(at))
        };
        for (colour, points) in &content.tinted {
            let centres = points.iter().filter_map(in_view).take(finish.budget).collect();
            scene.dots("component", centres, radius.unwrap_or(1.0) + 0.4, *colour);
        }
        let marks: Vec<_> =
            marks.into_iter().filter_map(|mark| Some((mark, in_view(&mark.point)?))).collect();
        for &(mark, at) in &marks {
            for (radius, colour) in
                [(MARK_RADIUS, mark.colour), (MARK_RADIUS - 2.0, PAPER), (2.0, mark.colour)]
            {
                scene.dots("mark", vec![at], radius, colour);
            }
        }
        if let Some(close) = close {
            let outline = graticule::locator(close, &view);
            taken.extend(outline.iter().map(|&side| Rect::along(side).grown(1.0)));
            scene.lines("locator", outline.clone(), Stroke::solid(PAPER, 4.0));
            scene.lines("locator", outline, Stroke::solid(ALERT, 1.6));
        }
        let badges = number_sites(scene, content, &view);

        let Some(ink) = ink else { return };
        let rooms = dots.named().iter().map(|dot| Rect::around(dot.at, dot.radius + 0.5));
        let rooms = rooms.chain(marks.iter().map(|&(_, at)| Rect::around(at, MARK_RADIUS)));
        let rooms = rooms.chain(badges.iter().map(|&(at, _)| Rect::around(at, BADGE_RADIUS)));
        let mut labels = Labels::new(view.frame, taken, rooms.collect(), ink);
        for (at, note) in badges {
            labels.add(scene, note, at, BADGE_RADIUS + 1.5, SITE_LABEL, true);
        }
        if let Some(label) = label {
            write_names(scene, &mut labels, label, &dots, &marks);
        }
    }
}

/// Names the marks that are the map's subject, and then the dots in their order.
fn write_names(
    scene: &mut Scene,
    labels: &mut Labels,
    label: &dyn Fn(usize) -> String,
    dots: &Dots,
    marks: &[(&Mark, Xy)],
) {
    for &(mark, at) in marks.iter().filter(|(mark, _)| mark.named) {
        labels.add(scene, &label(mark.point), at, MARK_RADIUS + 1.5, MARK_LABEL, true);
    }
    // Lighter places get no name beside a chief place, nor beside a heavier one that found no room for its own.
    let mut heavier: Vec<Xy> = Vec::new();
    for (rank, &Dot { point, at, radius }) in dots.named().iter().enumerate() {
        let is_chief = rank < dots.prominent;
        let gap = match marks.iter().find(|(mark, _)| mark.point == point) {
            _ if !is_chief && heavier.iter().any(|&other| length([at, other]) < SUBURB) => continue,
            Some((mark, _)) if mark.named => continue,
            Some(_) => MARK_RADIUS + 1.0,
            None => radius + 1.0,
        };
        let is_written =
            labels.add(scene, &label(point), at, gap, if is_chief { CITY_LABEL } else { LABEL }, is_chief);
        if is_chief || (!is_written && dots.prominent > 0) {
            heavier.push(at);
        }
    }
}

/// Points at each site in view from a disc with its number. Gives the middle of each disc with the site's note.
fn number_sites<'a>(scene: &mut Scene, content: &'a Content<'_>, view: &View) -> Vec<(Xy, &'a str)> {
    let mut badges = Vec::new();
    // The first site is drawn last, so that no other covers it.
    for (index, (ends, note)) in content.sites.iter().enumerate().rev() {
        let [a, b] = ends.map(|point| content.map.points[point]);
        let middle = match content.map.space {
            Space::Globe => sphere::halfway(a, b).unwrap_or(a),
            Space::Plane { .. } => [0, 1].map(|axis| a[axis].midpoint(b[axis])),
        };
        let site = view.place(middle);
        let at @ [x, y] = [0, 1].map(|axis| site[axis] + BADGE_OFFSET[axis]);
        if !view.frame.contains(site) {
            continue;
        }
        scene.dots("rim", vec![at], BADGE_RADIUS + 1.0, PAPER);
        scene.lines("pointer", vec![[site, at]], Stroke::solid(ALERT, 1.6));
        scene.dots("site", vec![at], BADGE_RADIUS, ALERT);
        scene.text((index + 1).to_string(), [x, y + 0.36 * SITE_NUMBER.size], Anchor::Middle, SITE_NUMBER);
        badges.push((at, note.as_str()));
    }
    badges.reverse();
    badges
}

/// The greatest spacing that a frame is drawn for: a small frame needs fine lines even for few points.
fn widest(view: &View) -> f32 {
    view.frame.width().max(view.frame.height()) / 20.0
}

/// Takes out the lines that cross open country, which would vanish if drawn as finely as the crowd needs.
fn take_longest(segments: &mut Vec<Segment>, spacing: f32, most: usize) -> Vec<Segment> {
    let is_long = |run: &&[Segment]| length([run[0][0], run[run.len() - 1][1]]) > (8.0 * spacing).max(7.0);
    let long: Vec<Segment> = runs(segments).filter(is_long).flatten().copied().collect();
    // Where there are many, they are a crowd themselves.
    if long.is_empty() || long.len() > most {
        return Vec::new();
    }
    *segments = runs(segments).filter(|run| !is_long(run)).flatten().copied().collect();
    long
}

/// The points in the frame, with their indices.
pub(super) fn visible(points: &[Position], view: &View) -> Vec<(usize, Xy)> {
    let placed = points.par_iter().map(|&position| view.place(position)).enumerate();
    placed.filter(|&(_, at)| view.frame.contains(at)).collect()
}

fn trace(source: &Source<'_>, points: &[Position], view: &View) -> Vec<Segment> {
    match source {
        Source::Edges(edges) => view.trace_all(edges.len(), |index| edges[index].map(|point| points[point])),
        Source::Lines(lines) => view.trace_all(lines.count(), |index| lines.get(index)),
        Source::Chosen(lines, chosen) => view.trace_all(chosen.len(), |index| lines.get(chosen[index])),
    }
}

/// The median length of a line on the page.
fn usual_length(segments: &[Segment]) -> Option<f32> {
    let mut lengths: Vec<f32> = runs(segments).map(|run| run.iter().copied().map(length).sum()).collect();
    let middle = lengths.len().checked_sub(1)? / 2;
    // Lines of a regular grid run on into each other, so the count of segments sets a limit too.
    let limit = 8000.0 / (segments.len() as f32).sqrt();
    Some(lengths.select_nth_unstable_by(middle, f32::total_cmp).1.min(limit))
}
