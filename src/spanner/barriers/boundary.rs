//! The boundary of free space, for grounds that have their own steps.

use super::input::Barriers;
use super::mesh::{NO_EDGE, Triangulation};
use super::winding::{Classes, classify};
use crate::spanner::error::Error;

impl Barriers {
    /// The sides that surround free space, which lies to their left. A wall is there once in each direction, and
    /// a side that two areas to stay within share is not there. Where free space has no end, they close it with a
    /// box that is well clear of the barriers and of the spots in `reach`.
    pub(crate) fn boundary(&self, reach: &[[f64; 2]]) -> Result<Vec<[[f64; 2]; 2]>, Error> {
        let triangulation = Triangulation::new(self.validate()?, reach)?;
        let mesh = triangulation.mesh();
        let Classes { is_free, is_wall } = classify(&mesh, &triangulation.outlines, self);
        let is_boundary = |&edge: &u32| {
            let twin = mesh.twins[edge as usize];
            is_free[edge as usize / 3]
                && (twin == NO_EDGE || is_wall[edge as usize] || !is_free[twin as usize / 3])
        };
        let ends = |edge: u32| {
            [mesh.origins[edge as usize], mesh.end(edge)].map(|vertex| mesh.points[vertex as usize])
        };
        Ok((0..mesh.twins.len() as u32).filter(is_boundary).map(ends).collect())
    }
}
