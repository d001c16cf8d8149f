//! The coordinate system of an output.

use super::console::Console;
use super::options;
use super::source::Source;
use crate::crs::{Crs, Reprojection, Xy};
use crate::failure::{Failure, Result};

/// The CRS in which a layer's features are written: its own, or that of `--output-crs`.
pub(super) struct Target {
    pub(super) crs: Option<Crs>,
    pub(super) way: Reprojection,
}

impl Target {
    pub(super) fn parse(text: Option<&str>) -> Result<Option<Crs>> {
        text.map(|text| options::crs("--output-crs", text)).transpose()
    }

    pub(super) fn new(
        from: Option<&Crs>,
        points: &[Xy],
        wanted: Option<Crs>,
        console: &Console,
    ) -> Result<Self> {
        if wanted.is_some() && from.is_none() {
            return Err(Failure::new("there is no coordinate system to reproject from")
                .cure("--output-crs needs --input-crs here"));
        }
        let way = console.warned(|warnings| Reprojection::new(from, wanted.as_ref(), points, warnings))?;
        Ok(Self { crs: wanted.or_else(|| from.cloned()), way })
    }

    pub(super) fn of(source: &Source, wanted: Option<Crs>, console: &Console) -> Result<Self> {
        Self::new(source.crs.as_ref(), source.vertices(), wanted, console)
            .map_err(|failure| failure.in_file(&source.name))
    }

    /// The source's vertices as they are to be written.
    pub(super) fn vertices(&self, source: &Source) -> Result<Vec<Xy>> {
        let name = self.crs.as_ref().map(Crs::to_string).unwrap_or_default();
        source.placed(self.way.forward(source.vertices().to_vec()), &name, "choose another --output-crs")
    }
}
