//! What `build` and `sweep` share when routes follow streets or terrain.

mod layers;
mod prepared;
mod rasters;
mod routed;
mod settings;
mod shapes;

pub(super) use layers::{routes_layer, sections_layer};
pub(crate) use prepared::GroundInput;
pub(super) use prepared::PreparedGround;
pub(crate) use rasters::RasterInput;
pub(super) use routed::Routed;
pub(crate) use settings::{ClassCosts, Grade, GroundSettings};
