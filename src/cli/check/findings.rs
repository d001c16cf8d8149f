//! What `check` found, as words, JSON, a layer and a picture.

use serde_json::json;

use super::places::Places;
use crate::cli::lines::Lines;
use crate::cli::picture::{self, View};
use crate::cli::target::Target;
use crate::cli::{source, words};
use crate::crs::{self, Course, Ruler, Xy};
use crate::failure::{Failure, Result};
use crate::layer::{Column, Content, Value, Values};
use crate::{Detour, Report, draw};

/// How many components a report lists.
const LISTED: usize = 5;

pub(super) struct Findings<'a> {
    pub(super) report: &'a Report,
    pub(super) places: &'a Places,
    pub(super) lines: &'a Lines,
    /// Where links meet the network, in the CRS of the places.
    pub(super) feet: Vec<Xy>,
}

impl Findings<'_> {
    /// The lengths of the links, as users see lengths.
    pub(super) fn link_lengths(&self) -> Vec<f64> {
        let links = self.report.links().iter().zip(&self.feet);
        self.lengths(
            &links.flat_map(|(link, &foot)| [self.places.given()[link.point()], foot]).collect::<Vec<_>>(),
        )
    }

    /// The straight length of each pair in a list of ends.
    fn lengths(&self, ends: &[Xy]) -> Vec<f64> {
        Ruler::new(self.places.crs(), ends).lengths(&consecutive_pairs(ends.len()))
    }

    fn ends(&self, detours: &[Detour]) -> (Vec<usize>, Vec<Xy>) {
        let places: Vec<_> = detours.iter().flat_map(|detour| [detour.from(), detour.to()]).collect();
        let given = places.iter().map(|&place| self.places.given()[place]).collect();
        (places, given)
    }

    fn worst(&self) -> Option<Worst> {
        let detour = self.report.worst()?;
        let (places, ends) = self.ends(std::slice::from_ref(detour));
        let (ids, length) = (self.places.ids(&places, self.lines), self.lengths(&ends)[0]);
        Some(Worst { ids, ends: [ends[0], ends[1]], stretch: detour.stretch(), length })
    }

    pub(super) fn worst_as_json(&self) -> serde_json::Value {
        let Some(Worst { ids, ends, stretch, length }) = self.worst() else { return json!(null) };
        let id = |end: usize| match ids.get(end) {
            Value::Null => json!(null),
            Value::Integer(number) => json!(number),
            Value::Real(number) => json!(number),
            other => json!(source::text(other)),
        };
        json!({
            "from_id": id(0), "to_id": id(1), "stretch": stretch, "length": length,
            "network_length": length * stretch, "from": ends[0], "to": ends[1],
        })
    }

    /// The report for people, without the verdict.
    pub(super) fn in_words(&self, limit: Option<f64>, snapped: bool) -> String {
        let (components, in_metres) = (self.report.components(), self.places.space().is_on_globe());
        let spot =
            |ids: &Values, row: usize, [x, y]: Xy| format!("{} ({x}, {y})", source::text(ids.get(row)));
        if components.len() > 1 {
            let firsts: Vec<_> = components.iter().take(LISTED).map(|places| places[0]).collect();
            let ids = self.places.ids(&firsts, self.lines);
            let mut text = format!("disconnected: {}", words::count(components.len(), "component"));
            for (row, places) in components.iter().take(LISTED).enumerate() {
                let example = spot(&ids, row, self.places.given()[places[0]]);
                text += &format!("\n  {} with {example}", words::count(places.len(), "place"));
            }
            if components.len() > LISTED {
                text += &format!("\n  and {} more, none larger", words::grouped(components.len() - LISTED));
            }
            if let Some(Worst { ids, ends, length, .. }) = self.worst() {
                let (from, to) = (spot(&ids, 0, ends[0]), spot(&ids, 1, ends[1]));
                let gap = words::length(length, in_metres);
                text += &format!(
                    "\nthe nearest places without a route are {gap} apart\n  from {from}\n  to   {to}"
                );
            }
            if !snapped {
                text +=
                    "\nlines join only at shared vertices; --snap DISTANCE also closes gaps at their ends";
            }
            return text;
        }
        let Some(Worst { ids, ends, stretch, length }) = self.worst() else {
            return "no detour: there are fewer than two places".to_owned();
        };
        // Rounding must not hide on which side of the limit it lies.
        let decimals = if limit.is_some_and(|limit| (stretch - limit).abs() < 1e-5) { 12 } else { 6 };
        format!(
            "largest stretch {stretch:.decimals$}: {} by the network for {} in a straight line\n  \
             from {}\n  to   {}",
            words::length(length * stretch, in_metres),
            words::length(length, in_metres),
            spot(&ids, 0, ends[0]),
            spot(&ids, 1, ends[1]),
        )
    }

    pub(super) fn violations(&self, target: &Target, straight: bool) -> Result<Content> {
        let (detours, space) = (self.report.violations(), self.places.space());
        let (places, given) = self.ends(detours);
        let lengths = self.lengths(&given);
        let written = target.way.forward(given);
        if crs::first_lost(&written).is_some() {
            return Err(Failure::new("a violation has no place in the output's coordinate system")
                .cure("choose another --output-crs"));
        }
        let working: Vec<_> = places.iter().map(|&place| self.report.position(place)).collect();
        let to_output = |working: &[Xy]| target.way.forward(self.places.adopt(&space.unproject(working)));
        let course = Course { space, output: target.crs.as_ref(), to_output: &to_output, straight };
        let geometry = course.draw(&working, &written, &consecutive_pairs(places.len()));

        let ids = self.places.ids(&places, self.lines);
        let at_end = |end: usize| ids.take((end..places.len()).step_by(2).map(Some));
        let real = |value: fn(f64, f64) -> f64| {
            let values = detours.iter().zip(&lengths).map(|(pair, &length)| value(pair.stretch(), length));
            // A gap between components has no stretch and no network length.
            Values::Real(values.map(|value| value.is_finite().then_some(value)).collect())
        };
        let fields = [
            ("from_id", at_end(0)),
            ("to_id", at_end(1)),
            ("stretch", real(|stretch, _| stretch)),
            ("length", real(|_, length| length)),
            ("network_length", real(|stretch, length| stretch * length)),
        ];
        let fields = fields.map(|(name, values)| Column { name: name.to_owned(), values }).into();
        Ok(Content { geometry, ids: None, fields })
    }

    pub(super) fn paint(&self, limit: Option<f64>, names: Option<&Column>) -> draw::Picture {
        let (report, places) = (self.report, self.places);
        let view = View::new(places.crs(), places.given());
        let positions = view.positions(places.given());
        let vertices = view.positions(&places.adopt(&self.lines.vertices));
        let lines = self.lines.split(&vertices).map(picture::finite).collect();
        let links = report.links().iter().zip(view.positions(&self.feet));
        let links = links.map(|(link, foot)| [positions[link.point()], foot]).collect();
        let route = view.positions(&places.adopt(&places.space().unproject(report.route())));
        let route: Vec<_> = picture::finite(&route).collect();
        let worst =
            report.worst().zip(self.worst()).map(|(detour, Worst { stretch, length, .. })| draw::Detour {
                from: detour.from(),
                to: detour.to(),
                stretch,
                distance: length,
                network_distance: length * stretch,
                route: &route,
            });
        let check =
            draw::Check { lines: &lines, links: &links, components: report.components(), worst, limit };
        let label = places.points().zip(names).map(|(points, names)| picture::labeller(points, names));
        let map = draw::Map {
            title: &self.lines.sources[0].layer.name,
            space: view.space,
            points: &positions,
            distinct: report.place_count(),
            label: label.as_ref().map(|label| label as &dyn Fn(usize) -> String),
        };
        draw::check(&map, &check)
    }
}

/// The pair with the largest stretch, as users see it.
struct Worst {
    ids: Values,
    ends: [Xy; 2],
    stretch: f64,
    length: f64,
}

fn consecutive_pairs(count: usize) -> Vec<[usize; 2]> {
    (0..count).step_by(2).map(|first| [first, first + 1]).collect()
}
