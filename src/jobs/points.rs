//! A layer of points made ready for the engine.

use std::collections::HashSet;

use super::doubts;
use super::monitor::Monitor;
use super::source::Source;
use super::summary::PointCounts;
use crate::crs::{Crs, MetricRequest, Reprojection, Ruler, Space, Xy};
use crate::failure::{Cure, Failure, Result, Warnings};
use crate::layer::{Geometry, Shape};
use crate::spanner::{Error, Link, Metric};
use crate::words;

/// Each member of a MultiPoint is a point; points are numbered in the order of the file.
pub(super) struct Points {
    pub(super) source: Source,
    /// The feature that each point belongs to.
    pub(super) rows: Vec<usize>,
    pub(super) space: Space,
    /// From the layer's CRS to that of the space, which is the network's where there is one.
    pub(super) reprojection: Reprojection,
    /// The points as the engine takes them.
    pub(super) working: Vec<Xy>,
}

pub(super) const CHECK_SYSTEMS: &str = "check that the layers' coordinate systems are right";

impl Points {
    /// Points that move to the CRS of a network with these vertices, where its segments are straight.
    pub(super) fn on_network(
        source: Source,
        crs: Option<&Crs>,
        network: &[Xy],
        metric: &MetricRequest,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        Self::new(source, crs, monitor, |places, warnings| {
            Space::choose(crs, metric, places, network, warnings)
        })
    }

    /// Points that move to a CRS, and from there to the space that is chosen for them.
    pub(super) fn new(
        source: Source,
        crs: Option<&Crs>,
        monitor: &dyn Monitor,
        choose_space: impl FnOnce(&[Xy], &mut Warnings) -> Result<Space>,
    ) -> Result<Self> {
        doubts::warn_of_placeholders(&source, monitor);
        let geometry = &source.layer.geometry;
        let rows = (0..geometry.len()).flat_map(|row| geometry.parts(row).map(move |_| row)).collect();
        let prepared = monitor.warned(|warnings| {
            let reprojection = Reprojection::new(source.crs.as_ref(), crs, source.vertices(), warnings)?;
            let name = crs.map(Crs::to_string).unwrap_or_default();
            let places =
                source.placed(reprojection.forward(source.vertices().to_vec()), &name, CHECK_SYSTEMS)?;
            let space = choose_space(&places, warnings)?;
            let working = source.placed(space.project(&places), &space.name(), Cure::ChoosePlane)?;
            Ok((reprojection, space, working))
        });
        let (reprojection, space, working) = prepared.map_err(|failure| failure.in_file(&source.name))?;
        Ok(Self { source, rows, space, reprojection, working })
    }

    /// Leaves out the points that are not marked. A feature that loses all its points has no location any more.
    pub(super) fn retain(&mut self, is_kept: &[bool]) {
        let (old, mut new) = (&self.source.layer.geometry, Geometry::new(Shape::Point));
        for feature in 0..old.len() {
            for point in old.vertex_range(feature).filter(|&point| is_kept[point]) {
                new.push_positions([old.position(point)]);
            }
            new.end_feature();
        }
        self.source.layer.geometry = new;
        let kept = self.rows.iter().zip(&self.working).zip(is_kept).filter(|it| *it.1);
        (self.rows, self.working) = kept.map(|((&row, &spot), _)| (row, spot)).unzip();
    }

    /// From the engine's coordinates to the layer's.
    pub(super) fn unproject(&self, working: &[Xy]) -> Vec<Xy> {
        self.reprojection.backward(&self.space.unproject(working))
    }

    /// The lengths that users see of links whose `feet` are in the layer's CRS.
    pub(super) fn link_lengths(&self, links: &[Link], feet: &[Xy]) -> Vec<f64> {
        let ends =
            links.iter().zip(feet).flat_map(|(link, &foot)| [self.source.vertices()[link.point()], foot]);
        Ruler::lengths_of_pairs(self.source.crs.as_ref(), &ends.collect::<Vec<_>>())
    }

    /// Routes may leave the region of the points, for which the plane was chosen. They are in the engine's coordinates.
    pub(super) fn warn_of_distortion_along<'a>(
        &self,
        routes: impl Iterator<Item = &'a [Xy]>,
        monitor: &dyn Monitor,
    ) {
        if let Some(warning) = self.space.add_distortion_along(routes) {
            monitor.warn(warning.in_file(&self.source.name));
        }
    }

    /// A ruler that measures between the points. It fails if one of them is nowhere on Earth.
    pub(super) fn ruler(&self) -> Result<Ruler> {
        let ruler = Ruler::new(self.source.crs.as_ref(), self.source.vertices());
        match ruler.first_unplaced() {
            Some(point) => Err(self
                .source
                .unplaced(point, "its coordinate system")
                .cure(Cure::SkipInvalid)
                .or_cure(Cure::AssignCrs)
                .or_cure(Cure::AssignNoCrs)),
            None => Ok(ruler),
        }
    }

    /// The engine's refusal, in terms of the user's layer and settings.
    pub(super) fn explain(&self, error: &Error) -> Failure {
        let source = &self.source;
        match *error {
            Error::NotFinite { point } | Error::OutOfRange { point } => {
                let [x, y] = source.vertices()[point];
                source
                    .fault(point, format!("({x:?}, {y:?}) is too large to measure distances from"))
                    .cure("remove it if it stands for a missing value, or scale the coordinates down")
            }
            Error::TooClose { first, second } => {
                let cause =
                    format!("it is too close to feature {} to measure between them", self.rows[first] + 1);
                source.fault(second, cause).cure("make the two equal, or scale the coordinates up")
            }
            Error::TooManyEdges { limit } => {
                Failure::new(format!("the spanner would have more than {}", words::count(limit, "edge")))
                    .in_file(&source.name)
                    .cure(Cure::RaiseStretch)
            }
            Error::TooManyPoints { .. } => {
                Failure::new(error).in_file(&source.name).cure(Cure::UseDefaultAlgorithm)
            }
            Error::Unsupported { .. } if self.space.metric() == Metric::Plane => {
                Failure::new(error).cure(Cure::UseDefaultAlgorithm)
            }
            Error::Unsupported { .. } => {
                Failure::new(error).cure(Cure::UseDefaultAlgorithm).or_cure(Cure::UsePlane.when("for theta"))
            }
            _ => Failure::new(error).in_file(&source.name),
        }
    }

    /// The record numbers, from 1, of the features that have a point outside the first of these groups.
    pub(super) fn unreachable(&self, components: &[Vec<usize>]) -> Vec<usize> {
        // The groups list only the first of the points at each position.
        let position = |point: usize| self.working[point].map(|value| (value + 0.0).to_bits());
        let outside: HashSet<_> = components.iter().skip(1).flatten().map(|&point| position(point)).collect();
        let points =
            (0..self.rows.len()).filter(|&point| !outside.is_empty() && outside.contains(&position(point)));
        let mut records: Vec<_> = points.map(|point| self.rows[point] + 1).collect();
        records.dedup();
        records
    }

    pub(super) fn counts(&self, distinct: usize) -> PointCounts {
        let (skipped, polygons) = (self.source.skipped(), self.source.polygons);
        PointCounts { distinct, duplicates: self.rows.len() - distinct, skipped, polygons }
    }
}
