//! What a job gives back, and the settings that say which of that is wanted.

use std::ops::Range;
use std::time::Instant;

use super::settings::Label;
use super::source;
use super::target::OutputLayer;
use crate::crs::Crs;
use crate::draw::Picture;

/// How a network is to be written.
pub(crate) struct OutputSettings {
    pub(crate) crs: Option<Crs>,
    /// The points' field for `from_id` and `to_id`.
    pub(crate) id_field: Option<String>,
    /// The points' fields to carry over to both ends of each section.
    pub(crate) fields: Vec<String>,
    /// Whether to add no vertices for great circles, and to make no cut at the edge of the map.
    pub(crate) straight: bool,
    pub(crate) label: Label,
    pub(crate) wants_edges: bool,
    pub(crate) wants_nodes: bool,
    pub(crate) wants_routes: bool,
    pub(crate) wants_loose_points: bool,
    pub(crate) wants_picture: bool,
}

impl OutputSettings {
    /// The points' fields that the outputs use, or nothing if they may use all. Parsing the others would take most
    /// of a reader's time.
    pub(crate) fn fields_used(&self) -> Option<Vec<String>> {
        let uses_all = self.wants_nodes || self.wants_picture || self.label != Label::Auto;
        if uses_all { None } else { source::fields_to_read(&self.fields, self.id_field.as_ref()) }
    }
}

/// The layers and the picture of a job. Each is there if the job makes it and the settings want it.
#[derive(Default)]
pub(crate) struct Products {
    pub(crate) edges: Option<OutputLayer>,
    pub(crate) nodes: Option<OutputLayer>,
    pub(crate) routes: Option<OutputLayer>,
    pub(crate) violations: Option<OutputLayer>,
    pub(crate) loose_points: Option<OutputLayer>,
    pub(crate) picture: Option<Picture>,
}

pub(crate) struct Outcome<Summary> {
    pub(crate) products: Products,
    pub(crate) summary: Summary,
    /// When the engine started and ended.
    pub(crate) engine_time: Range<Instant>,
}
