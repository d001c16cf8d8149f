//! The inputs that describe a ground, and the choice of the ground that they make.

use super::interface::Ground;
use super::open::OpenGround;
use super::streets::{StreetInputs, Streets};
use super::terrain::{Rasters, TerrainInputs};
use crate::crs::Crs;
use crate::failure::Result;
use crate::jobs::barriers::{BarrierInputs, WorkingBarriers};
use crate::jobs::input::Input;
use crate::jobs::lines::Lines;
use crate::jobs::monitor::Monitor;
use crate::jobs::points::Points;
use crate::jobs::settings::StudySettings;
use crate::jobs::source::Source;

/// A ground as a front end has read it. With none of these, the ground is open.
#[derive(Default)]
pub(crate) struct GroundInputs {
    pub(crate) streets: Option<StreetInputs>,
    pub(crate) barriers: Option<BarrierInputs>,
    pub(crate) terrain: Option<TerrainInputs>,
}

impl GroundInputs {
    /// Takes out the ground's layers, so that they can get their CRS together with the job's other inputs. The
    /// methods below get them back as `layers`.
    pub(in crate::jobs) fn take_layers(&mut self) -> Vec<Input> {
        let mut layers = self.terrain.as_mut().map(TerrainInputs::take_layers).unwrap_or_default();
        if let Some(streets) = &mut self.streets {
            layers.append(&mut streets.layers);
        }
        if let Some(barriers) = &mut self.barriers {
            layers.extend(barriers.within.drain(..).chain(barriers.avoid.drain(..)));
        }
        layers
    }

    /// The CRS that the points will move to, if the ground decides that.
    pub(in crate::jobs) fn crs<'a>(&self, points: &'a Source, layers: &'a [Source]) -> Option<&'a Crs> {
        let has_rasters = self.terrain.as_ref().is_some_and(|terrain| terrain.rasters().next().is_some());
        let deciding = if self.streets.is_some() || has_rasters { layers.first() } else { None };
        deciding.or((self.barriers.is_some() || self.terrain.is_some()).then_some(points))?.crs.as_ref()
    }

    /// Prepares the ground, and brings the points onto it.
    pub(in crate::jobs) fn prepare(
        self,
        points: Source,
        layers: Vec<Source>,
        network: Option<&Lines>,
        settings: &StudySettings,
        monitor: &dyn Monitor,
    ) -> Result<(Points, Box<dyn Ground>)> {
        let StudySettings { input, metric, joining, .. } = settings;
        if let Some(terrain) = self.terrain {
            Rasters::prepare(points, terrain, &layers, input.skip_invalid, monitor).map(boxed)
        } else if let Some(streets) = self.streets {
            Streets::prepare(points, layers, streets, settings, monitor).map(boxed)
        } else if self.barriers.is_some() {
            WorkingBarriers::new(points, &layers, metric, joining.main_component, monitor).map(boxed)
        } else {
            OpenGround::prepare(points, network, metric, monitor).map(boxed)
        }
    }
}

fn boxed((points, ground): (Points, impl Ground + 'static)) -> (Points, Box<dyn Ground>) {
    (points, Box::new(ground))
}
