//! A network as the caller gives it.

use super::snap::SnapRange;
use crate::polylines::Polylines;
use crate::spanner::error::Error;
use crate::spanner::geometry::{Point, embed};
use crate::spanner::input::Position;

/// Lines such as roads or pipes, to [check](crate::Checker), to [extend](crate::Builder::existing) or to
/// [choose routes among](crate::Ground::Lines).
///
/// Lines join where they share a vertex, so lines that merely cross do not. A trip costs the length along
/// them, in either direction.
///
/// ```
/// use geospanner::Network;
///
/// let roads = [vec![[0.0, 0.0], [4.0, 0.0]], vec![[2.0, 0.1], [2.0, 1.0], [3.0, 2.0]]];
/// // The second road stops just short of the first.
/// let network = Network::new(&roads).snap(0.2);
/// ```
#[derive(Debug, Clone, PartialEq)]
pub struct Network {
    pub(in crate::spanner) lines: Polylines<[f64; 2]>,
    snap: f64,
    /// If not empty, these take the place of `snap`: one for the start and one for the end of each line.
    snap_ranges: Vec<SnapRange>,
    /// Empty, or for each line the number of the addition that it belongs to: see `with_additions`.
    pub(super) additions: Vec<Option<u32>>,
    /// Empty, or for each line whether it is an existing one: see `with_existing_lines`.
    pub(in crate::spanner) existing: Vec<bool>,
    /// Empty, or for each line its level: see `with_levels`.
    pub(super) levels: Vec<Option<u32>>,
    /// Empty, or for each line whether points may join it.
    pub(super) linkable: Vec<bool>,
    pub(in crate::spanner) joins_crossings: bool,
    pub(super) keeps_main_component: bool,
    pub(in crate::spanner) costs: Option<Vec<f64>>,
}

impl Network {
    /// A network of lines, each given as its vertices; a `geo` `LineString` is one such.
    pub fn new(lines: impl IntoIterator<Item = impl IntoIterator<Item = impl Position>>) -> Self {
        let mut all = Polylines::default();
        for line in lines {
            all.push(line.into_iter().map(|vertex| vertex.coordinates()));
        }
        Self {
            lines: all,
            snap: 0.0,
            snap_ranges: Vec::new(),
            additions: Vec::new(),
            existing: Vec::new(),
            levels: Vec::new(),
            linkable: Vec::new(),
            joins_crossings: false,
            keeps_main_component: false,
            costs: None,
        }
    }

    /// Also joins each line's ends to any line within `distance`, in the metric's unit, by straight
    /// connections that count in a trip.
    #[must_use]
    pub fn snap(mut self, distance: f64) -> Self {
        self.snap = distance;
        self
    }

    /// Also joins lines wherever they cross or touch, bridges included.
    #[must_use]
    pub fn join_crossings(self) -> Self {
        Self { joins_crossings: true, ..self }
    }

    /// Keeps only the connected lines of the greatest total length, once all are joined. Points then link to
    /// those, and not to a stray fragment that is nearer.
    #[must_use]
    pub fn main_component(self) -> Self {
        Self { keeps_main_component: true, ..self }
    }

    /// Gives each line a cost of at least 0, such as a travel time, to take the place of its length.
    ///
    /// A part of a line costs its share by length. A link or a snapped connection costs as much for its length
    /// as the line that it leads to. Costs are for a [ground](crate::Ground::Lines), and for a network that is
    /// checked against one.
    #[must_use]
    pub fn costs(self, costs: impl IntoIterator<Item = f64>) -> Self {
        Self { costs: Some(costs.into_iter().collect()), ..self }
    }

    /// Like `snap`, with a range of its own for the start and the end of each line in turn.
    #[cfg(feature = "cli")]
    pub(crate) fn snap_within(self, snap_ranges: Vec<SnapRange>) -> Self {
        assert_eq!(snap_ranges.len(), 2 * self.lines.count());
        Self { snap_ranges, ..self }
    }

    /// Says which lines were built onto others. Lines that were built together have the same number, and old
    /// lines have none. The ends of a numbered line join the lines that they lie on, except those of its own number.
    #[cfg(feature = "cli")]
    pub(crate) fn with_additions(self, additions: Vec<Option<u32>>) -> Self {
        assert_eq!(additions.len(), self.lines.count());
        let are_all_alike = additions.windows(2).all(|pair| pair[0] == pair[1]);
        if are_all_alike { self } else { Self { additions, ..self } }
    }

