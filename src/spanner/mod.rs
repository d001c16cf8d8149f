//! The engine: coordinates in, index pairs out.
