//! What joining does to a network and its points, for a caller that needs to know apart from a build or a check.

use super::input::Network;
use super::joined::{JoinedLines, LineSource, LineUse};
use super::link::Link;
use crate::spanner::error::Error;
use crate::spanner::geometry::{PlanePoint, Point, Sites, SpherePoint, embed};
use crate::spanner::input::Metric;

impl Network {
    /// Whether each line is kept when this network is checked or extended with these points.
    pub(crate) fn kept_lines(&self, metric: Metric, points: Option<&[[f64; 2]]>) -> Result<Vec<bool>, Error> {
        let mut kept = vec![!self.keeps_main_component; self.line_count()];
        if self.keeps_main_component {
            let (given, _) = self.joined(metric, points, LineUse::Network)?;
            given.iter().for_each(|source| kept[source.line as usize] = true);
        }
        Ok(kept)
    }

    /// The links that some points get when this network is their ground.
    pub(crate) fn links_to_ground(&self, metric: Metric, points: &[[f64; 2]]) -> Result<Vec<Link>, Error> {
        Ok(self.joined(metric, Some(points), LineUse::Ground)?.1)
    }

    /// The given lines that are kept, and the links.
    fn joined(
        &self,
        metric: Metric,
        points: Option<&[[f64; 2]]>,
        line_use: LineUse,
    ) -> Result<(Vec<LineSource>, Vec<Link>), Error> {
        match metric {
            Metric::Plane => self.joined_in::<PlanePoint>(points, line_use),
            Metric::Sphere => self.joined_in::<SpherePoint>(points, line_use),
        }
    }

    fn joined_in<P: Point>(
        &self,
        points: Option<&[[f64; 2]]>,
        line_use: LineUse,
    ) -> Result<(Vec<LineSource>, Vec<Link>), Error> {
        let places = points.map(|points| Sites::new(&embed::<P>(points)?)).transpose()?;
        let mut joined = JoinedLines::new(self, self.validate::<P>()?, places.as_ref(), line_use)?;
        joined.sources.truncate(joined.given_count());
        Ok((joined.sources, joined.links))
    }
}
