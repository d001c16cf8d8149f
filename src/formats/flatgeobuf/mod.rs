//! FlatGeobuf, on the `flatgeobuf` crate's verified FlatBuffers tables.
//!
//! The crate's own reader takes a file that is cut between two features for a whole one, and allocates
//! whatever length a feature states. Its writer copies every feature through a temporary file, on one thread.
//!
//! No index is written: it would sort the features, and edges must stay in greedy order.

mod geometry;
mod read;
mod write;

pub(super) use read::read;
pub(super) use write::write;
