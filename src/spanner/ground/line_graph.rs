//! Lines as a graph. A chain of segments between two junctions is one step, so searches pass it at once.

use rayon::prelude::*;

use super::graph::{Adjacency, GroundGraph, Piece};
use super::line_steps::{LineSteps, Segment};
use super::unit::Unit;

const NO_JUNCTION: u32 = u32::MAX;
const JUNCTIONS_PER_TASK: usize = 1024;

/// One direction of a chain.
#[derive(Clone, Copy)]
struct Arc {
    cost: u64,
    to: u32,
    first_segment: u32,
}

/// The graph's vertices are the *junctions*: the points, and the lines' vertices that have not two segments.
pub(in crate::spanner) struct LineGraph {
    steps: LineSteps,
    /// For each vertex of the lines, where its segments start in `incident`; and where the last one's end.
    incident_starts: Vec<u32>,
    incident: Vec<u32>,
    /// For each vertex of the lines, its junction or `NO_JUNCTION`.
    junction_at: Vec<u32>,
    /// For each junction, its vertex of the lines.
    junctions: Vec<u32>,
    arc_starts: Vec<u32>,
    arcs: Vec<Arc>,
}

impl LineGraph {
    pub(in crate::spanner) fn new(steps: LineSteps, unit: Unit) -> Self {
        let count = steps.coordinates.len();
        let mut degrees = vec![0u32; count];
        steps.segments.iter().flat_map(|segment| segment.ends).for_each(|end| degrees[end as usize] += 1);
        let incident_starts = running_totals(degrees.iter().copied());
        let (mut incident, mut next) = (vec![0; 2 * steps.segments.len()], incident_starts.clone());
        for (index, segment) in (0..).zip(&steps.segments) {
            for end in segment.ends {
                incident[next[end as usize] as usize] = index;
                next[end as usize] += 1;
            }
        }

        let mut is_junction: Vec<bool> = degrees.into_iter().map(|degree| degree != 2).collect();
        steps.vertex_of.iter().for_each(|&vertex| is_junction[vertex as usize] = true);
        keep_existing_lines_apart(&steps.segments, &mut is_junction);
        let junctions: Vec<u32> = (0..count as u32).filter(|&vertex| is_junction[vertex as usize]).collect();
        let mut junction_at = vec![NO_JUNCTION; count];
        (0..).zip(&junctions).for_each(|(junction, &vertex)| junction_at[vertex as usize] = junction);

        let (arc_starts, arcs) = Default::default();
        let graph = Self { steps, incident_starts, incident, junction_at, junctions, arc_starts, arcs };
        let task = |junctions: &[u32]| {
            let mut arcs = Vec::new();
            let counts: Vec<_> =
                junctions.iter().map(|&vertex| graph.add_arcs(vertex, unit, &mut arcs)).collect();
            (counts, arcs)
        };
        let (counts, arcs): (Vec<_>, Vec<_>) =
            graph.junctions.par_chunks(JUNCTIONS_PER_TASK).map(task).unzip();
        Self { arc_starts: running_totals(counts.into_iter().flatten()), arcs: arcs.concat(), ..graph }
    }

    /// For each point, its junction.
    pub(in crate::spanner) fn vertices_of_points(&self) -> Vec<u32> {
        self.steps.vertex_of.iter().map(|&vertex| self.junction_at[vertex as usize]).collect()
    }

    /// The coordinates along every chain in both directions, with loops and parallel chains.
    pub(in crate::spanner) fn all_chains(&self) -> Vec<Vec<[f64; 2]>> {
        let along = |start: u32, first_segment: u32| {
            let vertices = [start].into_iter().chain(self.chain(start, first_segment).map(|(_, end)| end));
            vertices.map(|vertex| self.steps.coordinates[vertex as usize]).collect()
        };
        let from = |&start: &u32| self.segments_at(start).iter().map(move |&first| along(start, first));
        self.junctions.iter().flat_map(from).collect()
    }

