//! The grounds: where routes may run, and what they cost there.
//!
//! Each ground has a file that implements [`Ground`]. `inputs` chooses among them.

mod barriers;
mod inputs;
mod interface;
mod open;
mod streets;
mod terrain;

pub(crate) use inputs::GroundInputs;
pub(super) use interface::{Ground, Paint};
pub(super) use open::OpenGround;
pub(crate) use streets::StreetInputs;
pub(crate) use terrain::{ClassCosts, Grade, Neighbours, RasterInput, TerrainInputs};
