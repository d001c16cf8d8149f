//! One framed map: lines, points, marks and names, weighted by how crowded they are.

use rayon::prelude::*;

use super::density::{self, Canvas};
use super::dots::{Dot, Dots};
use super::input::{Areas, Ground, Map, Position};
use super::labels::Labels;
use super::scene::{Colour, Rect, Scene, Segment, Shape, Xy, length, ring, runs};
use super::style::{self, CITY_LABEL, COAST, LABEL, MARK_LABEL, NEATLINE, PAPER, Pen, STREET, WALL};
use super::view::View;
use super::{areas, graticule, relief};
use crate::polylines::Polylines;

/// With more points in a frame, the few names that fit would be an arbitrary choice.
const MOST_LABELLED: usize = 1000;
/// With neighbours nearer than this on the page, single lines cannot be followed.
const CROWDED: f32 = 5.0;
const MARK_RADIUS: f32 = 6.0;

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

    pub(super) fn draw(self, scene: &mut Scene, finish: Finish) {
        let Self { content, view, traced, spacing } = self;
        scene.area(graticule::outline(&view), style::GROUND);
        let faint = |scene: &mut Scene, lines: &mut dyn Iterator<Item = &Polylines>, pen: Pen| {
            let mut segments: Vec<_> =
                lines.flat_map(|lines| trace(&Source::Lines(lines), &[], &view)).collect();
            let shade =
                density::shade_shortest(&mut segments, finish.budget, view.frame, pen.stroke(spacing));
            scene.shapes.extend(shade.map(Shape::Shade));
            scene.lines(pen.name, segments, pen.stroke(spacing));
        };
        let draw_barriers = |scene: &mut Scene, barriers: &Areas| {
            areas::draw(scene, barriers, &view);
            faint(scene, &mut barriers.within.iter().chain(&barriers.avoid), COAST);
            faint(scene, &mut [&barriers.walls].into_iter(), WALL);
        };
        match content.map.ground {
            Some(Ground::Relief(relief)) => relief::draw(scene, relief, &view),
            Some(Ground::Lines(lines, barriers)) => {
                barriers.into_iter().for_each(|barriers| draw_barriers(scene, barriers));
                faint(scene, &mut [lines].into_iter(), STREET);
            }
            Some(Ground::Areas(barriers)) => draw_barriers(scene, barriers),
            None => {}
        }
        let mut taken = graticule::draw(scene, &view, finish.degrees);
        let mut visible = visible(content.map.points, &view);
        if let Some(weights) = content.map.weights {
            visible.par_sort_by(|a, b| weights[b.0].total_cmp(&weights[a.0]));
        }
        let is_shown = |mark: &&Mark| if mark.named { finish.marks } else { spacing < CROWDED };
        let marks: Vec<&Mark> = content.marks.iter().filter(is_shown).collect();
        let label = content.map.label.filter(|_| finish.names);
        let few = visible.len() <= MOST_LABELLED;
        let names_all = label.is_some() && (few || content.map.weights.is_some());
        let names_marks = label.is_some() && marks.iter().any(|mark| mark.named);

        let mut ink = (names_all || names_marks).then(|| Canvas::new(view.frame));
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
            taken.push(Rect::around(at, MARK_RADIUS));
        }

        let (Some(label), Some(ink)) = (label, ink) else { return };
        let mut labels = Labels::new(view.frame, taken, ink);
        let named = if names_all { dots.named() } else { &[] };
        // The heaviest places get their names first, and those may cover the dots of lighter ones.
        let (first, others) = named.split_at(dots.prominent.min(named.len()));
        let room = |dot: &Dot| Rect::around(dot.at, dot.radius + 0.5);
        labels.keep_clear(if first.is_empty() { others } else { first }.iter().map(room));
        for &(mark, at) in marks.iter().filter(|(mark, _)| mark.named) {
            labels.add(scene, &label(mark.point), at, MARK_RADIUS + 1.5, MARK_LABEL, true);
        }
        for (rank, &Dot { point, at, radius }) in named.iter().enumerate() {
            if rank > 0 && rank == first.len() {
                labels.keep_clear(others.iter().map(room));
            }
            let (lettering, must) = if rank < first.len() { (CITY_LABEL, true) } else { (LABEL, false) };
            match marks.iter().find(|(mark, _)| mark.point == point) {
                Some((mark, _)) if mark.named => {}
                Some(_) => labels.add(scene, &label(point), at, MARK_RADIUS + 1.0, lettering, must),
                None => labels.add(scene, &label(point), at, radius + 1.0, lettering, must),
            }
        }
    }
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
    let count = match source {
        Source::Edges(edges) => edges.len(),
        Source::Lines(lines) => lines.count(),
        Source::Chosen(_, chosen) => chosen.len(),
    };
    let parts = (0..count).into_par_iter().fold(Vec::new, |mut segments, index| {
        let line = match source {
            Source::Edges(edges) => &edges[index].map(|point| points[point])[..],
            Source::Lines(lines) => lines.get(index),
            Source::Chosen(lines, chosen) => lines.get(chosen[index]),
        };
        line.windows(2).for_each(|pair| view.trace(pair[0], pair[1], &mut segments));
        segments
    });
    parts.collect::<Vec<_>>().concat()
}

/// The median length of a line on the page.
fn usual_length(segments: &[Segment]) -> Option<f32> {
    let mut lengths: Vec<f32> = runs(segments).map(|run| run.iter().copied().map(length).sum()).collect();
    let middle = lengths.len().checked_sub(1)? / 2;
    // Lines of a regular grid run on into each other, so the count of segments sets a limit too.
    let limit = 8000.0 / (segments.len() as f32).sqrt();
    Some(lengths.select_nth_unstable_by(middle, f32::total_cmp).1.min(limit))
}
