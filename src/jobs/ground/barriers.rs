//! Land with barriers, on which routes are straight but go round those. `jobs/barriers` prepares it.

use super::interface::{Ground, Paint};
use crate::crs::Xy;
use crate::draw::{self, Picture};
use crate::failure::Failure;
use crate::jobs::barriers::{Clearance, WorkingBarriers};
use crate::jobs::monitor::Monitor;
use crate::jobs::network::WorkingNetwork;
use crate::jobs::picture::View;
use crate::jobs::points::Points;
use crate::spanner::{self, Error, Link, RoutedSpanner, Section};

impl Ground for WorkingBarriers {
    fn for_engine(&self) -> Option<spanner::Ground<'_>> {
        Some(spanner::Ground::Barriers(&self.barriers))
    }

    fn clearance(&self) -> Option<Clearance> {
        Some(Self::clearance(self))
    }

    fn explain(&self, error: &Error) -> Option<Failure> {
        Self::explain(self, error)
    }

    fn warn_of_links(&self, points: &Points, links: &[Link], lengths: &[f64], monitor: &dyn Monitor) {
        Self::warn_of_long_links(points, links, lengths, monitor);
    }

    fn warn_of_routes(&self, points: &Points, spanner: &RoutedSpanner, monitor: &dyn Monitor) {
        Self::warn_of_enclosed_parts(points, spanner, monitor);
        points.warn_of_distortion_along(spanner.sections().iter().map(Section::vertices), monitor);
    }

    fn warn_of_network(&self, points: &Points, network: &WorkingNetwork, monitor: &dyn Monitor) {
        self.warn_of_lines_inside(&network.lines, &network.working, monitor);
        points.warn_of_distortion_along(network.lines.polylines.split(&network.working), monitor);
    }

    fn draw(&self, points: &Points, further: &[Xy], view: &View, paint: Paint<'_>) -> Picture {
        paint(Some(draw::Ground::Areas(&self.drawn(points, further, view))))
    }
}
