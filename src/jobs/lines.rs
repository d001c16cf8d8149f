//! One or several layers of lines made ready for the engine as one network.

use std::collections::HashMap;

use super::monitor::Monitor;
use super::points::{CHECK_SYSTEMS, Points};
use super::settings::Distance;
use super::source::Source;
use crate::crs::{self, Crs, Reprojection, Scale, Space, Xy};
use crate::failure::{Cure, Failure, Result, Warning};
use crate::spanner::{Error, Link, Network, SnapRange};
use crate::words;

/// Where a line came from.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) struct Origin {
    pub(super) source: usize,
    pub(super) feature: usize,
}

/// Each part of a MultiLineString is a line, but parts that were cut at 180° are one again.
pub(super) struct Lines {
    pub(super) sources: Vec<Source>,
    pub(super) origins: Vec<Origin>,
    pub(super) crs: Option<Crs>,
    /// The vertices of all lines, in `crs`.
    pub(super) vertices: Vec<Xy>,
    /// Where each line starts in `vertices`, and where the last one ends.
    starts: Vec<usize>,
}

impl Lines {
    /// Gathers the layers' lines in one CRS.
    pub(super) fn new(sources: Vec<Source>, crs: Option<Crs>, monitor: &dyn Monitor) -> Result<Self> {
        let (mut origins, mut vertices, mut starts) = (Vec::new(), Vec::new(), vec![0]);
        for (index, source) in sources.iter().enumerate() {
            let (lines, features) = crs::rejoin(source.crs.as_ref(), &source.layer.geometry);
            let reprojection = monitor
                .warned(|warnings| {
                    Reprojection::new(source.crs.as_ref(), crs.as_ref(), lines.vertices(), warnings)
                })
                .map_err(|failure| failure.in_file(&source.name))?;
            let geometry = &source.layer.geometry;
            if let Some(feature) =
                (0..geometry.len()).find(|&feature| geometry.parts(feature).any(|part| part.len() < 2))
            {
                let name = &source.name;
                monitor.warn(Warning::new(format!(
                    "{name}: skipped lines of a single vertex (the first is feature {})",
                    feature + 1
                )));
            }
            vertices.extend(reprojection.forward(lines.vertices().to_vec()));
            for (line, feature) in features.into_iter().enumerate() {
                starts.push(starts[origins.len()] + lines.parts(line).map(<[Xy]>::len).sum::<usize>());
                origins.push(Origin { source: index, feature });
            }
        }
        let lines = Self { sources, origins, crs, vertices, starts };
        if lines.origins.is_empty() {
            return Err(Failure::new("the network has no lines")
                .in_file(lines.name())
                .cure("give a layer of LineStrings, or choose another layer of this file"));
        }
        let name = lines.crs.as_ref().map(Crs::to_string).unwrap_or_default();
        lines.all_placed(&lines.vertices, &name, CHECK_SYSTEMS)?;
        Ok(lines)
    }

    /// The files as messages name them.
    pub(super) fn name(&self) -> String {
        self.sources.iter().map(|source| source.name.as_str()).collect::<Vec<_>>().join(", ")
    }

    /// Splits the vertices, in any coordinates, into lines.
    pub(super) fn split<'a>(&'a self, vertices: &'a [Xy]) -> impl Iterator<Item = &'a [Xy]> {
        self.starts.windows(2).map(|span| &vertices[span[0]..span[1]])
    }

    /// The start and the end of each line in turn.
    pub(super) fn ends(&self) -> Vec<Xy> {
        self.ends_of(&self.vertices)
    }

    fn ends_of(&self, vertices: &[Xy]) -> Vec<Xy> {
        self.split(vertices).flat_map(|line| [line[0], line[line.len() - 1]]).collect()
    }

    /// The vertices as the engine takes them.
    pub(super) fn project(&self, space: &Space) -> Result<Vec<Xy>> {
        let working = space.project(&self.vertices);
        self.all_placed(&working, &space.name(), Cure::ChoosePlane)?;
        Ok(working)
    }

