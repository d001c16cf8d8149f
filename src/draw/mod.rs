//! Pictures of networks.
