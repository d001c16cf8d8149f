//! Output that arrives whole or not at all, and never at the cost of an input or another output.
//!
//! A run plans every output before its work ([`OutputPlan`]), writes each one aside ([`Output::stage`]), and
//! puts them all in place at its end ([`Staged::commit`]).

mod destination;
mod files;
mod footprint;
mod journal;
mod packing;
mod place;
mod plan;
mod rename;
mod staging;
mod write;

pub(crate) use packing::without_packing;
pub(crate) use plan::OutputPlan;
pub(crate) use staging::Staged;
pub(crate) use write::{Output, PlainOutput};
