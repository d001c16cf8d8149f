//! The lines of one or several layers, gathered in one coordinate system.

use std::collections::HashMap;

use super::monitor::Monitor;
use super::points::CHECK_SYSTEMS;
use super::source::{self, Source};
use crate::crs::{self, Crs, Reprojection, Space, Xy};
use crate::failure::{Cure, Failure, Result, Warning};
use crate::layer::{Value, Values};
use crate::polylines::Polylines;
use crate::spanner::Error;
use crate::words;

const KIND: &str = "kind";
const FROM_ID: &str = "from_id";
/// The fields that are read from every layer of lines that has them. They name the ends of lines, and tell which
/// lines were built onto others and which are bridges.
pub(crate) const LINE_FIELDS: [&str; 6] =
    [FROM_ID, "to_id", KIND, "tier", BRIDGE_FIELDS[0], BRIDGE_FIELDS[1]];
/// The fields that mark a line as a bridge or a tunnel, as in OpenStreetMap.
const BRIDGE_FIELDS: [&str; 2] = ["bridge", "tunnel"];
/// The same for streets, whose ends need no names. `mst` tells the layers of geospanner, and takes less memory.
pub(crate) const STREET_FIELDS: [&str; 2] = [KIND, "mst"];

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
    /// The lines in `crs`.
    pub(super) polylines: Polylines,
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
            warn_of_bridges(source, monitor);
            vertices.extend(reprojection.forward(lines.vertices().to_vec()));
            for (line, feature) in features.into_iter().enumerate() {
                starts.push(starts[origins.len()] + lines.parts(line).map(<[Xy]>::len).sum::<usize>());
                origins.push(Origin { source: index, feature });
            }
        }
        let lines = Self { sources, origins, crs, polylines: Polylines { vertices, starts } };
        if lines.origins.is_empty() {
            return Err(Failure::new("the network has no lines")
                .in_file(lines.name())
                .cure("give a layer of LineStrings, or choose another layer of this file"));
        }
        let name = lines.crs.as_ref().map(Crs::to_string).unwrap_or_default();
        lines.all_placed(lines.vertices(), &name, CHECK_SYSTEMS)?;
        Ok(lines)
    }

    /// The indices of the lines whose field `bridge` or `tunnel` is set.
    pub(super) fn bridges(&self) -> Vec<usize> {
        const NOT_SET: [&str; 8] = ["", "no", "n", "false", "f", "0", "none", "nan"];
        let is_set = |value| !NOT_SET.contains(&super::source::text(value).trim().to_lowercase().as_str());
        let fields: Vec<_> =
            self.sources.iter().map(|source| BRIDGE_FIELDS.map(|name| source.find(name))).collect();
        let is_bridge = |&line: &usize| {
            let Origin { source, feature } = self.origins[line];
            fields[source].iter().flatten().any(|field| is_set(field.values.get(feature)))
        };
        (0..self.origins.len()).filter(is_bridge).collect()
    }

    /// The files as messages name them.
    pub(super) fn name(&self) -> String {
        self.sources.iter().map(|source| source.name.as_str()).collect::<Vec<_>>().join(", ")
    }

    /// For each line that `build` or `plan` has written, the index of its layer.
    pub(super) fn additions(&self) -> Vec<Option<u32>> {
        let is_own = |kind: Value| matches!(kind, Value::Text("edge" | "link" | "ferry"));
        // Other layers have a field of this name too, in which a ferry is one of many kinds of road.
        let has_only_own = |kinds: &Values| {
            (0..kinds.len())
                .map(|row| kinds.get(row))
                .all(|kind| is_own(kind) || source::text(kind).is_empty())
        };
        let kinds = Vec::from_iter(self.sources.iter().map(|source| {
            let kinds = &source.find(KIND)?.values;
            (source.find(FROM_ID).or(source.find("mst")).is_some() || has_only_own(kinds)).then_some(kinds)
        }));
        let addition = |origin: &Origin| {
            is_own(kinds[origin.source]?.get(origin.feature)).then_some(origin.source as u32)
        };
        self.origins.iter().map(addition).collect()
    }

    pub(super) fn vertices(&self) -> &[Xy] {
        &self.polylines.vertices
    }

    /// The start and the end of each line in turn, out of all vertices in any coordinates.
    pub(super) fn ends(&self, vertices: &[Xy]) -> Vec<Xy> {
        self.polylines.ends().map(|end| vertices[end]).collect()
    }

    /// The vertices as the engine takes them.
    pub(super) fn project(&self, space: &Space) -> Result<Vec<Xy>> {
        let working = space.project(self.vertices());
        self.all_placed(&working, &space.name(), Cure::ChoosePlane)?;
        Ok(working)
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
            Error::CostsTooUneven => Some(
                Failure::new(error)
                    .in_file(self.name())
                    .cure("remove lines and points that are immensely far off, and closed lines instead of giving them a huge cost"),
            ),
            Error::EmptyNetwork => Some(Failure::new(error).in_file(self.name())),
            _ => None,
        }
    }

    fn all_placed(&self, converted: &[Xy], target: &str, cure: impl Into<Cure>) -> Result<()> {
        let Some(vertex) = crs::first_unplaced(converted) else { return Ok(()) };
        let line = self.polylines.line_of(vertex);
        Err(self.fault(line, format!("a vertex of this line has no place in {target}")).cure(cure))
    }

    pub(super) fn fault(&self, line: usize, cause: impl std::fmt::Display) -> Failure {
        let Origin { source, feature } = self.origins[line];
        Failure::new(cause).in_file(&self.sources[source].name).at(format!("feature {}", feature + 1))
    }
}

/// Heights play no part in joining lines, so a bridge with a vertex above the road below becomes a junction.
fn warn_of_bridges(source: &Source, monitor: &dyn Monitor) {
    /// Less is taken for noise in the heights.
    const CLEARANCE: f64 = 2.0;
    let geometry = &source.layer.geometry;
    if !geometry.has_heights() {
        return;
    }
    let (mut first_at, mut bridges) = (HashMap::new(), Vec::new());
    for (vertex, position) in geometry.vertices().iter().enumerate() {
        let Some(height) = geometry.height(vertex) else { continue };
        let key = position.map(|value| (value + 0.0).to_bits());
        let (first, its_height, is_counted) = first_at.entry(key).or_insert((vertex, height, false));
        if (height - *its_height).abs() >= CLEARANCE && !std::mem::replace(is_counted, true) {
            bridges.push([*first, vertex]);
        }
    }
    let Some(&[first, second]) = bridges.first() else { return };
    let ([a, b], [x, y]) =
        ([first, second].map(|at| geometry.feature_of(at) + 1), geometry.vertices()[first]);
    let cause = format!(
        "lines share a vertex at different heights, and join there all the same ({}; the first is at ({x}, {y}), in \
         features {a} and {b})",
        words::count(bridges.len(), "spot"),
    );
    monitor.warn(
        Warning::new(cause)
            .in_file(&source.name)
            .cure("at a bridge, remove that vertex from one of the lines"),
    );
}
