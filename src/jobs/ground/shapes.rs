//! The lines of routes or sections, in the coordinates that the outputs need.

use super::prepared::PreparedGround;
use crate::crs::{Ruler, Xy};

pub(super) struct Shapes {
    /// The vertices of all lines: as the engine has them, and in the CRS of the points.
    pub(super) working: Vec<Xy>,
    pub(super) own: Vec<Xy>,
    /// Where each line starts, and where the last one ends.
    pub(super) starts: Vec<usize>,
    /// Of each line, on the ground.
    pub(super) lengths: Vec<f64>,
}

impl Shapes {
    /// Each line comes with the points at its ends, whose very coordinates it gets there.
    pub(super) fn new<'a>(
        lines: impl Iterator<Item = (&'a [Xy], [Option<usize>; 2])>,
        ground: &PreparedGround,
    ) -> Self {
        let (mut working, mut starts, mut ends) = (Vec::new(), vec![0], Vec::new());
        for (vertices, points) in lines {
            let at = [working.len(), working.len() + vertices.len() - 1];
            ends.extend(at.into_iter().zip(points).filter_map(|(at, point)| Some((at, point?))));
            working.extend(vertices);
            starts.push(working.len());
        }
        let (mut own, source) = (ground.in_own_crs(&working), &ground.points.source);
        ends.into_iter().for_each(|(at, point)| own[at] = source.vertices()[point]);

        let steps: Vec<_> =
            starts.windows(2).flat_map(|line| (line[0] + 1..line[1]).map(|at| [at - 1, at])).collect();
        let mut steps = Ruler::new(source.crs.as_ref(), &own).lengths(&steps).into_iter();
        let lengths =
            starts.windows(2).map(|line| steps.by_ref().take(line[1] - line[0] - 1).sum()).collect();
        Self { working, own, starts, lengths }
    }
}
