//! The trips between a study's points: from their weights, or from a table.

mod ids;
mod layout;
mod table;

use serde_json::{Value, json};

use super::monitor::Monitor;
use super::points::Points;
use super::weights::{WeightField, Weights};
use crate::failure::{Result, Warning};
use crate::spanner::{Demand, TripTotals};
use crate::words;
pub(crate) use table::TripTable;

/// Where trips come from, besides the points' weights.
pub(crate) enum TripInput {
    /// The gravity model, with this decay.
    Gravity(f64),
    Table(TripTable),
}

/// The trips as the engine takes them, and how they were made.
pub(super) struct Trips {
    pub(super) demand: Demand,
    pub(super) source: TripSource,
}

#[derive(Clone)]
pub(crate) enum TripSource {
    /// The field is missing if all points weigh the same.
    Gravity { field: Option<String>, decay: f64 },
    /// `columns` says which were read. `unknown` is the number of trips that have an id of no point.
    Table { file: String, columns: String, unknown: f64 },
}

/// What became of the trips.
pub(crate) struct TripSummary {
    pub(crate) source: TripSource,
    pub(crate) totals: TripTotals,
}

impl TripInput {
    /// The points' weights, if the trips come from those.
    pub(super) fn weights(
        &self,
        points: &Points,
        field: &WeightField,
        monitor: &dyn Monitor,
    ) -> Result<Option<Weights>> {
        if matches!(self, Self::Gravity(_)) { Weights::read(points, field, monitor) } else { Ok(None) }
    }
}

impl Trips {
    pub(super) fn new(
        input: TripInput,
        points: &Points,
        weights: Option<&Weights>,
        id_field: Option<&str>,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        match input {
            TripInput::Table(table) => table.read(points, id_field, monitor),
            TripInput::Gravity(decay) => {
                let demand =
                    weights.map_or_else(Demand::default, |it| Demand::gravity(it.values.iter().copied()));
                let source = TripSource::Gravity { field: weights.map(|it| it.field.clone()), decay };
                Ok(Self { demand: demand.decay(decay), source })
            }
        }
    }
}

impl TripSummary {
    /// Also warns of trips that found no path.
    pub(super) fn new(source: TripSource, totals: TripTotals, monitor: &dyn Monitor) -> Self {
        if let TripSource::Table { file, .. } = &source
            && totals.without_path > 0.0
        {
            let cause = format!("left out {} between places with no path", words::trips(totals.without_path));
            monitor.warn(Warning::new(cause).in_file(file));
        }
        Self { source, totals }
    }

    pub(super) fn to_json(&self) -> Value {
        let totals = &self.totals;
        let mut summary =
            json!({"trips": totals.routed, "estimated": totals.error.is_some(), "flow_error": totals.error});
        match self.source {
            TripSource::Gravity { decay, .. } => summary["decay"] = decay.into(),
            TripSource::Table { unknown, .. } => {
                summary["trips_with_unknown_ids"] = unknown.into();
                summary["trips_within_places"] = totals.within_places.into();
                summary["trips_without_path"] = totals.without_path.into();
            }
        }
        summary
    }
}
