//! FlatGeobuf, on the `flatgeobuf` crate's verified FlatBuffers tables.
//!
//! No index is written: it would sort the features, and edges must stay in greedy order.

mod geometry;
mod read;
mod write;

pub(super) use read::read;
pub(super) use write::write;
