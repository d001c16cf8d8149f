//! The layers that a job gives, and the coordinate system that they are in.

use super::monitor::Monitor;
use super::source::Source;
use crate::crs::{self, Crs, Reprojection, Xy};
use crate::failure::{Cure, Failure, Result};
use crate::layer::Content;

/// A layer that a job has made. The front end names it.
pub(crate) struct OutputLayer {
    pub(crate) content: Content,
    pub(crate) crs: Option<Crs>,
}

impl OutputLayer {
    /// The layer in longitude and latitude on WGS 84, for a format that holds nothing else.
    pub(crate) fn in_wgs84(mut self, monitor: &dyn Monitor) -> Result<Self> {
        let refusal =
            |cause: &str| Failure::new(format!("this format holds only longitude and latitude, and {cause}"));
        let Some(from) = self.crs.as_ref().filter(|crs| crs.is_on_globe()) else {
            return Err(refusal("the layer has no coordinate system on Earth")
                .cure(Cure::AssignCrs)
                .or_cure("write .gpkg"));
        };
        let geometry = &mut self.content.geometry;
        let target = Target::new(Some(from), geometry.vertices(), Some(&Crs::parse("EPSG:4326")?), monitor)?;
        let moved = target.reprojection.forward(geometry.vertices().to_vec());
        if let Some(vertex) = crs::first_unplaced(&moved) {
            return Err(
                refusal(&format!("feature {} has none", geometry.feature_of(vertex) + 1)).cure("write .gpkg")
            );
        }
        geometry.vertices_mut().copy_from_slice(&moved);
        Ok(target.layer(self.content))
    }
}

/// The CRS of a job's output: that of its input, or the one that the user asked for.
pub(super) struct Target {
    pub(super) crs: Option<Crs>,
    pub(super) reprojection: Reprojection,
}

impl Target {
    pub(super) fn new(
        from: Option<&Crs>,
        points: &[Xy],
        wanted: Option<&Crs>,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        if wanted.is_some() && from.is_none() {
            return Err(Failure::new("there is no coordinate system to reproject from").cure(Cure::AssignCrs));
        }
        let reprojection = monitor.warned(|warnings| Reprojection::new(from, wanted, points, warnings))?;
        Ok(Self { crs: wanted.or(from).cloned(), reprojection })
    }

    pub(super) fn of(source: &Source, wanted: Option<&Crs>, monitor: &dyn Monitor) -> Result<Self> {
        Self::new(source.crs.as_ref(), source.vertices(), wanted, monitor)
            .map_err(|failure| failure.in_file(&source.name))
    }

    /// The source's vertices as they are to be written.
    pub(super) fn vertices(&self, source: &Source) -> Result<Vec<Xy>> {
        let name = self.crs.as_ref().map(Crs::to_string).unwrap_or_default();
        source.placed(self.reprojection.forward(source.vertices().to_vec()), &name, Cure::ChooseOutputCrs)
    }

    pub(super) fn layer(&self, content: Content) -> OutputLayer {
        OutputLayer { content, crs: self.crs.clone() }
    }
}
