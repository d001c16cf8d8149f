//! GDAL writes the files, and gives the values, position and CRS that we must find.

mod ascii_grids;
mod cells;
mod coarsening;
mod damage;
mod position;
mod refusals;
mod support;
mod systems;
