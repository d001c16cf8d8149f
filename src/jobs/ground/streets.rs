//! Streets, or any other lines that routes must keep to.

use std::collections::HashSet;

use super::interface::{Ground, Paint};
use crate::crs::Xy;
use crate::draw::{self, Picture};
use crate::failure::{Cure, Failure, FieldSetting, Result, Warning};
use crate::jobs::condition::Condition;
use crate::jobs::input::Input;
use crate::jobs::lines::Lines;
use crate::jobs::monitor::Monitor;
use crate::jobs::network::WorkingNetwork;
use crate::jobs::picture::{self, View};
use crate::jobs::points::{CHECK_SYSTEMS, Points};
use crate::jobs::settings::{Distance, StudySettings};
use crate::jobs::source::{self, Source};
use crate::jobs::{costs, selection};
use crate::layer::{Column, Values};
use crate::spanner::{self, Error, Link};
use crate::words;

/// The streets as a front end has read them.
pub(crate) struct StreetInputs {
    pub(crate) layers: Vec<Input>,
    /// The field that takes the place of a street's length.
    pub(crate) cost_field: Option<String>,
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
    id_field: Option<String>,
    fields: Vec<String>,
}

impl Streets {
    /// The points move to the CRS of the streets, because their segments are straight there.
    pub(super) fn prepare(
        points: Source,
        mut layers: Vec<Source>,
        StreetInputs { cost_field, no_links_to, max_link, id_field, fields, .. }: StreetInputs,
        StudySettings { input, metric, joining, level_field, .. }: &StudySettings,
        monitor: &dyn Monitor,
    ) -> Result<(Points, Self)> {
        if let Some(name) = cost_field.as_deref().filter(|_| input.skip_invalid) {
            layers.iter_mut().try_for_each(|layer| costs::skip_unusable(layer, name, monitor))?;
        }
        let crs = layers[0].crs.clone();
        let lines = Lines::new(layers, crs, monitor)?;
        let mut points = Points::on_network(points, lines.crs.as_ref(), lines.vertices(), metric, monitor)?;
        let costs =
            cost_field.as_deref().map(|name| costs::of_streets(&lines, name, &points.space)).transpose()?;
        let mut streets =
            WorkingNetwork::new(lines.project(&points.space)?, lines, &points.space, *joining, costs)?
                .with_levels(level_field.as_deref());
        if !no_links_to.is_empty() {
            streets.network =
                streets.network.with_linkable_lines(linkable(&streets.lines, &no_links_to, monitor)?);
        }
        let streets = Self { streets, has_costs: cost_field.is_some(), id_field, fields };
        if let Some(limit) = max_link {
            streets.leave_out_far_points(&mut points, limit, monitor)?;
        }
        Ok((points, streets))
    }

    fn leave_out_far_points(
        &self,
        points: &mut Points,
        limit: Distance,
        monitor: &dyn Monitor,
    ) -> Result<()> {
        let (space, in_metres) = (&points.space, points.space.is_on_globe());
        if matches!(limit, Distance::Metres(_)) && !in_metres {
            return Err(Failure::new("the longest link has a unit, but that of the coordinates is unknown")
                .in_file(&points.source.name)
                .cure("give it as a bare number in the file's own units")
                .or_cure(Cure::AssignCrs));
        }
        let links = (self.streets.network.links_to_ground(space.metric(), &points.working))
            .map_err(|error| self.explain(&error).unwrap_or_else(|| points.explain(&error)))?;
        let lengths =
            points.link_lengths(&links, &points.unproject(&Vec::from_iter(links.iter().map(Link::foot))));
        let mut far =
            Vec::from_iter(links.iter().map(Link::point).zip(lengths).filter(|it| it.1 > limit.number()));
        far.sort_by(|a, b| b.1.total_cmp(&a.1));
        let (Some(&(_, farthest)), Some(&(_, nearest))) = (far.first(), far.last()) else { return Ok(()) };

        // Of several points at one spot, only the first has a link.
        let key = |point: usize| points.working[point].map(|value| (value + 0.0).to_bits());
        let far_spots: HashSet<_> = far.iter().map(|&(point, _)| key(point)).collect();
        let is_kept = Vec::from_iter((0..points.rows.len()).map(|point| !far_spots.contains(&key(point))));
        let length = |length: f64| words::MESSAGE.length(length, in_metres);
        let too_far = format!("more than {} from the streets", length(limit.number()));
        if !is_kept.contains(&true) {
            return Err(Failure::new(format!(
                "every point is {too_far}; the nearest is {} off",
                length(nearest)
            ))
            .in_file(&points.source.name)
            .cure("allow longer links")
            .or_cure(CHECK_SYSTEMS));
        }
        let cause = format!(
            "left out {} {too_far}, and up to {}: {}",
            words::count(is_kept.iter().filter(|&&is_kept| !is_kept).count(), "point"),
            length(farthest),
            points.source.name_some(&Vec::from_iter(far.iter().map(|&(point, _)| points.rows[point]))),
        );
        monitor.warn(Warning::new(cause).in_file(&points.source.name));
        points.retain(&is_kept);
        Ok(())
    }
}

/// Whether points may join each line.
fn linkable(lines: &Lines, no_links_to: &[Condition], monitor: &dyn Monitor) -> Result<Vec<bool>> {
    let is_closed = selection::meeting_any(&lines.sources[0], no_links_to, monitor)?;
    Ok(lines.origins.iter().map(|origin| !is_closed[origin.feature]).collect())
}

/// The name under which the sections carry a field of the streets. It gets `line_` in front if sections may have a
/// field of that name themselves.
fn carried_name(name: &str) -> String {
    const OWN: [&str; 13] = [
        "length",
        "cost",
        "rank",
        "mst",
        "kind",
        "line_id",
        "tier",
        "flow",
        "priority",
        "length_sum",
        "cost_sum",
        "served",
        "bypass",
    ];
    let lower = name.to_lowercase();
    let is_taken = OWN.contains(&lower.as_str()) || lower.starts_with("from_") || lower.starts_with("to_");
    if is_taken { format!("line_{name}") } else { name.to_owned() }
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
        let of_lines = |values: &Values| values.take(origins.iter().map(|origin| Some(origin.feature)));
        let mut columns = vec![Column::new("line_id", of_lines(&ids))];
        for field in sources[0].fields(&self.fields, FieldSetting::Carried)? {
            let name = carried_name(&field.name);
            if name != field.name {
                let cause = format!(
                    "sections may have their own \"{}\", so that of the streets is called \"{name}\"",
                    field.name
                );
                monitor.warn(Warning::new(cause));
            }
            columns.push(Column::new(&name, of_lines(&field.values)));
        }
        Ok(columns)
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

    fn draw(&self, points: &Points, _further: &[Xy], view: &View, paint: Paint<'_>) -> Picture {
        paint(Some(draw::Ground::Lines(&picture::lines(&self.streets.lines, points, view))))
    }
}
