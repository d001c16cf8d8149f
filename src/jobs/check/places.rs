//! The network that is checked, the places between which trips count, and what those are called.

use crate::crs::{Crs, Space, Xy};
use crate::failure::{Failure, Result};
use crate::jobs::decor::{Decor, DecorInputs};
use crate::jobs::ground::{Ground, GroundInputs, OpenGround};
use crate::jobs::input::{self, Input};
use crate::jobs::levels;
use crate::jobs::lines::{Lines, Origin};
use crate::jobs::monitor::Monitor;
use crate::jobs::network::{self, WorkingNetwork};
use crate::jobs::points::Points;
use crate::jobs::settings::{Distance, StudySettings};
use crate::jobs::source;
use crate::jobs::study::{Study, StudyInputs};
use crate::layer::{Value, Values};
use crate::spanner::Error;

/// The fields of a line that name its two ends.
const END_FIELDS: [&str; 2] = ["from_id", "to_id"];

/// The inputs of a check, as a front end has read them.
pub(crate) struct Inputs {
    /// These layers make one network.
    pub(crate) networks: Vec<Input>,
    /// Trips count between these, or else between the lines' ends.
    pub(crate) points: Option<Input>,
    /// Trips are measured against the best routes on it. Any but open ground needs points.
    pub(crate) ground: GroundInputs,
    pub(crate) decor: DecorInputs,
}

pub(super) enum Places {
    /// The points of a study, with an id for each feature.
    Points { study: Box<Study>, ids: Values },
    /// The start and the end of each line in turn, on open ground. They are not made into the points of a study,
    /// because a large network has millions of them.
    Ends(Box<LineEnds>),
}

pub(super) struct LineEnds {
    network: WorkingNetwork,
    space: Space,
    ends: Vec<Xy>,
    allowance: f64,
    /// The ids of the features of each layer.
    ids: Vec<Values>,
    /// Whether an end is named after its line even if the line has `END_FIELDS`.
    by_line: bool,
    decor: Decor,
}

impl Places {
    pub(super) fn new(
        Inputs { networks, points, ground, decor }: Inputs,
        settings: &StudySettings,
        id_field: Option<&str>,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        if let Some(points) = points {
            let study =
                Box::new(Study::new(StudyInputs { points, networks, ground, decor }, settings, monitor)?);
            return Ok(Self::Points { ids: study.points.source.ids(id_field, monitor)?, study });
        }
        let sources = input::settle(networks, &settings.input, monitor)?;
        if let Some(name) = &settings.level_field {
            levels::require_field(&sources, name)?;
        }
        let crs = sources.iter().find_map(|source| source.crs.clone());
        let lines = Lines::new(sources, crs, monitor)?;
        let ids = lines.sources.iter().map(|source| source.ids(id_field, monitor)).collect::<Result<_>>()?;
        // The space is chosen for the ends alone, so that it is the one in which `build` joined them.
        let (ends, in_lines) =
            (lines.ends(lines.vertices()), |failure: Failure| failure.in_file(lines.name()));
        let space = monitor
            .warned(|warnings| {
                Space::choose(lines.crs.as_ref(), &settings.metric, &ends, lines.vertices(), warnings)
            })
            .map_err(in_lines)?;
        let in_space = |allowance| Distance::in_space(Some(allowance), &space, &space.project(&ends));
        let allowance = settings.allowance.map_or(Ok(0.0), in_space).map_err(in_lines)?;
        let decor = Decor::new(decor, (lines.crs.as_ref(), &ends), || lines.vertices().to_vec(), monitor)?;
        let network = WorkingNetwork::new(lines.project(&space)?, lines, &space, settings.joining, None)?
            .with_levels(settings.level_field.as_deref());
        Ok(Self::Ends(Box::new(LineEnds {
            network,
            space,
            ends,
            allowance,
            ids,
            by_line: id_field.is_some(),
            decor,
        })))
    }

    pub(super) fn points(&self) -> Option<&Points> {
        if let Self::Points { study, .. } = self { Some(&study.points) } else { None }
    }

    pub(super) fn network(&self) -> Result<&WorkingNetwork> {
        match self {
            Self::Points { study, .. } => study.network.as_ref().ok_or_else(|| Failure::new("no network")),
            Self::Ends(ends) => Ok(&ends.network),
        }
    }

    pub(super) fn ground(&self) -> &dyn Ground {
        if let Self::Points { study, .. } = self { &*study.ground } else { &OpenGround }
    }

    pub(super) fn decor(&self) -> &Decor {
        match self {
            Self::Points { study, .. } => &study.decor,
            Self::Ends(ends) => &ends.decor,
        }
    }

    pub(super) fn space(&self) -> &Space {
        match self {
            Self::Points { study, .. } => &study.points.space,
            Self::Ends(ends) => &ends.space,
        }
    }

    /// In the unit in which the engine measures trips.
    pub(super) fn allowance(&self) -> f64 {
        match self {
            Self::Points { study, .. } => study.allowance,
            Self::Ends(ends) => ends.allowance,
        }
    }

    /// Puts an error of the engine in terms of the user's files.
    pub(super) fn explain(&self, error: &Error) -> Failure {
        match self {
            Self::Points { study, .. } => study.explain(error),
            Self::Ends(ends) => {
                let lines = &ends.network.lines;
                lines.explain(error).unwrap_or_else(|| Failure::new(error).in_file(lines.name()))
            }
        }
    }

    /// The CRS of the layer that the places come from.
    pub(super) fn crs(&self) -> Option<&Crs> {
        self.points().map_or(self.space().crs(), |points| points.source.crs.as_ref())
    }

    /// The places as their layer has them.
    pub(super) fn given(&self) -> &[Xy] {
        match self {
            Self::Points { study, .. } => study.points.source.vertices(),
            Self::Ends(ends) => &ends.ends,
        }
    }

    /// Converts spots on a network from the engine's coordinates to the CRS of the places.
    pub(super) fn spots(&self, network: &WorkingNetwork, working: &[Xy]) -> Vec<Xy> {
        self.in_own_crs(&network::spots(&[network], working, self.space()))
    }

    /// From the network's CRS to that of the places.
    pub(super) fn in_own_crs(&self, spots: &[Xy]) -> Vec<Xy> {
        self.points().map_or_else(|| spots.to_vec(), |points| points.reprojection.backward(spots))
    }

    /// The ids of some places, as one column.
    pub(super) fn ids(&self, places: &[usize], lines: &Lines) -> Values {
        let (ids, by_line) = match self {
            Self::Points { study, ids } => {
                return ids.take(places.iter().map(|&place| Some(study.points.rows[place])));
            }
            Self::Ends(ends) => (&ends.ids, ends.by_line),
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
