//! Layers of barriers, in any coordinate system and of any extent, made ready for the engine.

mod boundary;
mod clearance;
mod longitudes;
mod plane;
mod region;
mod shape;
mod window;
mod working;

pub(super) use clearance::Clearance;
pub(super) use region::Region;
pub(super) use shape::{Effect, Shape};
pub(crate) use working::BarrierInputs;
pub(super) use working::WorkingBarriers;
