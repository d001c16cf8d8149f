//! Any line over a terrain: the cells that it crosses, with its length, cost and grade in each.
//!
//! The rules are those of the steps, so a line that is made of steps costs what they do.

use super::cells::Cells;
use super::terrain::Terrain;
use crate::spanner::error::Error;

/// In cells. A vertex that is this near to a centre, or to a straight line between two, is taken to be on it. That
/// covers the rounding of files and of map projections.
const NEAR: f64 = 1e-3;
/// In cells. Two crossings of a line that are this near to each other are one.
const SAME: f64 = 1e-9;

/// A straight part of a line within one cell, or all that a segment has beyond the terrain.
#[derive(Debug, Clone, Copy)]
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub(crate) struct Crossing {
    pub(crate) cell: Option<usize>,
    pub(crate) length: f64,
    /// In a cell without a cost, and beyond the terrain, a level unit of length costs 1.
    pub(crate) cost: f64,
    /// The rise or fall over the run; 0 where heights are missing.
    pub(crate) grade: f64,
    /// Whether it is on the terrain, in a passable cell, and not through an impassable corner.
    pub(crate) is_passable: bool,
}

pub(crate) struct Profiler<'a> {
    cells: Cells<'a>,
}

/// A straight line that starts in the cell `base`. Its coordinates count from that cell's centre, so they are small
/// and exact.
#[derive(Clone, Copy)]
struct Ray {
    base: [isize; 2],
    start: [f64; 2],
    span: [f64; 2],
}

impl Ray {
    fn at(self, share: f64) -> [f64; 2] {
        let exact = |at: f64| if (at - at.round()).abs() < SAME { at.round() } else { at };
        [0, 1].map(|axis| exact(self.start[axis] + share * self.span[axis]))
    }

    fn column_and_row(self, share: f64) -> [isize; 2] {
        [0, 1].map(|axis| self.base[axis] + self.at(share)[axis].round() as isize)
    }

    /// The ends of a range of shares, and between them those at which x or y is `offset` beyond a whole number.
    fn cuts(self, [from, to]: [f64; 2], offset: f64) -> Vec<f64> {
        let (mut cuts, same) = (vec![from], SAME / self.span[0].abs().max(self.span[1].abs()));
        for axis in (0..2).filter(|&axis| self.span[axis] != 0.0) {
            let [a, b] = [from, to].map(|share| self.at(share)[axis] - offset);
            let lines = a.min(b).ceil() as i64..=a.max(b).floor() as i64;
            let shares = lines.map(|line| (line as f64 + offset - self.start[axis]) / self.span[axis]);
            cuts.extend(shares.filter(|&share| share > from + same && share < to - same));
        }
        cuts.sort_by(f64::total_cmp);
        cuts.dedup_by(|later, earlier| *later - *earlier < same);
        cuts.push(to);
        cuts
    }
}

impl<'a> Profiler<'a> {
    pub(crate) fn new(terrain: &'a Terrain) -> Result<Self, Error> {
        Cells::new(terrain).map(|cells| Self { cells })
    }

    pub(crate) fn cost(&self, line: &[[f64; 2]]) -> f64 {
        let mut cost = 0.0;
        self.follow(line, |crossing| cost += crossing.cost);
        cost
    }

    /// The length of a straight line, as links are measured.
    pub(crate) fn length_between(&self, a: [f64; 2], b: [f64; 2]) -> f64 {
        self.cells.length_between(a, b)
    }

    /// Visits the parts of a line in order.
    pub(crate) fn follow(&self, line: &[[f64; 2]], mut visit: impl FnMut(Crossing)) {
        for ends in self.corners(line).windows(2).filter(|ends| ends[0] != ends[1]) {
            let span = [0, 1].map(|axis| ends[1][axis] - ends[0][axis]);
            let base = ends[0].map(|at| at.round() as isize);
            if let Some(stub) = self.stub([ends[0], ends[1]]) {
                visit(stub);
                continue;
            }
            // A segment from centre to centre is taken step by step, as each step has the scale of its own row.
            let is_of_steps = ends.iter().all(|&end| is_centre(end) && self.is_on_terrain(end));
            let steps = if is_of_steps { greatest_common_divisor(span[0].abs(), span[1].abs()) } else { 1.0 };
            let (start, span) =
                ([0, 1].map(|axis| ends[0][axis] - base[axis] as f64), span.map(|at| at / steps));
            for step in 0..steps as isize {
                let base = [0, 1].map(|axis| base[axis] + step * span[axis] as isize);
                self.follow_ray(Ray { base, start, span }, &mut visit);
            }
        }
    }

