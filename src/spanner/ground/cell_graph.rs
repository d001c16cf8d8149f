//! A terrain as a graph. Its vertices are the cells, row by row, and then the points that are not at the centre
//! of a passable cell.

use rayon::prelude::*;

use super::cell_steps::Step;
use super::cells::Cells;
use super::graph::{Adjacency, GroundGraph, Piece, Way};
use super::places::VertexSet;
use super::terrain::Terrain;
use super::unit::{Magnitudes, Unit};
use crate::spanner::error::Error;
use crate::spanner::geometry::{MAX_POINTS, PlanePoint, Sites, embed};
use crate::spanner::network::Link;

/// A point is at a centre if it is off by no more than this share of a cell's side.
const ROUNDING: f64 = 1e-8;

/// The cells that are looked at between two calls of `poll`.
const CELLS_PER_POLL: usize = 1 << 20;

/// A point with its way to the nearest passable cell.
#[derive(Clone, Copy)]
struct LinkedPoint {
    cell: u32,
    coordinates: [f64; 2],
    length: f64,
    cost: f64,
}

pub(in crate::spanner) struct CellGraph<'a> {
    cells: Cells<'a>,
    /// In the order of their cells.
    linked: Vec<LinkedPoint>,
    has_links: VertexSet,
    magnitudes: Magnitudes,
    pub(in crate::spanner) unit: Unit,
    /// For each input point, its vertex.
    pub(in crate::spanner) vertex_of: Vec<u32>,
    pub(in crate::spanner) links: Vec<Link>,
}

impl<'a> CellGraph<'a> {
    /// It ends as soon as `poll` fails.
    pub(in crate::spanner) fn new(
        terrain: &'a Terrain,
        points: &[[f64; 2]],
        poll: impl Fn() -> Result<(), Error>,
    ) -> Result<Self, Error> {
        let cells = Cells::new(terrain)?;
        let sites = Sites::new(&embed::<PlanePoint>(points)?)?;
        if let Some(point) = points.iter().position(|&point| !cells.contains(point)) {
            return Err(Error::OffGround { point });
        }
        if cells.count + sites.points.len() > MAX_POINTS {
            return Err(Error::TooManyPoints { count: cells.count + sites.points.len(), limit: MAX_POINTS });
        }
        if !(0..cells.count).any(|cell| cells.is_open(cell)) {
            return Err(Error::InvalidTerrain { reason: "none of its cells is passable" });
        }
        let link = |&coordinates: &[f64; 2]| {
            let (cell, length) = cells.nearest_passable(coordinates);
            LinkedPoint { cell: cell as u32, coordinates, length, cost: length * cells.cost(cell) }
        };
        let of_site: Vec<_> = sites.points.par_iter().map(link).collect();
        let [width, height] = terrain.sides(terrain.size[1] - 1);
        let mut off_centre: Vec<usize> =
            (0..of_site.len()).filter(|&site| of_site[site].length > ROUNDING * width.min(height)).collect();
        off_centre.sort_by_key(|&site| of_site[site].cell);

        let mut vertex_of_site: Vec<u32> = of_site.iter().map(|point| point.cell).collect();
        (cells.count as u32..).zip(&off_centre).for_each(|(vertex, &site)| vertex_of_site[site] = vertex);
        let link = |&site: &usize| {
            let LinkedPoint { cell, length, .. } = of_site[site];
            Link { point: sites.first_input[site] as usize, foot: cells.centre(cell as usize), length }
        };
        let mut links: Vec<_> = off_centre.iter().map(link).collect();
        links.sort_by_key(Link::point);
        let linked: Vec<_> = off_centre.iter().map(|&site| of_site[site]).collect();
        let magnitudes = magnitudes(&cells, &linked, poll)?;
        Ok(Self {
            unit: Unit::new(&magnitudes)?,
            magnitudes,
            has_links: VertexSet::new(cells.count, linked.iter().map(|point| point.cell)),
            vertex_of: sites.vertex_of.iter().map(|&site| vertex_of_site[site as usize]).collect(),
            cells,
            linked,
            links,
        })
    }

    /// The same graph, in a unit that also holds the sum of a network's steps.
    pub(in crate::spanner) fn for_steps_of(self, network: Magnitudes) -> Result<Self, Error> {
        Ok(Self { unit: Unit::new(&network.merged(self.magnitudes.clone()))?, ..self })
    }

    fn linked_point(&self, vertex: u32) -> Option<&LinkedPoint> {
        self.linked.get((vertex as usize).wrapping_sub(self.cells.count))
    }
}

