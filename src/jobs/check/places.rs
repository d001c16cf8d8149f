//! The places between which trips count, and what they are called.

use crate::crs::{Crs, MetricRequest, Space, Xy};
use crate::failure::Result;
use crate::jobs::lines::{Lines, Origin};
use crate::jobs::monitor::Monitor;
use crate::jobs::points::Points;
use crate::jobs::source::{self, Source};
use crate::layer::{Value, Values};

/// The fields of a line that name its two ends.
pub(crate) const END_FIELDS: [&str; 2] = ["from_id", "to_id"];

pub(super) enum Places {
    /// A layer of points, with an id for each feature.
    Points { points: Box<Points>, ids: Values },
    /// The start and the end of each line in turn, with ids for the features of each layer.
    Ends { space: Space, ends: Vec<Xy>, ids: Vec<Values>, by_line: bool },
}

impl Places {
    /// The space is chosen from the places alone, never from the inner vertices of lines, so that it
    /// is the one in which `build` joined them.
    pub(super) fn new(
        points: Option<Source>,
        lines: &Lines,
        metric: &MetricRequest,
        id_field: Option<&str>,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        if let Some(source) = points {
            let ids = source.ids(id_field, monitor)?;
            return Ok(Self::Points {
                points: Box::new(Points::on_network(
                    source,
                    lines.crs.as_ref(),
                    &lines.vertices,
                    metric,
                    monitor,
                )?),
                ids,
            });
        }
        let ids = lines.sources.iter().map(|source| source.ids(id_field, monitor)).collect::<Result<_>>()?;
        let ends = lines.ends();
        let space = monitor
            .warned(|warnings| Space::choose(lines.crs.as_ref(), metric, &ends, &lines.vertices, warnings))
            .map_err(|failure| failure.in_file(lines.name()))?;
        Ok(Self::Ends { space, ends, ids, by_line: id_field.is_some() })
    }

    pub(super) fn points(&self) -> Option<&Points> {
        match self {
            Self::Points { points, .. } => Some(points),
            Self::Ends { .. } => None,
        }
    }

    pub(super) fn space(&self) -> &Space {
        match self {
            Self::Points { points, .. } => &points.space,
            Self::Ends { space, .. } => space,
        }
    }

    /// The CRS of the layer that the places come from.
    pub(super) fn crs(&self) -> Option<&Crs> {
        self.points().map_or(self.space().crs(), |points| points.source.crs.as_ref())
    }

    /// The places as their layer has them.
    pub(super) fn given(&self) -> &[Xy] {
        match self {
            Self::Points { points, .. } => points.source.vertices(),
            Self::Ends { ends, .. } => ends,
        }
    }

    /// The places as the engine takes them.
    pub(super) fn working(&self) -> Vec<Xy> {
        match self {
            Self::Points { points, .. } => points.working.clone(),
            Self::Ends { space, ends, .. } => space.project(ends),
        }
    }

    /// From the network's CRS to that of the places.
    pub(super) fn in_own_crs(&self, spots: &[Xy]) -> Vec<Xy> {
        self.points().map_or_else(|| spots.to_vec(), |points| points.reprojection.backward(spots))
    }

    /// The ids of some places, as one column.
    pub(super) fn ids(&self, places: &[usize], lines: &Lines) -> Values {
        let (ids, by_line) = match self {
            Self::Points { points, ids } => {
                return ids.take(places.iter().map(|&place| Some(points.rows[place])));
            }
            Self::Ends { ids, by_line, .. } => (ids, *by_line),
        };
        let named: Vec<_> = places.iter().map(|&place| node_id(lines, place).filter(|_| !by_line)).collect();
        let whole =
            |id: &Option<Value>| if let Some(Value::Integer(id)) = id { Some(Some(*id)) } else { None };
        if let Some(numbers) = named.iter().map(whole).collect() {
            return Values::Integer(numbers);
        }
        let by_its_line = |place: usize| {
            let Origin { source, feature } = lines.origins[place / 2];
            let layer = &lines.sources[source].layer;
            let prefix = if lines.sources.len() > 1 { format!("{}:", layer.name) } else { String::new() };
            let part = part_number(lines, place / 2).map(|part| format!(".{part}")).unwrap_or_default();
            format!(
                "{prefix}{}{part}:{}",
                source::text(ids[source].get(feature)),
                ["start", "end"][place % 2]
            )
        };
        let text =
            |(&place, id): (&usize, Option<Value>)| id.map_or_else(|| by_its_line(place), source::text);
        Values::Text(places.iter().zip(named).map(|entry| Some(text(entry).into())).collect())
    }
}

/// What the line's own from_id or to_id calls this end, as in the layers that `build` writes.
fn node_id(lines: &Lines, place: usize) -> Option<Value<'_>> {
    let Origin { source, feature } = lines.origins[place / 2];
    let field = lines.sources[source].find(END_FIELDS[place % 2])?;
    Some(field.values.get(feature)).filter(|&id| id != Value::Null && part_number(lines, place / 2).is_none())
}

/// Which of its feature's lines this is, from 1, if the feature has several.
fn part_number(lines: &Lines, line: usize) -> Option<usize> {
    let (origins, own) = (&lines.origins, lines.origins[line]);
    let first = origins.partition_point(|&other| other < own);
    (origins.get(first + 1) == Some(&own)).then_some(line - first + 1)
}
