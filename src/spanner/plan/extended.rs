//! A terrain's graph with further vertices and steps, for existing lines and ferries.

use crate::spanner::error::Error;
use crate::spanner::ground::{Adjacency, CellGraph, GroundGraph, Piece, VertexSet, Way};

/// A straight step that is not between two cells.
#[derive(Clone, Copy)]
pub(super) struct FurtherStep {
    pub(super) ends: [u32; 2],
    pub(super) length: f64,
    pub(super) cost: f64,
    pub(super) way: Way,
}

pub(super) struct ExtendedCells<'a> {
    pub(super) cells: CellGraph<'a>,
    /// The further vertices, which are numbered after those of the cells' graph.
    coordinates: Vec<[f64; 2]>,
    /// Each further step in both directions, in the order of their ends.
    steps: Vec<FurtherStep>,
    has_steps: VertexSet,
}

impl<'a> ExtendedCells<'a> {
    pub(super) fn new(cells: CellGraph<'a>, coordinates: Vec<[f64; 2]>) -> Self {
        let has_steps = VertexSet::new(cells.vertex_count() + coordinates.len(), [].into_iter());
        Self { cells, coordinates, steps: Vec::new(), has_steps }
    }

    /// Adds steps between vertices that the cells' graph has no step between.
    pub(super) fn add_steps(&mut self, steps: &[FurtherStep]) -> Result<(), Error> {
        let backward = |&step: &FurtherStep| FurtherStep { ends: [step.ends[1], step.ends[0]], ..step };
        self.steps.extend(steps.iter().copied().chain(steps.iter().map(backward)));
        self.steps.sort_by_key(|step| (step.ends, step.cost.to_bits()));
        self.steps.dedup_by_key(|step| step.ends);
        self.has_steps = VertexSet::new(self.vertex_count(), self.steps.iter().map(|step| step.ends[0]));
        let dearest = self.steps.iter().fold(0.0, |dearest, step| step.cost.max(dearest));
        self.cells.unit = self.cells.unit.with_room_for(dearest * self.steps.len() as f64)?;
        Ok(())
    }

    /// The steps of the existing lines, each once.
    pub(super) fn existing_steps(&self) -> Vec<[u32; 2]> {
        let existing = self.steps.iter().filter(|step| step.way.is_existing() && step.ends[0] < step.ends[1]);
        existing.map(|step| step.ends).collect()
    }

    fn further_steps(&self, from: u32) -> impl Iterator<Item = &FurtherStep> {
        let rest = &self.steps[self.steps.partition_point(|step| step.ends[0] < from)..];
        rest.iter().take_while(move |step| step.ends[0] == from)
    }

    fn further_vertex(&self, vertex: u32) -> Option<[f64; 2]> {
        self.coordinates.get((vertex as usize).wrapping_sub(self.cells.vertex_count())).copied()
    }
}

impl Adjacency for ExtendedCells<'_> {
    fn vertex_count(&self) -> usize {
        self.cells.vertex_count() + self.coordinates.len()
    }

    #[inline(always)]
    #[expect(clippy::redundant_closure, reason = "a reference to `visit` would not be inlined")]
    fn steps(&self, from: u32, mut visit: impl FnMut(u32, u64)) {
        if (from as usize) < self.cells.vertex_count() {
            self.cells.steps(
                from,
                #[inline(always)]
                |to, cost| visit(to, cost),
            );
        }
        if self.has_steps.contains(from) {
            self.further_steps(from).for_each(|step| visit(step.ends[1], self.cells.unit.round(step.cost)));
        }
    }
}

impl GroundGraph for ExtendedCells<'_> {
    fn coordinates(&self, vertex: u32) -> [f64; 2] {
        self.further_vertex(vertex).unwrap_or_else(|| self.cells.coordinates(vertex))
    }

    fn position(&self, vertex: u32) -> [f64; 3] {
        let [east, north] = self.cells.middle_scale();
        self.further_vertex(vertex)
            .map_or_else(|| self.cells.position(vertex), |[x, y]| [x * east, y * north, 0.0])
    }

    fn pieces(&self, from: u32, to: u32, mut visit: impl FnMut(Piece)) {
        match self.further_steps(from).find(|step| step.ends[1] == to) {
            Some(&FurtherStep { length, cost, way, .. }) => {
                visit(Piece { end: self.coordinates(to), length, cost, way, heading: None });
            }
            None => self.cells.pieces(from, to, visit),
        }
    }
}
