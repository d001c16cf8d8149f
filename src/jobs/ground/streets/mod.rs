//! Streets, or any other lines that routes must keep to.

mod closures;
mod far_points;
mod fields;

use closures::Closures;

use super::interface::{Ground, Paint};
use crate::crs::Xy;
use crate::draw::{self, Picture};
use crate::failure::{Failure, Result};
use crate::jobs::classes::{ClassCosts, ClassTotals, FeatureClasses, NO_CLASS};
use crate::jobs::condition::Condition;
use crate::jobs::input::Input;
use crate::jobs::lines::Lines;
use crate::jobs::monitor::Monitor;
use crate::jobs::network::WorkingNetwork;
use crate::jobs::picture::{self, View};
use crate::jobs::points::Points;
use crate::jobs::settings::{Distance, StudySettings};
use crate::jobs::source::{self, Source};
use crate::jobs::{costs, selection};
use crate::layer::Column;
use crate::spanner::{self, Error, Link, Section};

/// The streets as a front end has read them.
pub(crate) struct StreetInputs {
    pub(crate) layers: Vec<Input>,
    /// The field that holds a street's class, or without classes the cost that takes the place of its length.
    pub(crate) cost_field: Option<String>,
    /// What a metre costs in each class. They need a cost field.
    pub(crate) classes: Option<ClassCosts>,
    /// No point joins a street that meets any of these.
    pub(crate) no_links_to: Vec<Condition>,
    /// Points that are farther than this from the streets are left out.
    pub(crate) max_link: Option<Distance>,
    /// The field that names a street in the output.
    pub(crate) id_field: Option<String>,
    /// Further fields that the sections take from their streets.
    pub(crate) fields: Vec<String>,
}

impl StreetInputs {
    /// The fields that must be read, or nothing if all must.
    pub(crate) fn fields_used(&self) -> Option<Vec<String>> {
        let tested = self.no_links_to.iter().map(|condition| &condition.field);
        let names = Vec::from_iter(self.cost_field.iter().chain(tested).chain(&self.fields).cloned());
        source::fields_to_read(&names, self.id_field.as_ref())
    }
}

pub(super) struct Streets {
    streets: WorkingNetwork,
    has_costs: bool,
    classes: Option<FeatureClasses>,
    closures: Option<Closures>,
    id_field: Option<String>,
    fields: Vec<String>,
}

impl Streets {
    /// The points move to the CRS of the streets, because their segments are straight there. The first of the
    /// `layers` has the streets, and any others are barriers.
    pub(super) fn prepare(
        points: Source,
        mut layers: Vec<Source>,
        StreetInputs { cost_field, classes, no_links_to, max_link, id_field, fields, .. }: StreetInputs,
        StudySettings { input, metric, joining, level_field, .. }: &StudySettings,
        monitor: &dyn Monitor,
    ) -> Result<(Points, Self)> {
        // 1. Find the cost of each feature, and leave out those that have none.
        let (barriers, layer) = (layers.split_off(1), &mut layers[0]);
        let (feature_costs, classes) = match (&cost_field, classes) {
            (Some(name), Some(classes)) => {
                let (costs, classes) = costs::by_class(layer, name, &classes, monitor)?;
                (Some(costs), Some(classes))
            }
            (Some(name), None) => (Some(costs::of_field(layer, name, input.skip_invalid, monitor)?), None),
            (None, _) => (None, None),
        };

        // 2. Bring the points to the streets.
        let crs = layer.crs.clone();
        let mut lines = Lines::new(layers, crs, monitor)?;
        let mut points = Points::on_network(points, lines.crs.as_ref(), lines.vertices(), metric, monitor)?;
        let space = &points.space;
        let mut costs =
            feature_costs.map(|costs| costs::of_lines(&lines, &[Some(costs)], space)).transpose()?;

        // 3. Cut out what the barriers close.
        let closures =
            (!barriers.is_empty()).then(|| Closures::new(&barriers, &lines, monitor)).transpose()?;
        let parts = closures.as_ref().map(|closures| closures.cut(&mut lines, space)).transpose()?;
        if let Some((parts, costs)) = parts.as_ref().zip(costs.as_mut()) {
            *costs = parts.iter().map(|part| costs[part.line] * part.share).collect();
        }

        // 4. Say where the lines join each other and the points.
        let mut streets = WorkingNetwork::new(lines.project(space)?, lines, space, *joining, costs)?
            .with_levels(level_field.as_deref());
        if let Some(parts) = parts {
            // Snapping would close again the short gap that a wall has cut.
            streets.network = streets.network.without_snapping(parts.iter().flat_map(|part| part.is_cut));
        }
        if !no_links_to.is_empty() {
            streets.network =
                streets.network.with_linkable_lines(linkable(&streets.lines, &no_links_to, monitor)?);
        }
        let streets = Self { streets, has_costs: cost_field.is_some(), classes, closures, id_field, fields };
        if let Some(limit) = max_link {
            far_points::leave_out(
                &streets.streets.network,
                |error| streets.explain(error),
                &mut points,
                limit,
                monitor,
            )?;
        }
        Ok((points, streets))
    }
}