    /// The engine's network. `snap` is on the ground, so each line end reaches as far as the map's scale there says.
    pub(super) fn network(&self, working: &[Xy], space: &Space, snap: Option<Distance>) -> Result<Network> {
        let network = Network::new(self.split(working));
        let Some(snap @ (Distance::Metres(distance) | Distance::Bare(distance))) = snap else {
            return Ok(network);
        };
        let range = |scale: Scale| SnapRange {
            longest: distance / scale.least,
            shortest: distance / scale.most,
            direction: scale.direction,
        };
        match (space.scales(&self.ends_of(working)), snap) {
            (Some(_), _) if distance == 0.0 => Ok(network),
            (Some(scales), _) => Ok(network.snap_within(scales.into_iter().map(range).collect())),
            (None, Distance::Bare(_)) => Ok(network.snap(distance)),
            (None, Distance::Metres(_)) => {
                Err(Failure::new("the snap distance has a unit, but that of the coordinates is unknown")
                    .in_file(self.name())
                    .cure(Cure::UseBareSnap)
                    .or_cure(Cure::AssignCrs))
            }
        }
    }

    /// Where links meet the network, in its CRS. A foot on a vertex has that vertex's very
    /// coordinates, so that other tools see the two joined.
    pub(super) fn feet(&self, links: &[Link], working: &[Xy], space: &Space) -> Vec<Xy> {
        let feet: Vec<_> = links.iter().map(Link::foot).collect();
        if feet.is_empty() || space.is_own_plane() {
            return feet;
        }
        let key = |point: &Xy| point.map(|value| (value + 0.0).to_bits());
        let mut known: HashMap<_, _> = feet.iter().map(key).zip(space.unproject(&feet)).collect();
        for (vertex, &given) in working.iter().zip(&self.vertices) {
            known.entry(key(vertex)).and_modify(|foot| *foot = given);
        }
        feet.iter().map(|foot| known[&key(foot)]).collect()
    }

    /// Warns of points that lie far off: by a tenth of the network's width, or ten of its average lines.
    /// `lengths` are those of the links, as users see them.
    pub(super) fn warn_of_far_points(
        &self,
        points: &Points,
        working: &[Xy],
        links: &[Link],
        lengths: &[f64],
        monitor: &dyn Monitor,
    ) {
        if links.is_empty() {
            return;
        }
        let span = |a: Xy, b: Xy| points.space.distance(a, b);
        let width = working.iter().map(|&vertex| span(working[0], vertex)).fold(0.0, f64::max);
        let total: f64 =
            self.split(working).flat_map(|line| line.windows(2)).map(|step| span(step[0], step[1])).sum();
        let far = (width / 10.0).min(10.0 * total / self.origins.len() as f64);
        let strays = || links.iter().zip(lengths).filter(|(link, _)| link.length() > far);
        if let Some((link, &length)) = strays().max_by(|a, b| a.1.total_cmp(b.1)) {
            monitor.warn(Warning::new(format!(
                "{}: {} far from the network; the farthest, feature {}, is {} off, and its straight \
                 link counts in every trip",
                points.source.name,
                words::count(strays().count(), "point"),
                points.rows[link.point()] + 1,
                words::MESSAGE.length(length, points.space.is_on_globe()),
            )));
        }
    }

    /// The engine's refusal, if it is about the lines, in terms of the user's files.
    pub(super) fn explain(&self, error: &Error) -> Option<Failure> {
        match *error {
            Error::InvalidLine { line } => Some(
                self.fault(
                    line,
                    "a vertex of this line is too large, or too close to another, to measure from",
                )
                .cure("remove it if it stands for a missing value, or scale the coordinates"),
            ),
            Error::EmptyNetwork => Some(Failure::new(error).in_file(self.name())),
            _ => None,
        }
    }

    fn all_placed(&self, converted: &[Xy], target: &str, cure: impl Into<Cure>) -> Result<()> {
        let Some(vertex) = crs::first_unplaced(converted) else { return Ok(()) };
        let line = self.starts.partition_point(|&start| start <= vertex) - 1;
        Err(self.fault(line, format!("a vertex of this line has no place in {target}")).cure(cure))
    }

    fn fault(&self, line: usize, cause: impl std::fmt::Display) -> Failure {
        let Origin { source, feature } = self.origins[line];
        Failure::new(cause).in_file(&self.sources[source].name).at(format!("feature {}", feature + 1))
    }
}
