//! Barriers in longitude and latitude whose sides jump across the edge of the map.
//!
//! A side from 179° to -179° is meant the short way. But a box round most of the world has such sides too, and
//! so has Antarctica, and those are meant as they are drawn.

use crate::crs::Xy;
use crate::layer::bounds;

/// In degrees. A side that jumps is taken the short way if that is no longer than this.
const LONGEST_CROSSING: f64 = 90.0;
/// If the short way is longer than this, either may be meant.
const SURE_CROSSING: f64 = 10.0;
/// A ring that spans more latitude than this with a few vertices is a box round the world.
const TALLEST_ISLAND: f64 = 100.0;
const MOST_VERTICES_OF_BOX: usize = 5;
const ROUNDING: f64 = 1e-6;

/// Lets the longitudes of a polygon's rings, or of a wall, run on across the edge of the map. `turn` is once round the Earth in their unit.
/// Tells whether there is a side that may be meant either way.
pub(super) fn unwrap(lines: &mut Vec<Vec<Xy>>, is_ring: bool, turn: f64) -> bool {
    let mut is_doubtful = false;
    for line in lines.iter_mut() {
        let degrees: Vec<Xy> = line.iter().map(|vertex| vertex.map(|angle| angle * 360.0 / turn)).collect();
        let Some([low, high]) = bounds(&degrees).filter(|[low, high]| high[0] - low[0] > 180.0) else {
            continue;
        };
        if is_ring && line.len() <= MOST_VERTICES_OF_BOX && high[1] - low[1] > TALLEST_ISLAND {
            continue;
        }
        let mut shift = 0.0;
        for at in 1..line.len() {
            let step = degrees[at][0] - degrees[at - 1][0];
            if step.abs() > 180.0 && !runs_along_pole(&degrees[at - 1..=at]) {
                let short_way = 360.0 - step.abs();
                is_doubtful |= short_way > SURE_CROSSING;
                let is_full_turn = short_way.abs() < ROUNDING;
                if if is_full_turn {
                    passes_through(&degrees, at)
                } else {
                    short_way.abs() <= LONGEST_CROSSING
                } {
                    shift -= turn.copysign(step);
                }
            }
            line[at][0] += shift;
        }
        // A ring that has gone once round the Earth holds the nearer pole.
        if is_ring && shift != 0.0 {
            let (first, pole) = (line[0], (turn / 4.0).copysign(low[1] + high[1]));
            line.extend([[first[0] + shift, pole], [first[0], pole], first]);
        }
    }
    if is_ring && lines.len() > 1 {
        move_holes_into_outer_ring(lines, turn);
    }
    is_doubtful
}

fn runs_along_pole(side: &[Xy]) -> bool {
    side.iter().all(|vertex| vertex[1].abs() > 90.0 - ROUNDING)
}

/// Whether a side from one edge of the map to the other only joins the two halves of a line that crosses there.
/// The side ends at the given vertex. One that spans the world has neighbours that run along the edges.
fn passes_through(degrees: &[Xy], end: usize) -> bool {
    let is_closed = degrees.first() == degrees.last();
    let before = end.checked_sub(2).or(is_closed.then(|| degrees.len() - 2));
    let after = Some(end + 1).filter(|&after| after < degrees.len()).or(is_closed.then_some(1));
    let leads_inward = |from: usize, to: Option<usize>| {
        to.map(|to| (ROUNDING..=LONGEST_CROSSING).contains(&(degrees[to][0] - degrees[from][0]).abs()))
    };
    let neighbours = [leads_inward(end - 1, before), leads_inward(end, after)];
    neighbours.contains(&Some(true)) && !neighbours.contains(&Some(false))
}

/// A hole stands once for each turn round the Earth at which it meets the longitudes of the outer ring.
fn move_holes_into_outer_ring(rings: &mut Vec<Vec<Xy>>, turn: f64) {
    let Some([[west, _], [east, _]]) = bounds(&rings[0]) else { return };
    for hole in rings.split_off(1) {
        let Some([low, high]) = bounds(&hole) else { continue };
        let shifts =
            [-turn, 0.0, turn].into_iter().filter(|shift| low[0] + shift < east && high[0] + shift > west);
        rings.extend(shifts.map(|shift| hole.iter().map(|&[x, y]| [x + shift, y]).collect()));
    }
}