    /// The way from the centre of a passable cell to another spot in that cell, if a segment is one. It is level, as
    /// a link is.
    fn stub(&self, [a, b]: [[f64; 2]; 2]) -> Option<Crossing> {
        let (cells, [centre, spot]) = (&self.cells, if is_centre(a) { [a, b] } else { [b, a] });
        let is_stub = is_centre(centre) && (0..2).all(|axis| (spot[axis] - centre[axis]).abs() <= 0.5 + NEAR);
        let cell = cells
            .terrain
            .cell_in(centre.map(|at| at as isize))
            .filter(|&cell| is_stub && cells.is_passable(cell))?;
        let [width, height] = cells.terrain.sides(2 * centre[1] as usize);
        let length = ((spot[0] - centre[0]) * width).hypot((spot[1] - centre[1]) * height);
        Some(Crossing {
            cell: Some(cell),
            length,
            cost: length * cells.cost(cell),
            grade: 0.0,
            is_passable: true,
        })
    }

    fn is_on_terrain(&self, spot: [f64; 2]) -> bool {
        self.cells.terrain.cell_in(spot.map(|at| at.round() as isize)).is_some()
    }

    /// The vertices of a line among the centres, without those that only rounding has put off a step.
    fn corners(&self, line: &[[f64; 2]]) -> Vec<[f64; 2]> {
        let terrain = self.cells.terrain;
        let (mut corners, mut last_centre): (Vec<[f64; 2]>, Option<usize>) = (Vec::new(), None);
        for &vertex in line {
            let mut spot = terrain.among_centres(vertex);
            if let Some(previous) = corners.last().filter(|_| terrain.wraps) {
                let columns = terrain.size[0] as f64;
                spot[0] -= columns * ((spot[0] - previous[0]) / columns).round();
            }
            if spot.iter().all(|at| (at - at.round()).abs() < NEAR) {
                spot = spot.map(f64::round);
                if let Some(last) = last_centre
                    && corners[last + 1..].iter().all(|&between| is_between([corners[last], spot], between))
                {
                    corners.truncate(last + 1);
                }
                last_centre = Some(corners.len());
            }
            corners.push(spot);
        }
        corners
    }

    fn follow_ray(&self, ray: Ray, visit: &mut impl FnMut(Crossing)) {
        let terrain = self.cells.terrain;
        let length = |[from, to]: [f64; 2]| {
            let is_step = ray.span.iter().all(|at| at.abs() <= 3.0);
            let row = ray.base[1] as f64 + ray.at(if is_step { 0.5 } else { from.midpoint(to) })[1];
            let [width, height] = terrain.sides(((2.0 * row).round() as usize).min(2 * terrain.size[1] - 2));
            (to - from) * (ray.span[0] * width).hypot(ray.span[1] * height)
        };
        let [enters, leaves] = self.on_terrain(ray);
        let beyond = length([0.0, enters]) + length([leaves, 1.0]);
        if (enters + 1.0 - leaves) * ray.span[0].hypot(ray.span[1]) > NEAR {
            visit(Crossing { cell: None, length: beyond, cost: beyond, grade: 0.0, is_passable: false });
        }
        if enters >= leaves {
            return;
        }
        // Each part between two rows or columns of centres has one grade, and crosses up to three cells.
        for part in ray.cuts([enters, leaves], 0.0).windows(2).map(|ends| [ends[0], ends[1]]) {
            let [from, to] = part.map(|share| self.height(ray.base, ray.at(share)));
            let (whole, climb) = (length(part), (to - from).abs());
            let grade = if climb.is_finite() { climb / whole } else { 0.0 };
            let borders = ray.cuts(part, 0.5);
            let places: Vec<_> =
                borders.windows(2).map(|ends| ray.column_and_row(ends[0].midpoint(ends[1]))).collect();
            let mut crossings = Vec::new();
            for (ends, &place) in borders.windows(2).zip(&places) {
                let (cell, length) =
                    (terrain.cell_in(place), whole * (ends[1] - ends[0]) / (part[1] - part[0]));
                let rate =
                    cell.map(|cell| self.cells.cost(cell)).filter(|cost| cost.is_finite()).unwrap_or(1.0);
                let is_passable = cell.is_some_and(|cell| self.cells.is_passable(cell));
                crossings.push(Crossing { cell, length, cost: length * rate, grade, is_passable });
            }
            if let [a, b] = places[..] {
                crossings.extend(self.corner([a, b], whole, crossings[0].cost + crossings[1].cost, grade));
            }
            let factor = 1.0 + (grade / terrain.grade).powi(2);
            crossings
                .into_iter()
                .for_each(|crossing| visit(Crossing { cost: crossing.cost * factor, ..crossing }));
        }
    }

