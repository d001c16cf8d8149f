//! The engine's report in terms of the user's layers: a summary, a layer of violations and a picture.

use serde_json::json;

use super::places::Places;
use super::sites;
use super::summary::{Mean, MeanByTrips, NearMiss, Pair, Place, Summary, distance_fields};
use crate::crs::{self, EdgeShaper, Ruler, Xy};
use crate::draw;
use crate::failure::{Cure, Failure, Result};
use crate::jobs::ground::Paint;
use crate::jobs::monitor::Monitor;
use crate::jobs::network::WorkingNetwork;
use crate::jobs::picture::{self, View};
use crate::jobs::settings::Distance;
use crate::jobs::source;
use crate::jobs::summary::Surface;
use crate::jobs::target::{OutputLayer, Target};
use crate::jobs::weights;
use crate::layer::{Column, Content, Value, Values};
use crate::spanner::{self, Detour, Link, Report};

/// How many components a summary lists.
const LISTED: usize = 5;
/// A wider gap between two lines is taken to be meant: in metres, or without a CRS in mean lengths of a line.
const WIDEST_GAP: f64 = 2.0;
const WIDEST_GAP_IN_LINES: f64 = 0.01;

pub(super) struct Findings<'a> {
    report: &'a Report,
    places: &'a Places,
    network: &'a WorkingNetwork,
    /// Where links meet the network, in the CRS of the places.
    feet: Vec<Xy>,
    /// The worst pairs at distinct sites, if those were asked for.
    sites: Option<Vec<Detour>>,
    /// Whether trips are measured against routes on a ground, and whether by their costs.
    is_along: bool,
    has_costs: bool,
}

impl<'a> Findings<'a> {
    pub(super) fn new(
        report: &'a Report,
        places: &'a Places,
        network: &'a WorkingNetwork,
        top: Option<usize>,
        monitor: &dyn Monitor,
    ) -> Self {
        let (links, ground) = (report.links(), places.ground());
        let feet = places.spots(network, &links.iter().map(Link::foot).collect::<Vec<_>>());
        if let Some(points) = places.points() {
            network.warn_of_far_points(points, links, &points.link_lengths(links, &feet), monitor);
        }
        Self {
            report,
            places,
            network,
            feet,
            sites: top.map(|count| sites::worst(report, places.space(), count)),
            is_along: ground.for_engine().is_some(),
            has_costs: ground.has_costs(),
        }
    }

    /// The straight length of each pair in a list of ends, as users see it.
    fn lengths(&self, ends: &[Xy]) -> Vec<f64> {
        Ruler::lengths_of_pairs(self.places.crs(), ends)
    }

