//! Pictures of networks, as SVG and PNG. Coordinates and text go in, bytes come out; no file or CRS is known here.
//!
//! Describe the points with a [`Map`], call [`network()`], [`check()`] or [`sweep()`], and [`Picture::encode`] the
//! result. Each lays out a `scene`, a list of lines, dots and words that `svg` and `png` both render.

mod areas;
mod background;
mod check;
mod curve;
mod density;
mod detail;
mod dots;
mod font;
mod graticule;
mod input;
mod labels;
mod network;
mod page;
mod panel;
mod picture;
mod plan;
mod png;
mod projection;
mod relief;
mod scene;
mod served;
mod style;
mod svg;
mod sweep;
mod traffic;
mod under;
mod view;
mod words;

pub(crate) use check::check;
pub(crate) use input::{
    Allowance, Areas, Background, Check, Detour, Ground, Map, Network, Relief, Routes, Site, Space,
};
pub(crate) use network::network;
pub(crate) use picture::{Encoding, Picture};
pub(crate) use plan::{Plan, Tier, plan};
pub(crate) use served::Served;
pub(crate) use sweep::sweep;
pub(crate) use traffic::{Traffic, traffic};
