//! GeoKeys: the numbered values in which a GeoTIFF describes its coordinate system (OGC 19-008).

use std::collections::BTreeMap;

use tiff::tags::Tag;

use super::directory::Tags;
use crate::failure::Result;
use crate::formats::raster::command::damaged;
use crate::formats::raster::units;

pub(super) const MODEL_TYPE: u16 = 1024;
pub(super) const RASTER_TYPE: u16 = 1025;
pub(super) const CITATION: u16 = 1026;
pub(super) const GEOGRAPHIC_CRS: u16 = 2048;
pub(super) const GEOGRAPHIC_CITATION: u16 = 2049;
pub(super) const DATUM: u16 = 2050;
pub(super) const PRIME_MERIDIAN: u16 = 2051;
pub(super) const ELLIPSOID_UNIT: u16 = 2052;
pub(super) const ANGULAR_UNIT: u16 = 2054;
pub(super) const ANGULAR_UNIT_SIZE: u16 = 2055;
pub(super) const ELLIPSOID: u16 = 2056;
pub(super) const SEMI_MAJOR_AXIS: u16 = 2057;
pub(super) const SEMI_MINOR_AXIS: u16 = 2058;
pub(super) const INVERSE_FLATTENING: u16 = 2059;
pub(super) const PRIME_MERIDIAN_LONGITUDE: u16 = 2061;
pub(super) const TO_WGS84: u16 = 2062;
pub(super) const PROJECTED_CRS: u16 = 3072;
pub(super) const PROJECTED_CITATION: u16 = 3073;
pub(super) const PROJECTION: u16 = 3074;
pub(super) const METHOD: u16 = 3075;
pub(super) const LINEAR_UNIT: u16 = 3076;
const LINEAR_UNIT_SIZE: u16 = 3077;
pub(super) const VERTICAL_CRS: u16 = 4096;
pub(super) const VERTICAL_UNIT: u16 = 4099;

/// In place of a code: other keys give the details.
const USER_DEFINED: u16 = 32767;

/// Where the value of a key is: in the tag of this number, or for 0 in `start` itself.
struct Entry {
    tag: u16,
    count: usize,
    start: u16,
}

pub(super) struct Keys {
    entries: BTreeMap<u16, Entry>,
    shorts: Vec<u16>,
    reals: Vec<f64>,
    text: Vec<u8>,
}

impl Keys {
    pub(super) fn read(tags: &mut Tags) -> Result<Self> {
        let shorts: Vec<u16> = tags.integers(Tag::GeoKeyDirectoryTag)?;
        let (reals, text) = (tags.reals(Tag::GeoDoubleParamsTag)?, tags.bytes(Tag::GeoAsciiParamsTag)?);
        let mut entries = BTreeMap::new();
        if let Some(([_, _, _, count], rows)) = shorts.as_chunks::<4>().0.split_first() {
            let rows =
                rows.get(..usize::from(*count)).ok_or_else(|| damaged("some of its GeoKeys are missing"))?;
            for &[key, tag, count, start] in rows {
                let count = usize::from(count);
                if tag == Tag::GeoDoubleParamsTag.to_u16() && usize::from(start) + count > reals.len() {
                    return Err(damaged(format_args!("the value of GeoKey {key} is missing")));
                }
                entries.insert(key, Entry { tag, count, start });
            }
        }
        Ok(Self { entries, shorts, reals, text })
    }

    /// A whole number, unless it is 0 for "undefined".
    pub(super) fn short(&self, key: u16) -> Option<u16> {
        let Entry { tag, start, .. } = *self.entries.get(&key)?;
        let value = match tag {
            0 => start,
            _ if tag == Tag::GeoKeyDirectoryTag.to_u16() => *self.shorts.get(usize::from(start))?,
            _ => return None,
        };
        (value != 0).then_some(value)
    }

    /// A code of the standard or of the EPSG registry.
    pub(super) fn code(&self, key: u16) -> Option<u16> {
        self.short(key).filter(|&code| code < USER_DEFINED)
    }

    pub(super) fn reals(&self, key: u16) -> &[f64] {
        let entry = self.entries.get(&key).filter(|entry| entry.tag == Tag::GeoDoubleParamsTag.to_u16());
        entry.map_or(&[], |entry| &self.reals[usize::from(entry.start)..][..entry.count])
    }

    pub(super) fn real(&self, key: u16) -> Option<f64> {
        self.reals(key).first().copied()
    }

    /// The metres in a unit of projected coordinates, or the name of a unit that we do not know.
    pub(super) fn linear_unit(&self) -> std::result::Result<f64, String> {
        self.stated_linear_unit().unwrap_or(Ok(1.0))
    }

    /// The same, if the keys give a unit.
    pub(super) fn stated_linear_unit(&self) -> Option<std::result::Result<f64, String>> {
        match self.code(LINEAR_UNIT) {
            Some(code) => Some(units::of_code(code).ok_or_else(|| format!("the unit EPSG:{code}"))),
            None => self.real(LINEAR_UNIT_SIZE).map(Ok),
        }
    }

    /// Without the bar that ends it.
    pub(super) fn text(&self, key: u16) -> Option<String> {
        let entry = self.entries.get(&key).filter(|entry| entry.tag == Tag::GeoAsciiParamsTag.to_u16())?;
        let rest = self.text.get(usize::from(entry.start)..)?;
        let text = String::from_utf8_lossy(&rest[..entry.count.min(rest.len())]);
        Some(text.trim_end_matches(['|', '\0']).to_owned())
    }

    /// A name from a citation, fit to stand in WKT. GDAL writes several as `GCS Name = a|Datum = b`.
    pub(super) fn name(&self, key: u16, label: &str) -> Option<String> {
        let text = self.text(key)?;
        let labelled = text.split('|').find_map(|part| part.strip_prefix(label)?.strip_prefix(" = "));
        let plain = || Some(text.as_str()).filter(|text| label.ends_with("Name") && !text.contains('='));
        let name = labelled.or_else(plain)?.replace(|c: char| c == '"' || c.is_control(), " ");
        Some(name.trim().to_owned()).filter(|name| !name.is_empty())
    }
}