    /// Some places, whose ids are all of one type.
    fn named(&self, places: &[usize]) -> Vec<Place> {
        let ids = self.places.ids(places, &self.network.lines);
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

    /// The distance and the network distance of each trip, as users see them. The engine's lengths are scaled as
    /// the straight line between the two places is.
    fn distances(&self, detours: &[Detour]) -> Vec<[f64; 2]> {
        let ends = detours.iter().flat_map(|it| [it.from(), it.to()]).map(|place| self.places.given()[place]);
        let convert = |(detour, straight): (&Detour, f64)| {
            let (distance, trip) = (detour.distance(), detour.network_distance().max(detour.distance()));
            if self.has_costs {
                return [distance, trip];
            }
            let working = self
                .places
                .space()
                .distance(self.report.position(detour.from()), self.report.position(detour.to()));
            let length = if self.is_along { straight * (distance / working) } else { straight };
            [length, length * (trip / distance)]
        };
        detours.iter().zip(self.lengths(&ends.collect::<Vec<_>>())).map(convert).collect()
    }

    fn pair(&self, detour: Option<&Detour>) -> Option<Pair> {
        let detour = *detour?;
        let [from, to] = <[Place; 2]>::try_from(self.named(&[detour.from(), detour.to()])).ok()?;
        let [distance, network_distance] = self.distances(&[detour])[0];
        Some(Pair { from, to, stretch: detour.stretch(), distance, network_distance })
    }

    fn near_miss(&self) -> Option<NearMiss> {
        let (network, space) = (self.network, self.places.space());
        let located = |spots: &[Xy]| self.places.spots(network, spots);
        match self.report.near_miss? {
            spanner::NearMiss::Crossing(spot) => Some(NearMiss::Crossing(located(&[spot])[0])),
            spanner::NearMiss::Gap(ends) => {
                let ends = located(&ends);
                let widest = if space.is_on_globe() {
                    WIDEST_GAP
                } else {
                    WIDEST_GAP_IN_LINES * network.mean_length(space)
                };
                let width = self.lengths(&ends)[0];
                (width <= widest).then_some(NearMiss::Gap { at: ends[0], width })
            }
        }
    }

    pub(super) fn summary(
        &self,
        limit: Option<f64>,
        allowance: Option<Distance>,
        has_trips: bool,
    ) -> Summary {
        let (report, components) = (self.report, self.report.components());
        let examples: Vec<_> = components.iter().take(LISTED).map(|places| places[0]).collect();
        Summary {
            places: report.place_count(),
            polygons: self.places.points().map_or(0, |points| points.source.polygons),
            lines: self.network.lines.origins.len(),
            components: components.len(),
            largest_components: components.iter().map(Vec::len).zip(self.named(&examples)).collect(),
            unreachable: self.places.points().map_or_else(Vec::new, |points| points.unreachable(components)),
            max_stretch: report.max_stretch(),
            worst: self.pair(report.worst()),
            worst_within_components: self.pair(report.worst_within_components()),
            mean: Mean::of(report),
            mean_by_trips: has_trips.then(|| MeanByTrips {
                stretch: report.mean_stretch_by_trips(),
                is_estimated: report.is_mean_by_trips_estimated(),
            }),
            top: self
                .sites
                .as_ref()
                .map(|sites| sites.iter().filter_map(|site| self.pair(Some(site))).collect()),
            near_miss: self.near_miss(),
            limit,
            allowance: allowance.map(Distance::number),
            is_along: self.is_along,
            has_costs: self.has_costs,
            surface: Surface::of(self.places.space()),
        }
    }

    pub(super) fn violations(&self, target: &Target, straight: bool) -> Result<OutputLayer> {
        let (detours, space) =
            (self.sites.as_deref().unwrap_or(self.report.violations()), self.places.space());
        let places: Vec<_> = detours.iter().flat_map(|detour| [detour.from(), detour.to()]).collect();
        let given: Vec<_> = places.iter().map(|&place| self.places.given()[place]).collect();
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

        let ids = self.places.ids(&places, &self.network.lines);
        let at_end = |end: usize| ids.take((end..places.len()).step_by(2).map(Some));
        // A gap between components has no stretch and no network distance.
        let real = |values: &mut dyn Iterator<Item = f64>| {
            Values::Real(values.map(|it| it.is_finite().then_some(it)).collect())
        };
        let (distances, names) = (self.distances(detours), distance_fields(self.has_costs));
        let fields = [
            ("from_id", at_end(0)),
            ("to_id", at_end(1)),
            ("stretch", real(&mut detours.iter().map(Detour::stretch))),
            (names[0], real(&mut distances.iter().map(|pair| pair[0]))),
            (names[1], real(&mut distances.iter().map(|pair| pair[1]))),
        ];
        let ranks = self
            .sites
            .as_ref()
            .map(|sites| ("rank", Values::Integer((1..=sites.len() as i64).map(Some).collect())));
        let fields =
            fields.into_iter().chain(ranks).map(|(name, values)| Column::new(name, values)).collect();
        Ok(target.layer(Content { geometry, ids: None, fields }))
    }

    pub(super) fn paint(
        &self,
        limit: Option<f64>,
        allowance: Option<Distance>,
        names: Option<&Column>,
    ) -> draw::Picture {
        let (report, places) = (self.report, self.places);
        let view = View::new(places.crs(), places.given());
        let positions = view.positions(places.given());
        let vertices = view.positions(&places.in_own_crs(self.network.lines.vertices()));
        let [lines, dropped] = self.network.drawn(&vertices, places.space(), places.points());
        drop(vertices);
        let links = report.links().iter().zip(view.positions(&self.feet));
        let links = links.map(|(link, foot)| [positions[link.point()], foot]).collect();
        let [route, best_route] = [report.route(), report.best_route()].map(|route| {
            picture::finite(&view.positions(&places.in_own_crs(&places.space().unproject(route))))
                .collect::<Vec<_>>()
        });
        let worst = report.worst().map(|detour| {
            let [distance, network_distance] = self.distances(&[*detour])[0];
            draw::Detour {
                from: detour.from(),
                to: detour.to(),
                stretch: detour.stretch(),
                distance,
                network_distance,
                route: &route,
                best_route: &best_route,
                has_costs: self.has_costs,
            }
        });
        let components = if report.max_stretch().is_none() { report.components() } else { &[] };
        let site = |pair: &Detour| draw::Site { ends: [pair.from(), pair.to()], stretch: pair.stretch() };
        let sites: Vec<_> = self.sites.iter().flatten().map(site).collect();
        let weights = places.points().and_then(weights::for_map);
        let check = draw::Check {
            sites: &sites,
            lines: &lines,
            dropped: &dropped,
            links: &links,
            components,
            worst,
            limit,
        };
        let label = places.points().zip(names).map(|(points, names)| picture::labeller(points, names));
        let map = draw::Map {
            weights: weights.as_deref(),
            title: places.decor().title(&self.network.lines.sources[0].layer.name),
            background: places.decor().background.as_ref(),
            space: view.space,
            points: &positions,
            distinct: report.place_count(),
            label: label.as_ref().map(|label| label as &dyn Fn(usize) -> String),
            ground: None,
            allowance: picture::allowance(allowance, self.has_costs),
        };
        let paint: Paint<'_> = &|ground| draw::check(&draw::Map { ground, ..map }, &check);
        places
            .points()
            .map_or_else(|| paint(None), |it| places.ground().draw(it, &self.network.working, &view, paint))
    }
}

fn consecutive_pairs(count: usize) -> Vec<[usize; 2]> {
    (0..count).step_by(2).map(|first| [first, first + 1]).collect()
}
