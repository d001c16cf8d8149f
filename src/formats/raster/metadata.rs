//! What a file, or a file beside it, says about a band.

use super::grid::Transform;
use super::no_data::NoData;
use super::units;
use crate::layer::CrsLabel;

/// Each part is absent if this source does not give it.
#[derive(Debug, Default)]
pub(super) struct Metadata {
    pub(super) transform: Option<Transform>,
    pub(super) has_control_points: bool,
    pub(super) crs: Option<CrsLabel>,
    /// The metres in a unit of the coordinates, where that is stated beside the code of a CRS.
    pub(super) coordinate_unit: Option<f64>,
    /// The metres in a unit of the vertical CRS.
    pub(super) height_unit: Option<f64>,
    /// The name of the band's own unit, which need not be a length.
    pub(super) unit_name: Option<String>,
    pub(super) no_data: Option<NoData>,
    pub(super) scale: Option<f64>,
    pub(super) offset: Option<f64>,
}

impl Metadata {
    /// A CRS in any spelling that PROJ reads.
    pub(super) fn of_crs(text: &str) -> Self {
        Self {
            crs: Some(CrsLabel::of_text(text)),
            height_unit: units::of_vertical_wkt(text),
            ..Self::default()
        }
    }

    /// Takes what is missing here from a source of lower rank.
    pub(super) fn or(self, other: Self) -> Self {
        Self {
            transform: self.transform.or(other.transform),
            has_control_points: self.has_control_points || other.has_control_points,
            crs: self.crs.or(other.crs),
            coordinate_unit: self.coordinate_unit.or(other.coordinate_unit),
            height_unit: self.height_unit.or(other.height_unit),
            unit_name: self.unit_name.or(other.unit_name),
            no_data: self.no_data.or(other.no_data),
            scale: self.scale.or(other.scale),
            offset: self.offset.or(other.offset),
        }
    }

    pub(super) fn metres_per_value(&self) -> Option<f64> {
        self.unit_name.as_deref().and_then(units::of_name).or(self.height_unit)
    }
}

/// A number, with a decimal point or with the comma that programs write in some languages.
pub(super) fn number(text: &str) -> Option<f64> {
    let text = text.trim();
    text.parse().or_else(|_| text.replacen(',', ".", 1).parse()).ok()
}
