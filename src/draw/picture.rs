//! A finished picture, and its bytes in either format.

use super::{png, scene, svg};
use crate::failure::{Result, Warnings};

/// The two picture formats.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Encoding {
    Svg,
    Png,
}

impl Encoding {
    /// The format that an extension or a format's name names, in any letter case.
    pub(crate) fn named(name: &str) -> Option<Self> {
        [("svg", Self::Svg), ("png", Self::Png)]
            .into_iter()
            .find_map(|(known, encoding)| name.eq_ignore_ascii_case(known).then_some(encoding))
    }
}

/// A finished layout.
pub(crate) struct Picture(pub(super) scene::Scene);

impl Picture {
    /// The bytes of the file. A PNG warns of labels in scripts that its font cannot set.
    pub(crate) fn encode(&self, encoding: Encoding, warnings: &mut Warnings) -> Result<Vec<u8>> {
        match encoding {
            Encoding::Svg => svg::encode(&self.0),
            Encoding::Png => png::encode(&self.0, warnings),
        }
    }
}
