//! Layers of barriers, in any coordinate system and of any extent, made ready for the engine.

mod clearance;
mod longitudes;
mod plane;
mod shape;
mod window;
mod working;

pub(super) use clearance::Clearance;
pub(crate) use working::BarrierInputs;
pub(super) use working::WorkingBarriers;
