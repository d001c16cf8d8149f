//! Open ground, on which every route is a straight line or a great circle.

use super::interface::Ground;
use crate::crs::MetricRequest;
use crate::failure::Result;
use crate::jobs::lines::Lines;
use crate::jobs::monitor::Monitor;
use crate::jobs::points::Points;
use crate::jobs::source::Source;

pub(in crate::jobs) struct OpenGround;

impl OpenGround {
    /// The points move to the CRS of the network if there is one, because its segments are straight there.
    pub(super) fn prepare(
        points: Source,
        network: Option<&Lines>,
        metric: &MetricRequest,
        monitor: &dyn Monitor,
    ) -> Result<(Points, Self)> {
        let crs = network.map_or(&points.crs, |lines| &lines.crs).clone();
        let vertices = network.map_or(&[][..], Lines::vertices);
        Ok((Points::on_network(points, crs.as_ref(), vertices, metric, monitor)?, Self))
    }
}

impl Ground for OpenGround {}
