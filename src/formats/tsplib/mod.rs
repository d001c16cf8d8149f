//! TSPLIB instances (Reinelt, TSPLIB 95), and the vehicle routing files that share their layout.

mod read;
mod write;

pub(super) use read::read;
pub(super) use write::write;