/// Whether points may join each line.
fn linkable(lines: &Lines, no_links_to: &[Condition], monitor: &dyn Monitor) -> Result<Vec<bool>> {
    let is_closed = selection::meeting_any(&lines.sources[0], no_links_to, monitor)?;
    Ok(lines.origins.iter().map(|origin| !is_closed[origin.feature]).collect())
}

impl Ground for Streets {
    fn for_engine(&self) -> Option<spanner::Ground<'_>> {
        Some(spanner::Ground::Lines(&self.streets.network))
    }

    fn has_costs(&self) -> bool {
        self.has_costs
    }

    fn allowance(&self, allowance: Option<Distance>, points: &Points) -> Result<f64> {
        if self.classes.is_some() {
            // A metre at the cost of 1 is the unit of such costs, so the allowance may be a length.
            return Distance::as_cost(allowance.map(|allowance| match allowance {
                Distance::Metres(metres) if points.space.is_on_globe() => Distance::Bare(metres),
                other => other,
            }));
        } else if self.has_costs {
            return Distance::as_cost(allowance);
        }
        Distance::in_space(allowance, &points.space, &points.working)
    }

    fn lines(&self) -> Option<&WorkingNetwork> {
        Some(&self.streets)
    }

    fn line_fields(&self, monitor: &dyn Monitor) -> Result<Vec<Column>> {
        fields::of_lines(&self.streets.lines, self.id_field.as_deref(), &self.fields, monitor)
    }

    fn class_totals(&self, sections: &[Section], lengths: &[f64]) -> ClassTotals {
        let mut totals = ClassTotals::default();
        let Some(FeatureClasses { classes, of_feature }) = &self.classes else { return totals };
        for (section, &length) in sections.iter().zip(lengths) {
            let class = section.line().map(|line| of_feature[self.streets.lines.origins[line].feature]);
            totals.add(class.map_or(NO_CLASS, |class| &classes[class].0), length, section.cost());
        }
        totals
    }

    fn explain(&self, error: &Error) -> Option<Failure> {
        match error {
            Error::EmptyNetwork => Some(
                Failure::new("no street is left that points may join")
                    .in_file(self.streets.lines.name())
                    .cure("keep links off fewer lines"),
            ),
            _ => self.streets.lines.explain(error),
        }
    }

    fn warn_of_links(&self, points: &Points, links: &[Link], lengths: &[f64], monitor: &dyn Monitor) {
        self.streets.warn_of_far_points(points, links, lengths, monitor);
    }

    fn warn_of_network(&self, _points: &Points, network: &WorkingNetwork, monitor: &dyn Monitor) {
        if let Some(Closures { barriers, .. }) = &self.closures {
            barriers.warn_of_lines_inside(&network.lines, network.lines.vertices(), monitor);
        }
    }

    fn draw(&self, points: &Points, _further: &[Xy], view: &View, paint: Paint<'_>) -> Picture {
        let in_view = |spots: &[Xy]| view.positions(&points.reprojection.backward(spots));
        let areas = self.closures.as_ref().map(|it| it.barriers.drawn_in(it.window, in_view));
        paint(Some(draw::Ground::Lines(&picture::lines(&self.streets.lines, points, view), areas.as_ref())))
    }
}