/// What it takes to join lines to the cells.
impl CellGraph<'_> {
    /// The vertex of the cell that holds a spot, if it is passable.
    pub(in crate::spanner) fn passable_cell_at(&self, xy: [f64; 2]) -> Option<u32> {
        let cell = self.cells.contains(xy).then(|| self.cells.cell_at(xy))?;
        self.cells.is_open(cell).then_some(cell as u32)
    }

    /// What coordinates are multiplied by, to give about true lengths in the middle of the terrain.
    pub(in crate::spanner) fn middle_scale(&self) -> [f64; 2] {
        self.cells.middle_scale
    }

    /// The shorter side of a cell, in the terrain's coordinates.
    pub(in crate::spanner) fn cell_size(&self) -> f64 {
        let [width, height] = self.cells.terrain.cell;
        width.abs().min(height.abs())
    }

    /// The length of a straight line, as links are measured.
    pub(in crate::spanner) fn length_between(&self, a: [f64; 2], b: [f64; 2]) -> f64 {
        self.cells.length_between(a, b)
    }

    /// The cost of a level unit of length in a cell.
    pub(in crate::spanner) fn level_cost(&self, cell: u32) -> f64 {
        self.cells.cost(cell as usize)
    }

    /// The least such cost above 0 in any passable cell, or 1 if there is none. It visits every cell.
    pub(in crate::spanner) fn least_level_cost(&self) -> f64 {
        self.cells.least_level_cost()
    }
}

fn magnitudes(
    cells: &Cells<'_>,
    linked: &[LinkedPoint],
    poll: impl Fn() -> Result<(), Error>,
) -> Result<Magnitudes, Error> {
    let add_cell = |mut magnitudes: Magnitudes, cell: usize| {
        if cells.is_passable(cell) {
            cells.steps(cell, |to, cost| magnitudes.add(if to > cell { cost } else { 0.0 }, true));
        }
        magnitudes
    };
    let mut magnitudes = Magnitudes::default();
    for first in (0..cells.count).step_by(CELLS_PER_POLL) {
        poll()?;
        let batch = (first..cells.count.min(first + CELLS_PER_POLL)).into_par_iter().with_min_len(1 << 14);
        magnitudes = magnitudes.merged(
            batch.fold(Magnitudes::default, add_cell).reduce(Magnitudes::default, Magnitudes::merged),
        );
    }
    linked.iter().for_each(|point| magnitudes.add(point.cost, false));
    Ok(magnitudes)
}

impl Adjacency for CellGraph<'_> {
    fn vertex_count(&self) -> usize {
        self.cells.count + self.linked.len()
    }

    #[inline(always)]
    fn steps(&self, from: u32, mut visit: impl FnMut(u32, u64)) {
        if let Some(point) = self.linked_point(from) {
            return visit(point.cell, self.unit.round(point.cost));
        }
        self.cells.steps(
            from as usize,
            #[inline(always)]
            |to, cost| visit(to as u32, self.unit.round(cost)),
        );
        if self.has_links.contains(from) {
            let first = self.linked.partition_point(|point| point.cell < from);
            let points = self.linked[first..].iter().take_while(|point| point.cell == from);
            for (vertex, point) in ((self.cells.count + first) as u32..).zip(points) {
                visit(vertex, self.unit.round(point.cost));
            }
        }
    }
}

impl GroundGraph for CellGraph<'_> {
    fn coordinates(&self, vertex: u32) -> [f64; 2] {
        self.linked_point(vertex)
            .map_or_else(|| self.cells.centre(vertex as usize), |point| point.coordinates)
    }

    fn position(&self, vertex: u32) -> [f64; 3] {
        let ([x, y], [east, north]) = (self.coordinates(vertex), self.cells.middle_scale);
        [x * east, y * north, 0.0]
    }

    fn pieces(&self, from: u32, to: u32, mut visit: impl FnMut(Piece)) {
        let end = self.coordinates(to);
        if let Some(&LinkedPoint { length, cost, .. }) = self.linked_point(from).or(self.linked_point(to)) {
            return visit(Piece { end, length, cost, way: Way::Link, heading: None });
        }
        let (from, to, Terrain { size: [columns, _], sectors, .. }) =
            (from as usize, to as usize, self.cells.terrain);
        let sector = |cell: usize| self.cells.column_and_row(cell)[0] * sectors / columns;
        let is_corner = sector(from) != sector(to);
        self.cells.measured_steps(from, |neighbour, heading, Step { cost, length, .. }| {
            if neighbour == to {
                visit(Piece { end, length, cost, way: Way::Open, heading: (!is_corner).then_some(heading) });
            }
        });
    }
}