    /// What it adds that a part leads from one cell to another through their common corner, if it does. The part has
    /// this length, and would have this cost if it were level.
    fn corner(&self, [a, b]: [[isize; 2]; 2], length: f64, cost: f64, grade: f64) -> Option<Crossing> {
        let cells = &self.cells;
        let [first, second] = [[a[0], b[1]], [b[0], a[1]]].map(|place| cells.terrain.cell_in(place));
        let beside = Some([first?, second?]).filter(|_| a[0] != b[0] && a[1] != b[1])?;
        let sum = 2.0 * cost / length;
        let added = (cells.through_corner(sum, beside) - sum) / 2.0 * length;
        let cheaper = beside
            .into_iter()
            .filter(|&cell| cells.is_passable(cell))
            .min_by(|&a, &b| cells.cost(a).total_cmp(&cells.cost(b)));
        let (cell, is_passable) = (cheaper.or(first), added.is_finite());
        (added > 0.0).then_some(Crossing {
            cell,
            length: 0.0,
            cost: if is_passable { added } else { 0.0 },
            grade,
            is_passable,
        })
    }

    /// The shares of a ray at which it enters and leaves the terrain. They are equal if it misses it.
    fn on_terrain(&self, ray: Ray) -> [f64; 2] {
        let (terrain, [mut enters, mut leaves]) = (self.cells.terrain, [0.0f64, 1.0]);
        for axis in usize::from(terrain.wraps)..2 {
            let start = ray.base[axis] as f64 + ray.start[axis];
            let [low, high] = [-0.5 - start, terrain.size[axis] as f64 - 0.5 - start];
            if ray.span[axis] != 0.0 {
                let [a, b] = [low, high].map(|border| border / ray.span[axis]);
                (enters, leaves) = (enters.max(a.min(b)), leaves.min(a.max(b)));
            } else if low > 0.0 || high < 0.0 {
                leaves = 0.0;
            }
        }
        if enters < leaves { [enters, leaves] } else { [0.0; 2] }
    }

    /// The height at a spot, between those of the four centres around it that have one.
    fn height(&self, base: [isize; 2], spot: [f64; 2]) -> f64 {
        let (mut sum, mut weights) = (0.0, 0.0);
        for corner in [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]] {
            let centre = [0, 1].map(|axis| spot[axis].floor() + corner[axis]);
            let weight = (1.0 - (spot[0] - centre[0]).abs()) * (1.0 - (spot[1] - centre[1]).abs());
            let cell = self.cells.terrain.cell_in([0, 1].map(|axis| base[axis] + centre[axis] as isize));
            if let Some(height) = cell.map(|cell| self.cells.height(cell)).filter(|height| height.is_finite())
            {
                (sum, weights) = (sum + weight * height, weights + weight);
            }
        }
        sum / weights
    }
}

#[cfg(feature = "cli")]
impl Profiler<'_> {
    pub(crate) fn is_too_steep(&self, grade: f64) -> bool {
        grade > self.cells.rules.max_grade * (1.0 + 10.0 * super::cell_steps::GRADE_ROUNDING)
    }

    pub(crate) fn passable_cell_at(&self, spot: [f64; 2]) -> Option<usize> {
        self.cells
            .contains(spot)
            .then(|| self.cells.cell_at(spot))
            .filter(|&cell| self.cells.is_passable(cell))
    }

    pub(crate) fn least_level_cost(&self) -> f64 {
        self.cells.least_level_cost()
    }
}

fn is_centre(spot: [f64; 2]) -> bool {
    spot.iter().all(|at| at.fract() == 0.0)
}

fn is_between([a, b]: [[f64; 2]; 2], spot: [f64; 2]) -> bool {
    let ([x, y], [u, v]) = ([b[0] - a[0], b[1] - a[1]], [spot[0] - a[0], spot[1] - a[1]]);
    (x * v - y * u).abs() < NEAR * x.hypot(y) && (0.0..=x * x + y * y).contains(&(x * u + y * v))
}

fn greatest_common_divisor(a: f64, b: f64) -> f64 {
    if b == 0.0 { a } else { greatest_common_divisor(b, a % b) }
}
