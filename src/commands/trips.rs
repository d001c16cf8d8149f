//! The options that say which trips are made.

use std::path::{Path, PathBuf};

use clap::Args;

use super::front_end::input_name;
use super::inputs::Reader;
use super::options;
use crate::failure::{Result, Role};
use crate::jobs::{TripInput, TripTable};

#[derive(Args)]
pub(super) struct TripOptions {
    /// Trips between places fall with their distance to this power [default: 1]
    #[arg(long, value_name = "POWER", value_parser = decay, allow_negative_numbers = true, conflicts_with = "trips")]
    decay: Option<f64>,

    /// Take the trips from this table: rows of origin, destination and number, by the points' ids; or a matrix
    #[arg(long, value_name = "TABLE")]
    trips: Option<PathBuf>,

    /// The sheet or layer to read from the --trips file, if it has several
    #[arg(long, value_name = "NAME", requires = "trips")]
    trips_layer: Option<String>,

    /// The fields of --trips for the origin, the destination and the number [default: by their names or order]
    #[arg(long, value_name = "A,B,N", value_delimiter = ',', requires = "trips")]
    trip_fields: Vec<String>,
}

fn decay(text: &str) -> std::result::Result<f64, &'static str> {
    let number = text.trim().parse().ok();
    number
        .filter(|decay| (0.0..=20.0).contains(decay))
        .ok_or("the decay is a number from 0 to 20, such as 1 or 2")
}

impl TripOptions {
    pub(super) fn file(&self) -> Option<&Path> {
        self.trips.as_deref()
    }

    pub(super) fn are_given(&self) -> bool {
        self.decay.is_some() || self.trips.is_some()
    }

    pub(super) fn read(&self, reader: &Reader<'_>) -> Result<TripInput> {
        let Some(path) = &self.trips else { return Ok(TripInput::Gravity(self.decay.unwrap_or(1.0))) };
        let table = reader.table(path, self.trips_layer.as_deref(), Role::Trips)?;
        Ok(TripInput::Table(TripTable {
            name: input_name(path),
            table,
            fields: options::names(&self.trip_fields),
        }))
    }
}
