//! Streets, or any other lines that routes must keep to.

use super::interface::{Ground, Paint};
use crate::crs::Xy;
use crate::draw::{self, Picture};
use crate::failure::{Failure, Result};
use crate::jobs::costs;
use crate::jobs::input::Input;
use crate::jobs::lines::Lines;
use crate::jobs::monitor::Monitor;
use crate::jobs::network::WorkingNetwork;
use crate::jobs::picture::{self, View};
use crate::jobs::points::Points;
use crate::jobs::settings::{Distance, StudySettings};
use crate::jobs::source::{self, Source};
use crate::layer::Column;
use crate::spanner::{self, Error, Link};

/// The streets as a front end has read them.
pub(crate) struct StreetInputs {
    pub(crate) layers: Vec<Input>,
    /// The field that takes the place of a street's length.
    pub(crate) cost_field: Option<String>,
    /// The field that names a street in the output.
    pub(crate) id_field: Option<String>,
}

impl StreetInputs {
    /// The fields that must be read, or nothing if all must.
    pub(crate) fn fields_used(&self) -> Option<Vec<String>> {
        source::fields_to_read(self.cost_field.as_slice(), self.id_field.as_ref())
    }
}

pub(super) struct Streets {
    streets: WorkingNetwork,
    has_costs: bool,
    id_field: Option<String>,
}

impl Streets {
    /// The points move to the CRS of the streets, because their segments are straight there.
    pub(super) fn prepare(
        points: Source,
        mut layers: Vec<Source>,
        StreetInputs { cost_field, id_field, .. }: StreetInputs,
        StudySettings { input, metric, joining, .. }: &StudySettings,
        monitor: &dyn Monitor,
    ) -> Result<(Points, Self)> {
        if let Some(name) = cost_field.as_deref().filter(|_| input.skip_invalid) {
            layers.iter_mut().try_for_each(|layer| costs::skip_unusable(layer, name, monitor))?;
        }
        let crs = layers[0].crs.clone();
        let lines = Lines::new(layers, crs, monitor)?;
        let points = Points::on_network(points, lines.crs.as_ref(), lines.vertices(), metric, monitor)?;
        let costs =
            cost_field.as_deref().map(|name| costs::of_streets(&lines, name, &points.space)).transpose()?;
        let streets =
            WorkingNetwork::new(lines.project(&points.space)?, lines, &points.space, *joining, costs)?;
        Ok((points, Self { streets, has_costs: cost_field.is_some(), id_field }))
    }
}

impl Ground for Streets {
    fn for_engine(&self) -> Option<spanner::Ground<'_>> {
        Some(spanner::Ground::Lines(&self.streets.network))
    }

    fn has_costs(&self) -> bool {
        self.has_costs
    }

    fn allowance(&self, allowance: Option<Distance>, points: &Points) -> Result<f64> {
        if self.has_costs {
            return Distance::as_cost(allowance);
        }
        Distance::in_space(allowance, &points.space, &points.working)
    }

    fn lines(&self) -> Option<&WorkingNetwork> {
        Some(&self.streets)
    }

    fn line_fields(&self, monitor: &dyn Monitor) -> Result<Vec<Column>> {
        let Lines { sources, origins, .. } = &self.streets.lines;
        let ids = sources[0].ids(self.id_field.as_deref(), monitor)?;
        Ok(vec![Column::new("line_id", ids.take(origins.iter().map(|origin| Some(origin.feature))))])
    }

    fn explain(&self, error: &Error) -> Option<Failure> {
        self.streets.lines.explain(error)
    }

    fn warn_of_links(&self, points: &Points, links: &[Link], lengths: &[f64], monitor: &dyn Monitor) {
        self.streets.warn_of_far_points(points, links, lengths, monitor);
    }

    fn draw(&self, points: &Points, _further: &[Xy], view: &View, paint: Paint<'_>) -> Picture {
        paint(Some(draw::Ground::Lines(&picture::lines(&self.streets.lines, points, view))))
    }
}
