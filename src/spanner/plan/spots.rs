//! The spots on existing lines at which new lines may start, where the ground is not a graph.
//!
//! They are each place's nearest spot, the ends and junctions of the lines, their sharp bends, and enough others
//! that the spots are about as close together as the places near them.

use rayon::prelude::*;
use rstar::RTree;

use super::cutting::{Foot, IndexedSegments, along, cut, embedded, vertices_with_degrees};
use crate::spanner::error::Error;
use crate::spanner::geometry::Point;
use crate::spanner::ground::{LineGraph, LineSteps, LooseSegment, Unit, Way};
use crate::spanner::network::in_space;

/// A part of a line between two spots is no longer than this share of the spacing of the places there.
const LONGEST_PART: f64 = 0.7;
/// If it is longer than this share, it is also nearly straight: at most `MAX_DETOUR` times its chord.
const LONGEST_BENT_PART: f64 = 0.1;
const MAX_DETOUR: f64 = 1.15;
/// A part is halved no more often than this, even between places that nearly coincide.
const MAX_DEPTH: usize = 40;

/// The existing lines with a vertex at each spot, and those spots in ascending order.
pub(super) fn add_spots<P: Point>(
    existing: Vec<LooseSegment>,
    points: &[[f64; 2]],
) -> Result<(Vec<LooseSegment>, Vec<[f64; 2]>), Error> {
    if existing.is_empty() {
        return Ok(Default::default());
    }
    let lines = IndexedSegments::<P>::new(existing, |way| way == Way::Existing);
    let mut feet = lines.under(points);
    feet.par_extend(points.par_iter().filter_map(|&point| lines.nearest(point)));
    let mut spots: Vec<_> = feet.iter().map(|foot| foot.spot).collect();

    let mut distinct: Vec<_> = points.iter().map(|&point| in_space(embedded::<P>(point))).collect();
    distinct.par_sort_unstable_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
    distinct.dedup();
    let places = RTree::bulk_load(distinct);
    let parts = parts_between_spots::<P>(&cut::<P>(&lines.all, feet.clone()), &spots)?;
    let of_part = |part: &Vec<[f64; 2]>| {
        let mut found = vec![part[0], part[part.len() - 1]];
        divide::<P>(part, &places, 0, &mut found);
        found
    };
    // A spot inside a bridge has no foot, and so is left out.
    let further: Vec<Foot> = lines.under(&parts.par_iter().flat_map_iter(of_part).collect::<Vec<_>>());
    spots.extend(further.iter().map(|foot| foot.spot));
    spots.extend(ends_of_bridges(&lines.all));
    feet.extend(further);
    spots.par_sort_unstable_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
    spots.dedup();
    Ok((cut::<P>(&lines.all, feet), spots))
}

/// The vertices at which exactly one segment of a bridge ends.
pub(super) fn ends_of_bridges(segments: &[LooseSegment]) -> Vec<[f64; 2]> {
    let bridges: Vec<_> = segments.iter().copied().filter(|segment| segment.way == Way::Bridge).collect();
    let vertices = vertices_with_degrees(&bridges).into_iter();
    vertices.filter(|&(_, degree)| degree == 1).map(|(vertex, _)| vertex).collect()
}

/// The lines, cut at their ends, their junctions and some spots. Each part starts at its lower end.
fn parts_between_spots<P: Point>(
    segments: &[LooseSegment],
    spots: &[[f64; 2]],
) -> Result<Vec<Vec<[f64; 2]>>, Error> {
    // As plain lines, the segments get no more junctions than they have.
    let plain: Vec<_> = segments.iter().map(|&segment| LooseSegment { way: Way::Open, ..segment }).collect();
    let steps = LineSteps::of_segments::<P>(&plain, spots)?;
    let unit = Unit::new(&steps.magnitudes())?;
    let mut parts = LineGraph::new(steps, unit).all_chains();
    parts.retain(|part| part.iter().le(part.iter().rev()));
    Ok(parts)
}

/// Adds spots to a part of a line, until all of its parts are short and nearly straight.
fn divide<P: Point>(part: &[[f64; 2]], places: &RTree<[f64; 3]>, depth: usize, spots: &mut Vec<[f64; 2]>) {
    let vertices: Vec<P> = part.iter().map(|&vertex| embedded(vertex)).collect();
    let (start, end) = (vertices[0], vertices[vertices.len() - 1]);
    let steps = || vertices.windows(2).map(|step| step[0].distance(step[1]));
    let length: f64 = steps().sum();
    // The step that has the middle of the part, and the length before that step.
    let (mut step, mut before) = (0, 0.0);
    for next in steps().take(part.len() - 2) {
        if before + next >= length / 2.0 {
            break;
        }
        (step, before) = (step + 1, before + next);
    }
    let share = (length / 2.0 - before) / vertices[step].distance(vertices[step + 1]);
    let middle = along::<P>([part[step], part[step + 1]], share.clamp(0.0, 1.0));
    let second_place = places.nearest_neighbor_iter_with_distance_2(in_space(embedded::<P>(middle))).nth(1);
    let spacing = second_place.map_or(f64::INFINITY, |(_, distance_squared)| distance_squared.sqrt());
    if depth == MAX_DEPTH || length <= LONGEST_BENT_PART * spacing {
        return;
    }
    let off_chord = |&at: &usize| vertices[at].distance(vertices[at].foot(start, end));
    let bend = (1..part.len() - 1).max_by(|a, b| off_chord(a).total_cmp(&off_chord(b)));
    let halves = match bend {
        Some(bend) if length > MAX_DETOUR * start.distance(end) => {
            [part[..=bend].to_vec(), part[bend..].to_vec()]
        }
        _ if length > LONGEST_PART * spacing => {
            [[&part[..=step], &[middle]].concat(), [&[middle], &part[step + 1..]].concat()]
        }
        _ => return,
    };
    spots.push(halves[1][0]);
    for mut half in halves {
        half.dedup();
        if half.len() > 1 {
            divide::<P>(&half, places, depth + 1, spots);
        }
    }
}
