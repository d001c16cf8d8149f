//! The layers of a check, ready for the engine.

use super::places::Places;
use crate::crs::MetricRequest;
use crate::failure::{Failure, Result};
use crate::jobs::barriers::{BarrierInputs, WorkingBarriers};
use crate::jobs::costs;
use crate::jobs::input::{self, Input, InputSettings};
use crate::jobs::lines::Lines;
use crate::jobs::monitor::Monitor;
use crate::jobs::network::WorkingNetwork;
use crate::jobs::settings::{Distance, Joining};
use crate::spanner::{Error, Ground};

pub(crate) struct Inputs {
    /// These layers make one network.
    pub(crate) networks: Vec<Input>,
    /// Trips count between these, or else between the lines' ends.
    pub(crate) points: Option<Input>,
    /// Trips are measured against the best routes along these, or else against straight lines. They need points.
    pub(crate) streets: Option<Input>,
    /// Or against the best routes round these, which need points too.
    pub(crate) barriers: Option<BarrierInputs>,
}

/// How trips are found and measured.
pub(crate) struct Measuring {
    pub(crate) input: InputSettings,
    pub(crate) metric: MetricRequest,
    /// For the network and for the streets.
    pub(crate) joining: Joining,
    pub(crate) allowance: Option<Distance>,
    /// The streets' field that takes the place of their length.
    pub(crate) cost_field: Option<String>,
}

pub(super) struct Prepared {
    pub(super) network: WorkingNetwork,
    pub(super) streets: Option<WorkingNetwork>,
    pub(super) barriers: Option<WorkingBarriers>,
    pub(super) places: Places,
    pub(super) has_costs: bool,
    /// In the engine's unit.
    pub(super) allowance: f64,
}

impl Prepared {
    pub(super) fn new(
        inputs: Inputs,
        settings: &Measuring,
        id_field: Option<&str>,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        let (network_count, has_points) = (inputs.networks.len(), inputs.points.is_some());
        let (barriers, within_count) = inputs.barriers.map(BarrierInputs::into_layers).unwrap_or_default();
        let barrier_count = barriers.len();
        let all = inputs.networks.into_iter().chain(inputs.points).chain(inputs.streets).chain(barriers);
        let mut networks = input::settle(all, &settings.input, monitor)?;
        let barriers = networks.split_off(networks.len() - barrier_count);
        let streets = networks.split_off(network_count + usize::from(has_points)).pop();
        let points = networks.split_off(network_count).pop();

        // `build` works in the CRS of the streets or of the existing network, or among barriers in the points'
        // own, and writes in the points'. So of several networks the old one is that whose CRS differs from the
        // points'. The check is made there too.
        let of_points = points.as_ref().and_then(|points| points.crs.as_ref());
        let mut systems = networks.iter().filter_map(|network| network.crs.as_ref());
        let differing = of_points.and_then(|of_points| systems.clone().find(|crs| !crs.is_same(of_points)));
        let of_streets = streets.as_ref().and_then(|streets| streets.crs.as_ref());
        let crs = of_streets
            .or(of_points.filter(|_| barrier_count > 0))
            .or(differing)
            .or_else(|| systems.next())
            .cloned();
        let lines = Lines::new(networks, crs.clone(), monitor)?;
        let streets = streets.map(|streets| Lines::new(vec![streets], crs, monitor)).transpose()?;
        let (places, barriers) = match points {
            Some(source) if barrier_count > 0 => {
                let ids = source.ids(id_field, monitor)?;
                let (points, barriers) =
                    WorkingBarriers::new(source, &barriers, within_count, &settings.metric, monitor)?;
                (Places::Points { points: Box::new(points), ids }, Some(barriers))
            }
            _ => (
                Places::new(points, streets.as_ref().unwrap_or(&lines), &settings.metric, id_field, monitor)?,
                None,
            ),
        };

        let (space, cost_field) = (places.space(), settings.cost_field.as_deref());
        let allowance = match (cost_field, settings.allowance) {
            (Some(_), allowance) => Distance::as_cost(allowance),
            (None, None) => Ok(0.0),
            (None, allowance) => Distance::in_space(allowance, space, &places.working()),
        };
        let allowance = allowance.map_err(|failure| failure.in_file(lines.name()))?;
        let prepare = |lines: Lines, joining: Joining, costs_of: fn(&Lines, &str, &_) -> Result<Vec<f64>>| {
            let costs = cost_field.map(|name| costs_of(&lines, name, space)).transpose()?;
            WorkingNetwork::new(lines, space, joining, costs)
        };
        let streets =
            streets.map(|streets| prepare(streets, settings.joining, costs::of_streets)).transpose()?;
        // Were a part that is cut off left out, its points would get straight links, and could pass.
        let main_component = settings.joining.main_component && streets.is_none();
        let network = prepare(lines, Joining { main_component, ..settings.joining }, costs::of_network)?;
        Ok(Self { network, streets, barriers, places, has_costs: cost_field.is_some(), allowance })
    }

    /// What trips are measured against, if not straight lines.
    pub(super) fn ground(&self) -> Option<Ground<'_>> {
        let streets = self.streets.as_ref().map(|streets| Ground::Lines(&streets.network));
        streets.or(self.barriers.as_ref().map(|barriers| Ground::Barriers(&barriers.barriers)))
    }

    /// The engine's refusal, in terms of the user's files.
    pub(super) fn explain(&self, error: &Error) -> Failure {
        if let Some(failure) = self.barriers.as_ref().and_then(|barriers| barriers.explain(error)) {
            return failure;
        }
        let (lines, error) = match (error, &self.streets) {
            (Error::InGround { error }, Some(streets)) => (&streets.lines, &**error),
            (Error::CostsTooUneven, Some(streets)) => (&streets.lines, error),
            _ => (&self.network.lines, error),
        };
        let of_points = || self.places.points().map(|points| points.explain(error));
        lines.explain(error).or_else(of_points).unwrap_or_else(|| Failure::new(error).in_file(lines.name()))
    }
}
