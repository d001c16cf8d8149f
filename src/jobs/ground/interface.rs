//! What the jobs ask of a ground once it is prepared.

use crate::crs::Xy;
use crate::draw::{self, Picture};
use crate::failure::{Failure, Result};
use crate::jobs::barriers::Clearance;
use crate::jobs::classes::ClassTotals;
use crate::jobs::monitor::Monitor;
use crate::jobs::network::WorkingNetwork;
use crate::jobs::picture::View;
use crate::jobs::points::Points;
use crate::jobs::settings::Distance;
use crate::layer::Column;
use crate::spanner::{self, Error, Link, RoutedSpanner, Section};

/// Draws the rest of a picture over a ground.
pub(in crate::jobs) type Paint<'a> = &'a dyn Fn(Option<draw::Ground<'_>>) -> Picture;

/// A prepared ground. The defaults are those of open ground, and `points` are always those it was prepared with.
pub(in crate::jobs) trait Ground {
    /// The ground as the engine takes it, or nothing if routes are straight lines.
    fn for_engine(&self) -> Option<spanner::Ground<'_>> {
        None
    }

    /// Whether trips are measured by a cost, and not by their length.
    fn has_costs(&self) -> bool {
        false
    }

    /// Converts an allowance to the unit in which the engine measures trips.
    fn allowance(&self, allowance: Option<Distance>, points: &Points) -> Result<f64> {
        Distance::in_space(allowance, &points.space, &points.working)
    }

    /// Moves spots of the points' space to where the ground has them, if a spot has more than one pair of coordinates.
    fn wrap(&self, _working: &mut [Xy]) {}

    /// The lines that routes follow, if the ground consists of lines.
    fn lines(&self) -> Option<&WorkingNetwork> {
        None
    }

    /// The fields that a section takes from the line that it follows, with a row for each of the `lines`.
    fn line_fields(&self, _monitor: &dyn Monitor) -> Result<Vec<Column>> {
        Ok(Vec::new())
    }

    /// The fields that the ground measures along each section.
    fn section_fields(&self, _sections: &[Section]) -> Vec<Column> {
        Vec::new()
    }

    /// The length and the cost of some sections in each class, if the ground has classes. `lengths` are those of the
    /// sections, as users see them.
    fn class_totals(&self, _sections: &[Section], _lengths: &[f64]) -> ClassTotals {
        ClassTotals::default()
    }

    /// For each line of a network that is checked, what a unit of its length costs if the ground does not price it.
    fn level_costs(&self, _network: &WorkingNetwork, _existing_cost: Option<f64>) -> Vec<Option<f64>> {
        Vec::new()
    }

    /// The test that keeps routes out of barriers when they are written in other coordinates than the engine's.
    fn clearance(&self) -> Option<Clearance> {
        None
    }

    /// Puts an error of the engine in terms of the user's files, if it is about this ground.
    fn explain(&self, _error: &Error) -> Option<Failure> {
        None
    }

    /// Warns of points that lie far from the ground. `lengths` are those of the links, as users see them.
    fn warn_of_links(&self, _points: &Points, _links: &[Link], _lengths: &[f64], _monitor: &dyn Monitor) {}

    /// Warns of routes that may not be what the user expects, and tells why any are missing.
    fn warn_of_routes(&self, _points: &Points, _spanner: &RoutedSpanner, _monitor: &dyn Monitor) {}

    /// Warns of lines in a network that is checked, if they run where no route may.
    fn warn_of_network(&self, _points: &Points, _network: &WorkingNetwork, _monitor: &dyn Monitor) {}

    /// Calls `paint` with the ground as the view shows it. The picture covers the points, and also the `further`
    /// spots, which are in the engine's coordinates.
    fn draw(&self, _points: &Points, _further: &[Xy], _view: &View, paint: Paint<'_>) -> Picture {
        paint(None)
    }
}