    /// Adds the arcs from the junction at a vertex, and returns their number. Of several chains to one junction,
    /// only the cheapest can be on a route.
    fn add_arcs(&self, vertex: u32, unit: Unit, arcs: &mut Vec<Arc>) -> u32 {
        let first = arcs.len();
        for &first_segment in self.segments_at(vertex) {
            let chain = self.chain(vertex, first_segment);
            let (cost, end) =
                chain.fold((0, vertex), |(cost, _), (segment, end)| (cost + unit.round(segment.cost), end));
            // A loop back to the same junction is on no shortest route.
            if end != vertex {
                arcs.push(Arc { cost, to: self.junction_at[end as usize], first_segment });
            }
        }
        // A tie goes to the chain with the lowest inner vertex, which is the same from either end.
        let lowest_inside = |arc: &Arc| {
            let ends = self.chain(vertex, arc.first_segment).map(|(_, end)| end as usize);
            let inside = ends.filter(|&end| self.junction_at[end] == NO_JUNCTION);
            inside.map(|end| self.steps.coordinates[end]).reduce(|a, b| if b < a { b } else { a })
        };
        let by_vertex = |a: &Arc, b: &Arc| lowest_inside(a).partial_cmp(&lowest_inside(b));
        arcs[first..].sort_unstable_by(|a, b| {
            (a.to, a.cost)
                .cmp(&(b.to, b.cost))
                .then_with(|| by_vertex(a, b).unwrap_or(std::cmp::Ordering::Equal))
        });
        let mut previous = None;
        arcs.extract_if(first.., |arc| previous.replace(arc.to) == Some(arc.to)).for_each(drop);
        (arcs.len() - first) as u32
    }

    fn segments_at(&self, vertex: u32) -> &[u32] {
        let starts = &self.incident_starts[vertex as usize..];
        &self.incident[starts[0] as usize..starts[1] as usize]
    }

    /// The segments from a junction's vertex to the next junction, each with its far end.
    fn chain(&self, vertex: u32, first_segment: u32) -> impl Iterator<Item = (&Segment, u32)> {
        let cross = |from: u32, index: u32| (index, self.steps.segments[index as usize].other_end(from));
        let next = move |&(index, end): &(u32, u32)| match *self.segments_at(end) {
            [a, b] if self.junction_at[end as usize] == NO_JUNCTION => Some(cross(end, a ^ b ^ index)),
            _ => None,
        };
        let chain = std::iter::successors(Some(cross(vertex, first_segment)), next);
        chain.map(|(index, end)| (&self.steps.segments[index as usize], end))
    }

    #[inline(always)]
    fn arcs(&self, junction: u32) -> &[Arc] {
        let starts = &self.arc_starts[junction as usize..];
        &self.arcs[starts[0] as usize..starts[1] as usize]
    }
}

impl Adjacency for LineGraph {
    fn vertex_count(&self) -> usize {
        self.junctions.len()
    }

    #[inline(always)]
    fn steps(&self, from: u32, mut visit: impl FnMut(u32, u64)) {
        self.arcs(from).iter().for_each(|arc| visit(arc.to, arc.cost));
    }
}

impl GroundGraph for LineGraph {
    fn coordinates(&self, junction: u32) -> [f64; 2] {
        self.steps.coordinates[self.junctions[junction as usize] as usize]
    }

    fn position(&self, junction: u32) -> [f64; 3] {
        (self.steps.position)(self.coordinates(junction))
    }

    fn pieces(&self, from: u32, to: u32, mut visit: impl FnMut(Piece)) {
        let arcs = self.arcs(from).iter().filter(|arc| arc.to == to);
        for (segment, end) in
            arcs.flat_map(|arc| self.chain(self.junctions[from as usize], arc.first_segment))
        {
            let (Segment { length, cost, .. }, end) = (*segment, self.steps.coordinates[end as usize]);
            visit(Piece { end, length, cost, way: segment.way, heading: None });
        }
    }
}

/// Adds junctions, so that no chain is only partly an existing line, and no existing chain has a parallel one
/// that could take its place.
fn keep_existing_lines_apart(segments: &[Segment], is_junction: &mut [bool]) {
    if !segments.iter().any(|segment| segment.way.is_existing()) {
        return;
    }
    // For each vertex, whether it has a segment that is not an existing one, and whether it has one that is.
    let mut kinds = vec![[false; 2]; is_junction.len()];
    for segment in segments {
        segment
            .ends
            .iter()
            .for_each(|&end| kinds[end as usize][usize::from(segment.way.is_existing())] = true);
    }
    let is_contact: Vec<bool> = kinds
        .iter()
        .zip(&*is_junction)
        .map(|(&[other, existing], &junction)| existing && (other || junction))
        .collect();
    for segment in segments.iter().filter(|it| it.ends.iter().any(|&end| is_contact[end as usize])) {
        segment.ends.iter().for_each(|&end| is_junction[end as usize] = true);
    }
}

/// Zero, and then the total after each count.
fn running_totals(counts: impl Iterator<Item = u32>) -> Vec<u32> {
    let totals = counts.scan(0, |total, count| {
        *total += count;
        Some(*total)
    });
    [0].into_iter().chain(totals).collect()
}
