//! The order in which to build a plan, as users see it, and the part of it that a budget buys.

use serde_json::{Value, json};

use crate::failure::{Cure, Failure, Result};
use crate::jobs::graph::NetworkGraph;
use crate::jobs::monitor::Monitor;
use crate::jobs::settings::Distance;
use crate::jobs::study::Study;
use crate::jobs::summary;
use crate::layer::{Column, Values};
use crate::spanner::{Assigner, BuildOrder, Demand, Phase, Plan, Section};
use crate::words;

/// A sum that is this little above a budget is within it, as the budget may be a sum that was written and read again.
const TOLERANCE: f64 = 1e-9;

/// The most that may be built.
#[derive(Clone, Copy)]
pub(crate) struct Budget {
    pub(crate) amount: f64,
    /// Whether it is in the unit of the ground's costs, and not a length.
    pub(crate) is_cost: bool,
    in_metres: bool,
}

pub(crate) struct PhaseSummary {
    pub(crate) budget: Option<Budget>,
    /// The priorities that are written, and the state once they are built.
    pub(crate) priorities: usize,
    pub(crate) last: Phase,
    /// The same for the whole plan.
    pub(crate) all_priorities: usize,
    pub(crate) whole: Phase,
    has_costs: bool,
}

impl Budget {
    pub(super) fn new(amount: Distance, study: &Study) -> Result<Self> {
        let in_metres = study.points.space.is_on_globe();
        let has_unit = matches!(amount, Distance::Metres(_));
        if has_unit && !in_metres {
            return Err(Failure::new("the budget has a unit, but that of the coordinates is unknown")
                .in_file(&study.points.source.name)
                .cure("give the budget as a bare number")
                .or_cure(Cure::AssignCrs));
        }
        Ok(Self { amount: amount.number(), is_cost: study.ground.has_costs() && !has_unit, in_metres })
    }

    /// What a phase takes of it.
    pub(crate) fn spent(&self, phase: &Phase) -> f64 {
        if self.is_cost { phase.cost_sum() } else { phase.length_sum() }
    }

    pub(crate) fn in_words(&self, amount: f64) -> String {
        words::MESSAGE.length(amount, self.in_metres && !self.is_cost)
    }

    /// The number of priorities that it buys.
    fn buys(&self, phases: &[Phase]) -> Result<usize> {
        let count = phases.partition_point(|phase| self.spent(phase) <= self.amount * (1.0 + TOLERANCE));
        let Some(least) = phases.first().filter(|_| count == 0).map(|first| self.spent(first)) else {
            return Ok(count);
        };
        // The least budget is rounded up to four digits, and written as it can be given.
        let (least, unit) = match self.in_metres && !self.is_cost {
            true if least >= 10_000.0 => (least / 1000.0, "km"),
            true => (least, "m"),
            false => (least, ""),
        };
        let step = 10f64.powf(least.log10().floor() - 3.0);
        let least =
            words::MESSAGE.number((least / step * (1.0 - TOLERANCE / 2.0)).ceil() * step).replace(',', "");
        let cause = format!("a budget of {} is too small for the first priority", self.in_words(self.amount));
        Err(Failure::new(cause).cure(Cure::RaiseBudget(format!("{least}{unit}"))))
    }
}

/// The order of a plan's sections, by the lengths that users see. Its progress goes from `start` to 1.
pub(super) fn order(
    plan: &Plan,
    demand: Demand,
    study: &Study,
    start: f64,
    monitor: &dyn Monitor,
) -> Result<BuildOrder> {
    let sections = plan.network().sections().iter().chain(&plan.existing);
    let lengths = NetworkGraph::of_bare_sections(sections, study).lengths;
    let assigner = Assigner::new()
        .demand(demand)
        .on_progress(|done| monitor.advance(start + (1.0 - start) * done.fraction()));
    assigner.order_by(plan, &lengths, study.ground.has_costs()).map_err(|error| study.explain(&error))
}

impl PhaseSummary {
    pub(super) fn new(order: &BuildOrder, budget: Option<Budget>, has_costs: bool) -> Result<Self> {
        let phases = order.phases();
        let priorities = budget.map_or(Ok(phases.len()), |budget| budget.buys(phases))?;
        let [last, whole] =
            [priorities, phases.len()].map(|count| phases[..count].last().copied().unwrap_or_default());
        Ok(Self { budget, priorities, last, all_priorities: phases.len(), whole, has_costs })
    }

    /// Takes the sections that are beyond the budget out of a plan, and returns them.
    pub(super) fn cut_off(&self, plan: &mut Plan, order: &BuildOrder) -> Vec<Section> {
        plan.remove_sections(|section| order.priority(section) > self.priorities)
    }

    /// The fields of the sections that are within the budget.
    pub(super) fn columns(&self, order: &BuildOrder) -> Vec<Column> {
        let sections =
            || (0..order.flows().len()).filter(|&section| order.priority(section) <= self.priorities);
        let of_phases = |name: &str, value: fn(&Phase) -> Option<f64>| {
            let values = sections().map(|section| value(&order.phases()[order.priority(section) - 1]));
            Column::new(name, Values::Real(values.collect()))
        };
        let mut columns = vec![
            Column::new(
                "flow",
                Values::Real(sections().map(|section| Some(order.flows()[section])).collect()),
            ),
            Column::new(
                "priority",
                Values::Integer(sections().map(|it| Some(order.priority(it) as i64)).collect()),
            ),
            of_phases("length_sum", |phase| Some(phase.length_sum())),
        ];
        columns.extend(self.has_costs.then(|| of_phases("cost_sum", |phase| Some(phase.cost_sum()))));
        columns.push(of_phases("served", Phase::served));
        columns
    }

    pub(super) fn to_json(&self) -> Value {
        let budget = self.budget.map(|budget| {
            json!({"budget": budget.amount, "is_whole": self.priorities == self.all_priorities, "whole_length": self.whole.length_sum()})
        });
        let cost =
            self.budget.filter(|_| self.has_costs).map(|_| json!({"whole_cost": self.whole.cost_sum()}));
        summary::merged(
            [json!({"priorities": self.priorities, "served": self.last.served()})]
                .into_iter()
                .chain(budget)
                .chain(cost),
        )
    }
}
