//! Candidates on terrain: the steps between its cells, with the existing lines and the ferries among them.
//!
//! In each cell that an existing line passes, a short step leads from the centre to the nearest spot on the line.

use rayon::prelude::*;

use super::cutting::{Foot, IndexedSegments, along, cut, outlines, vertices_with_degrees};
use super::distances::OnGround;
use super::extended::{ExtendedCells, FurtherStep};
use super::ferries;
use super::problem::Problem;
use super::result::Plan;
use super::solve::{Candidates, solve};
use super::spots::ends_of_bridges;
use crate::spanner::error::Error;
use crate::spanner::geometry::{PlanePoint, Point};
use crate::spanner::ground::{Adjacency, CellGraph, GroundGraph, LooseSegment, Terrain, Way, cell_graph};

/// An existing line is looked up in the terrain this many times along each cell's side.
const SAMPLES_PER_CELL: f64 = 3.0;

/// A step from a vertex of the cells' graph to a spot on an existing line.
struct Access {
    from: u32,
    spot: [f64; 2],
    /// The cell whose cost it pays.
    cell: u32,
    way: Way,
}

pub(super) fn plan(problem: &Problem<'_>, terrain: &Terrain) -> Result<Plan, Error> {
    let Problem { points, monitor, .. } = *problem;
    let cells = cell_graph(terrain, problem.metric, points, monitor)?;
    let has_further_lines = problem.existing.is_some() || problem.longest_ferry > 0.0;
    let rate = problem
        .existing_cost
        .unwrap_or_else(|| if has_further_lines { cells.least_level_cost() } else { 1.0 });
    let mut graph = with_existing_lines(cells, terrain, problem.existing_segments()?, rate)?;
    let vertex_of = graph.cells.vertex_of.clone();
    if problem.longest_ferry > 0.0 {
        let positions =
            vertex_of.iter().map(|&vertex| graph.position(vertex)).map(|[x, y, _]| [x, y]).collect();
        let groups = ferries::groups(&graph, &vertex_of, monitor)?;
        let ferry = |ends: [usize; 2]| {
            let ends = ends.map(|point| vertex_of[point]);
            let length = graph.cells.length_between(graph.coordinates(ends[0]), graph.coordinates(ends[1]));
            FurtherStep { ends, length, cost: rate * length, way: Way::Ferry }
        };
        let ferries =
            ferries::shortest_joins::<PlanePoint>(positions, &groups, monitor)?.into_iter().map(ferry);
        graph
            .add_steps(&ferries.filter(|ferry| ferry.length <= problem.longest_ferry).collect::<Vec<_>>())?;
    }
    let (graph, unit) = (&graph, graph.cells.unit);
    let (existing, links) = (graph.existing_steps(), graph.cells.links.clone());
    let candidates = Candidates { graph, unit, vertex_of_point: vertex_of, existing, links };
    solve(
        problem,
        &candidates,
        &mut OnGround { ground: graph, unit, vertex_of_point: &candidates.vertex_of_point },
    )
}

fn with_existing_lines<'a>(
    cells: CellGraph<'a>,
    terrain: &Terrain,
    existing: Vec<LooseSegment>,
    rate: f64,
) -> Result<ExtendedCells<'a>, Error> {
    let lines = IndexedSegments::<PlanePoint>::new(existing, |way| way == Way::Existing);
    let of_segment =
        |(number, segment): (usize, &LooseSegment)| from_centres(&cells, number, segment, lines.rounding());
    let joined = lines.all.par_iter().enumerate().filter(|(_, segment)| segment.way == Way::Existing);
    let (mut feet, mut accesses): (Vec<Foot>, Vec<Access>) = joined.flat_map_iter(of_segment).unzip();
    for spot in ends_of_bridges(&lines.all) {
        accesses.extend(cells.passable_cell_at(spot).map(|cell| Access {
            from: cell,
            spot,
            cell,
            way: Way::Open,
        }));
    }
    // A place beside a line joins it directly, and not by way of its cell's centre.
    for &from in &cells.vertex_of {
        let point = cells.coordinates(from);
        let foot = lines.nearest(point).filter(|foot| foot.distance <= cells.cell_size());
        let cell = foot.and_then(|foot| cells.passable_cell_at(point).or(cells.passable_cell_at(foot.spot)));
        if let Some((foot, cell)) = foot.zip(cell) {
            accesses.push(Access { from, spot: foot.spot, cell, way: Way::Link });
            feet.push(foot);
        }
    }

    // An existing line may run through a barrier, but the way onto it must not.
    if let Some(barriers) = terrain.barriers.as_ref().filter(|_| !accesses.is_empty()) {
        let sides = outlines(barriers)?;
        accesses.retain(|access| sides.crossings([cells.coordinates(access.from), access.spot]).is_empty());
    }

    let pieces = cut::<PlanePoint>(&lines.all, feet);
    let vertices: Vec<_> = vertices_with_degrees(&pieces).into_iter().map(|(vertex, _)| vertex).collect();
    let vertex_at =
        |spot: [f64; 2]| (cells.vertex_count() + vertices.partition_point(|&it| it < spot)) as u32;
    let along_line = |piece: &LooseSegment| {
        let length = cells.length_between(piece.ends[0], piece.ends[1]);
        FurtherStep { ends: piece.ends.map(vertex_at), length, cost: rate * length, way: piece.way }
    };
    let onto_line = |&Access { from, spot, cell, way }: &Access| {
        let length = cells.length_between(cells.coordinates(from), spot);
        // Nothing needs building where the vertex lies on the line.
        let way =
            if cells.coordinates(from).distance(spot) <= lines.rounding() { Way::Existing } else { way };
        FurtherStep { ends: [from, vertex_at(spot)], length, cost: length * cells.level_cost(cell), way }
    };
    let steps: Vec<_> = pieces.iter().map(along_line).chain(accesses.iter().map(onto_line)).collect();
    let mut graph = ExtendedCells::new(cells, vertices);
    graph.add_steps(&steps)?;
    Ok(graph)
}

/// The way onto a segment from each passable cell that it passes.
fn from_centres(
    cells: &CellGraph<'_>,
    number: usize,
    segment: &LooseSegment,
    rounding: f64,
) -> Vec<(Foot, Access)> {
    let LooseSegment { ends, length, .. } = *segment;
    let count = (SAMPLES_PER_CELL * length / cells.cell_size()).ceil().max(1.0) as usize;
    let mut found: Vec<(Foot, Access)> = Vec::new();
    for sample in 0..=count {
        let sample =
            if sample == count { ends[1] } else { along::<PlanePoint>(ends, sample as f64 / count as f64) };
        let Some(cell) = cells.passable_cell_at(sample) else { continue };
        if found.last().is_none_or(|(_, last)| last.cell != cell) {
            // The nearest spot may lie in another cell, which need not be passable.
            let nearest = cells.coordinates(cell).foot(ends[0], ends[1]);
            let spot = if cells.passable_cell_at(nearest) == Some(cell) { nearest } else { sample };
            let spot = ends.into_iter().find(|end| end.distance(spot) <= rounding).unwrap_or(spot);
            found.push((
                Foot { segment: number, spot, distance: 0.0 },
                Access { from: cell, spot, cell, way: Way::Open },
            ));
        }
    }
    found
}
