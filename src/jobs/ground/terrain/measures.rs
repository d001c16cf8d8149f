//! What lines measure on a terrain: their grades, their share in each class, and the costs of those that are level.

use rayon::prelude::*;

use super::Rasters;
use crate::crs::Xy;
use crate::jobs::classes::ClassTotals;
use crate::jobs::ground::line_kinds::LineKind;
use crate::jobs::network::WorkingNetwork;
use crate::layer::{Column, Values};
use crate::spanner::{Profiler, Section};

impl Rasters {
    /// The fields `max_grade` and `climb`, if there are heights.
    pub(super) fn grades_and_climbs(&self, sections: &[Section]) -> Vec<Column> {
        let Some(Ok(profiler)) = self.terrain.heights.as_ref().map(|_| Profiler::new(&self.terrain)) else {
            return Vec::new();
        };
        let measure = |section: &Section| {
            // Links and ferries count as level, wherever they run.
            if section.is_link() || section.is_ferry() {
                return (None, None);
            }
            let (mut steepest, mut climb) = (0.0f64, 0.0);
            profiler.follow(section.vertices(), |crossing| {
                (steepest, climb) = (steepest.max(crossing.grade), climb + crossing.grade * crossing.length);
            });
            // Without the last digits, a section of exactly the greatest grade does not seem to exceed it.
            (Some((steepest * 1e8).round() / 1e6), Some(climb))
        };
        let (grades, climbs): (Vec<_>, Vec<_>) = sections.par_iter().map(measure).unzip();
        let column =
            |name, values: Vec<Option<f64>>| Column::new(name, Values::Real(values.into_iter().collect()));
        vec![column("max_grade", grades), column("climb", climbs)]
    }

    /// Shares out each section's cost, and its length as users see it, among the classes that it crosses.
    pub(super) fn totals_by_class(&self, sections: &[Section], lengths: &[f64]) -> ClassTotals {
        let mut totals = ClassTotals::default();
        let Some((classes, Ok(profiler))) =
            self.classes.as_ref().map(|it| (it, Profiler::new(&self.terrain)))
        else {
            return totals;
        };
        let class_of = |cell: Option<usize>| cell.map_or(0, |cell| usize::from(classes.of_cell[cell]));
        let mut sums = vec![[0.0; 2]; classes.names.len()];
        for (section, &length) in sections.iter().zip(lengths) {
            let (mut parts, line) = (Vec::new(), section.vertices());
            if !section.is_link() {
                profiler.follow(line, |crossing| {
                    parts.push((class_of(crossing.cell), [crossing.length, crossing.cost]))
                });
            }
            // A link pays for the cell that it leads to.
            if parts.is_empty() {
                parts.push((class_of(profiler.passable_cell_at(line[line.len() - 1])), [1.0; 2]));
            }
            for (measure, total) in [length, section.cost()].into_iter().enumerate().filter(|it| it.1 > 0.0) {
                let whole: f64 = parts.iter().map(|part| part.1[measure]).sum();
                let share = |part: f64| if whole > 0.0 { part / whole } else { 1.0 / parts.len() as f64 };
                parts.iter().for_each(|(class, part)| sums[*class][measure] += total * share(part[measure]));
            }
        }
        let crossed = classes.names.iter().zip(sums).filter(|(_, sums)| *sums != [0.0; 2]);
        crossed.for_each(|(name, [length, cost])| totals.add(name, length, cost));
        totals
    }

    /// What a unit of length costs on each of the lines that pay neither for grades nor for the cells on their way.
    /// A link pays for the cheaper of the cells at its ends, and the others by default for the cheapest of all.
    pub(super) fn level_costs_of(
        &self,
        network: &WorkingNetwork,
        existing_cost: Option<f64>,
    ) -> Vec<Option<f64>> {
        let Ok(profiler) = Profiler::new(&self.terrain) else { return Vec::new() };
        let least = profiler.least_level_cost();
        let at = |spot: Xy| Some(self.terrain.costs.as_ref()?[profiler.passable_cell_at(spot)?]);
        let cost = |(kind, line): (LineKind, &[Xy])| match kind {
            LineKind::Route => None,
            LineKind::Link => Some(
                [line[0], line[line.len() - 1]].into_iter().filter_map(at).reduce(f64::min).unwrap_or(least),
            ),
            LineKind::FerryOrExisting => existing_cost.or(Some(least)),
        };
        LineKind::of_all(&network.lines)
            .zip(network.lines.polylines.split(&network.working))
            .map(cost)
            .collect()
    }
}