    /// Makes `join_crossings` join only lines of the same level. A line without a level joins none that it crosses.
    #[cfg(feature = "cli")]
    pub(crate) fn with_levels(self, levels: Vec<Option<u32>>) -> Self {
        assert_eq!(levels.len(), self.lines.count());
        Self { levels, ..self }
    }

    /// Marks the lines that a check along streets with costs is to price as a plan prices existing lines.
    #[cfg(feature = "cli")]
    pub(crate) fn with_existing_lines(self, existing: Vec<bool>) -> Self {
        assert_eq!(existing.len(), self.lines.count());
        Self { existing, ..self }
    }

    /// Keeps some ends from snapping. They are marked for the start and the end of each line in turn.
    #[cfg(feature = "cli")]
    pub(crate) fn without_snapping(self, is_fixed: impl Iterator<Item = bool>) -> Self {
        if !self.snaps() {
            return self;
        }
        let range = |(end, is_fixed)| if is_fixed { SnapRange::circle(0.0) } else { self.snap_range(end) };
        let ranges = is_fixed.enumerate().map(range).collect();
        self.snap_within(ranges)
    }

    /// Says for each line whether points may join it, where the network is a ground.
    #[cfg(feature = "cli")]
    pub(crate) fn with_linkable_lines(self, linkable: Vec<bool>) -> Self {
        assert_eq!(linkable.len(), self.lines.count());
        Self { linkable, ..self }
    }

    #[cfg(feature = "cli")]
    pub(super) fn line_count(&self) -> usize {
        self.lines.count()
    }

    pub(in crate::spanner) fn has_levels(&self) -> bool {
        !self.levels.is_empty()
    }

    /// Level 0 is the ground. It is the only level that means the same in every network.
    pub(in crate::spanner) fn is_off_ground(&self, line: u32) -> bool {
        matches!(self.levels.get(line as usize), Some(Some(1..)))
    }

    pub(super) fn are_on_one_level(&self, lines: [u32; 2]) -> bool {
        let [first, second] = lines.map(|line| self.levels.get(line as usize).copied().unwrap_or(Some(0)));
        first.is_some() && first == second
    }

    /// Whether the ends of some lines may join others, whatever the places are.
    pub(super) fn joins_ends(&self) -> bool {
        self.snaps() || !self.additions.is_empty()
    }

    pub(super) fn snaps(&self) -> bool {
        self.snap > 0.0 || !self.snap_ranges.is_empty()
    }

    /// The furthest that any line end reaches.
    pub(in crate::spanner) fn snap_distance(&self) -> f64 {
        self.snap_ranges.iter().fold(self.snap, |furthest, range| furthest.max(range.longest))
    }

    /// The range of one of the `ends`.
    pub(super) fn snap_range(&self, end: usize) -> SnapRange {
        self.snap_ranges.get(end).copied().unwrap_or(SnapRange::circle(self.snap))
    }

    /// The first and the last vertex of each line. The lines must have been validated.
    pub(in crate::spanner) fn ends(&self) -> Vec<[f64; 2]> {
        self.lines.ends().map(|at| self.lines.vertices[at]).collect()
    }

    pub(in crate::spanner) fn vertices(&self) -> &[[f64; 2]] {
        &self.lines.vertices
    }

    /// The lines as points of a metric, unless something is wrong with the network.
    pub(in crate::spanner) fn validate<P: Point>(&self) -> Result<Polylines<P>, Error> {
        let Self { lines, snap, .. } = self;
        if !(snap.is_finite() && *snap >= 0.0) {
            return Err(Error::InvalidSnap { distance: *snap });
        }
        if lines.count() == 0 {
            return Err(Error::EmptyNetwork);
        }
        if let Some(line) = lines.ranges().position(|line| line.is_empty()) {
            return Err(Error::InvalidLine { line });
        }
        if let Some(costs) = &self.costs {
            if costs.len() != lines.count() {
                return Err(Error::WrongCount { expected: lines.count(), given: costs.len() });
            }
            if let Some(index) = costs.iter().position(|cost| !(cost.is_finite() && *cost >= 0.0)) {
                return Err(Error::InvalidCost { index });
            }
        }
        let vertices = embed(&lines.vertices).map_err(|error| match error {
            Error::NotFinite { point } | Error::OutOfRange { point } => {
                Error::InvalidLine { line: lines.line_of(point) }
            }
            other => other,
        })?;
        Ok(Polylines { vertices, starts: lines.starts.clone() })
    }
}
