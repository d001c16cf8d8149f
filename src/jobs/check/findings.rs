//! The engine's report in terms of the user's layers: a summary, a layer of violations and a picture.

use serde_json::json;

use super::places::Places;
use super::summary::{Pair, Place, Summary};
use crate::crs::{self, EdgeShaper, Ruler, Xy};
use crate::draw;
use crate::failure::{Cure, Failure, Result, Warning};
use crate::jobs::lines::Lines;
use crate::jobs::monitor::Monitor;
use crate::jobs::picture::{self, View};
use crate::jobs::source;
use crate::jobs::summary::Surface;
use crate::jobs::target::{OutputLayer, Target};
use crate::layer::{Column, Content, Value, Values};
use crate::spanner::Report;

/// How many components a summary lists.
const LISTED: usize = 5;

pub(super) struct Findings<'a> {
    report: &'a Report,
    places: &'a Places,
    lines: &'a Lines,
    /// Where links meet the network, in the CRS of the places.
    feet: Vec<Xy>,
}

impl<'a> Findings<'a> {
    /// `working` holds the vertices of the lines as the engine took them.
    pub(super) fn new(
        report: &'a Report,
        places: &'a Places,
        lines: &'a Lines,
        working: &[Xy],
        monitor: &dyn Monitor,
    ) -> Self {
        let links = report.links();
        let feet = places.in_own_crs(&lines.feet(links, working, places.space()));
        let findings = Self { report, places, lines, feet };
        if let Some(points) = places.points() {
            let ends = links
                .iter()
                .zip(&findings.feet)
                .flat_map(|(link, &foot)| [places.given()[link.point()], foot]);
            lines.warn_of_far_points(
                points,
                working,
                links,
                &findings.lengths(&ends.collect::<Vec<_>>()),
                monitor,
            );
        }
        findings
    }

    /// The straight length on the ground of each pair in a list of ends.
    fn lengths(&self, ends: &[Xy]) -> Vec<f64> {
        Ruler::new(self.places.crs(), ends).lengths(&consecutive_pairs(ends.len()))
    }

    /// Some places, whose ids are all of one type.
    fn named(&self, places: &[usize]) -> Vec<Place> {
        let ids = self.places.ids(places, self.lines);
        let place = |(row, &place): (usize, &usize)| {
            let name = source::text(ids.get(row));
            let id = match ids.get(row) {
                Value::Null => json!(null),
                Value::Integer(number) => json!(number),
                Value::Real(number) => json!(number),
                _ => json!(name),
            };
            Place { id, name, position: self.places.given()[place] }
        };
        places.iter().enumerate().map(place).collect()
    }

    fn worst(&self) -> Option<Pair> {
        let detour = self.report.worst()?;
        let [from, to] = <[Place; 2]>::try_from(self.named(&[detour.from(), detour.to()])).ok()?;
        let length = self.lengths(&[from.position, to.position])[0];
        Some(Pair { from, to, stretch: detour.stretch(), length })
    }

    pub(super) fn summary(&self, limit: Option<f64>) -> Summary {
        let components = self.report.components();
        let examples: Vec<_> = components.iter().take(LISTED).map(|places| places[0]).collect();
        Summary {
            places: self.report.place_count(),
            lines: self.lines.origins.len(),
            components: components.len(),
            largest_components: components.iter().map(Vec::len).zip(self.named(&examples)).collect(),
            max_stretch: self.report.max_stretch(),
            worst: self.worst(),
            limit,
            surface: Surface::of(self.places.space()),
        }
    }

    pub(super) fn violations(
        &self,
        target: &Target,
        straight: bool,
        monitor: &dyn Monitor,
    ) -> Result<OutputLayer> {
        if !self.report.violations_complete() {
            let cause =
                "so many places have detours that the violations are a selection, led by the worst of all";
            monitor.warn(Warning::new(cause));
        }
        let (detours, space) = (self.report.violations(), self.places.space());
        let places: Vec<_> = detours.iter().flat_map(|detour| [detour.from(), detour.to()]).collect();
        let given: Vec<_> = places.iter().map(|&place| self.places.given()[place]).collect();
        let lengths = self.lengths(&given);
        let written = target.reprojection.forward(given);
        if crs::first_unplaced(&written).is_some() {
            return Err(Failure::new("a violation has no place in the output's coordinate system")
                .cure(Cure::ChooseOutputCrs));
        }
        let working: Vec<_> = places.iter().map(|&place| self.report.position(place)).collect();
        let to_output =
            |working: &[Xy]| target.reprojection.forward(self.places.in_own_crs(&space.unproject(working)));
        let shaper = EdgeShaper { space, output: target.crs.as_ref(), to_output: &to_output, straight };
        let geometry = shaper.lines(&working, &written, &consecutive_pairs(places.len()));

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
        Ok(target.layer(Content { geometry, ids: None, fields }))
    }

    pub(super) fn paint(&self, limit: Option<f64>, names: Option<&Column>) -> draw::Picture {
        let (report, places) = (self.report, self.places);
        let view = View::new(places.crs(), places.given());
        let positions = view.positions(places.given());
        let vertices = view.positions(&places.in_own_crs(&self.lines.vertices));
        let lines = self.lines.split(&vertices).map(picture::finite).collect();
        let links = report.links().iter().zip(view.positions(&self.feet));
        let links = links.map(|(link, foot)| [positions[link.point()], foot]).collect();
        let route = view.positions(&places.in_own_crs(&places.space().unproject(report.route())));
        let route: Vec<_> = picture::finite(&route).collect();
        let worst =
            report.worst().zip(self.worst()).map(|(detour, Pair { stretch, length, .. })| draw::Detour {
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

fn consecutive_pairs(count: usize) -> Vec<[usize; 2]> {
    (0..count).step_by(2).map(|first| [first, first + 1]).collect()
}
