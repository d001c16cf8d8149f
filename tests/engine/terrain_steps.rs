//! Terrains with more neighbours, a limit on the grade, barriers or a seam, against the definition of a step.

use geospanner::{Barriers, Builder, Checker, Error, Ground, Network, RoutedSpanner, Terrain};

use super::ground_oracle::{BOUNDS, Steps, assert_exact_on, assert_greedy};
use super::oracle::{Point, assert_close};
use super::seeds;
use super::shapes::Random;

const SIZE: [usize; 2] = [13, 11];
const CELL: [f64; 2] = [1.0, 1.25];
const DOUBLING_GRADE: f64 = 0.2;

/// The centre of the first cell is at the origin.
struct Land {
    costs: Vec<f64>,
    heights: Vec<f64>,
    neighbours: usize,
    max_grade: f64,
    crosses_corners: bool,
    triangles: Vec<[Point; 3]>,
    walls: Vec<[Point; 2]>,
}

fn turn(a: Point, b: Point, c: Point) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

fn cross([a, b]: [Point; 2], [c, d]: [Point; 2]) -> bool {
    turn(a, b, c) * turn(a, b, d) < 0.0 && turn(c, d, a) * turn(c, d, b) < 0.0
}

fn centre([column, row]: [i32; 2]) -> Point {
    [f64::from(column) * CELL[0], f64::from(row) * CELL[1]]
}

fn cells() -> impl Iterator<Item = [i32; 2]> {
    (0..SIZE[1] as i32).flat_map(|row| (0..SIZE[0] as i32).map(move |column| [column, row]))
}

impl Land {
    fn random(seed: u64, neighbours: usize, variant: usize) -> Self {
        let mut random = Random::new(100 * seed + variant as u64);
        let costs = cells()
            .map(|_| [1.0, 1.5, 1.0, 2.0, 9.0, 1.0, 30.0, f64::NAN][(random.unit() * 8.0) as usize])
            .collect();
        let hill = |[x, y]: Point, noise: f64| {
            if noise < 0.04 { f64::NAN } else { (x / 3.0).sin() * (y / 4.0).cos() + noise / 10.0 }
        };
        let heights = cells().map(|cell| hill(centre(cell), random.unit())).collect();
        let mut spot = |near: Point, reach: f64| near.map(|at| at + reach * (random.unit() - 0.5));
        let middles: Vec<_> = (0..if variant >= 2 { 6 } else { 0 }).map(|_| spot([6.0; 2], 14.0)).collect();
        Self {
            costs,
            heights,
            neighbours,
            max_grade: if variant % 2 == 1 { 0.2 } else { f64::INFINITY },
            crosses_corners: variant == 3,
            triangles: middles.iter().step_by(2).map(|&middle| [0; 3].map(|_| spot(middle, 6.0))).collect(),
            walls: middles
                .iter()
                .skip(1)
                .step_by(2)
                .map(|&middle| [0; 2].map(|_| spot(middle, 9.0)))
                .collect(),
        }
    }

    fn terrain(&self) -> Terrain {
        let terrain = Terrain::new(SIZE, CELL.map(|side| -side / 2.0), CELL)
            .costs(self.costs.clone())
            .heights(self.heights.clone())
            .grade(DOUBLING_GRADE)
            .max_grade(self.max_grade)
            .neighbours(self.neighbours)
            .barriers(Barriers::new().avoid(self.triangles.iter().map(|ring| [ring])).walls(&self.walls));
        if self.crosses_corners { terrain.cross_corners() } else { terrain }
    }

    /// NaN if the cell is impassable.
    fn cost(&self, [column, row]: [f64; 2]) -> f64 {
        let cell = row as usize * SIZE[0] + column as usize;
        self.costs[cell] + 0.0 * self.heights[cell]
    }

    /// At a spot on a row or a column of centres.
    fn height(&self, spot: [f64; 2]) -> f64 {
        let [low, high] = [spot.map(f64::floor), spot.map(f64::ceil)]
            .map(|[x, y]| self.heights[y as usize * SIZE[0] + x as usize]);
        low + (high - low) * (spot[0].fract() + spot[1].fract())
    }

    fn is_in_barrier(&self, spot: Point) -> bool {
        let holds = |&[a, b, c]: &[Point; 3]| {
            [turn(b, c, spot), turn(c, a, spot)].iter().all(|it| it * turn(a, b, spot) > 0.0)
        };
        self.triangles.iter().any(holds)
    }

    /// Every step changes its cell or its grade only at a whole number of twelfths of its length.
    fn step(&self, from: [i32; 2], to: [i32; 2]) -> Option<f64> {
        let line @ [a, b] = [centre(from), centre(to)];
        let sides = self.triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
        if self.is_in_barrier(a) || sides.chain(self.walls.iter().copied()).any(|side| cross(line, side)) {
            return None;
        }
        let at = |twelfths: f64| {
            [0, 1].map(|axis| f64::from(from[axis]) + f64::from(to[axis] - from[axis]) * twelfths / 12.0)
        };
        let is_knot = |&twelfths: &i32| {
            (0..2).any(|axis| from[axis] != to[axis] && at(twelfths.into())[axis].fract() == 0.0)
        };
        let (knots, mut cost) = ((0..=12).filter(is_knot).collect::<Vec<_>>(), 0.0);
        for ends in knots.windows(2) {
            let (start, end) = (f64::from(ends[0]), f64::from(ends[1]));
            let length = (a[0] - b[0]).hypot(a[1] - b[1]) * (end - start) / 12.0;
            let grade = (self.height(at(end)) - self.height(at(start))).abs() / length;
            let rates = (ends[0]..ends[1]).map(|it| self.cost(at(f64::from(it) + 0.5).map(f64::round)));
            let mut rate = rates.sum::<f64>() / (end - start);
            if at(start.midpoint(end)).iter().all(|it| it.fract() == 0.5) && !self.crosses_corners {
                let [p, q] = [start, end].map(|it| at(it).map(f64::round));
                let beside = self.cost([p[0], q[1]]).min(self.cost([q[0], p[1]]));
                if beside.is_nan() || (self.neighbours > 8 && beside > rate) {
                    rate = beside;
                }
            }
            cost += if grade > self.max_grade {
                f64::NAN
            } else {
                length * rate * (1.0 + (grade / DOUBLING_GRADE).powi(2))
            };
        }
        Some(cost).filter(|cost| cost.is_finite())
    }

    fn steps(&self) -> Steps {
        let mut steps = Steps::default();
        for (from, to) in cells().flat_map(|from| cells().map(move |to| (from, to))) {
            steps.vertex(centre(from));
            let mut shape = [0, 1].map(|axis| from[axis].abs_diff(to[axis]));
            shape.sort_unstable();
            let fewest = match shape {
                [0 | 1, 1] => 8,
                [1, 2] => 16,
                [1 | 2, 3] => 32,
                _ => continue,
            };
            if let Some(cost) = self.step(from, to).filter(|_| fewest <= self.neighbours) {
                steps.add(centre(from), centre(to), cost);
            }
        }
        steps
    }
}

#[test]
fn routes_are_those_of_the_definition() {
    for (seed, neighbours, variant) in
        seeds().flat_map(|seed| (0..12).map(move |it| (seed, 8 << (it % 3), it / 3)))
    {
        let (land, mut random) = (Land::random(seed, neighbours, variant), Random::new(seed));
        let is_open = |&cell: &[i32; 2]| {
            land.cost(cell.map(f64::from)).is_finite() && !land.is_in_barrier(centre(cell))
        };
        let points: Vec<_> = cells().filter(is_open).filter(|_| random.unit() < 0.15).map(centre).collect();
        let (terrain, steps) = (land.terrain(), land.steps());
        for bound @ [stretch, allowance] in BOUNDS.into_iter().step_by(2) {
            let case = format!("{neighbours} neighbours, variant {variant} at {bound:?}, seed {seed}");
            let builder = Builder::new(stretch).allowance(allowance);
            let spanner = assert_exact_on(&builder, Ground::Terrain(&terrain), &points, &case);
            assert_greedy(&spanner, &steps, &points, bound, &case);
            // A check prices the lines by other code than the steps, and must come to the same.
            let network = Network::new(spanner.sections().iter().map(|section| section.vertices()));
            let checker = Checker::new().ground(Ground::Terrain(&terrain)).points(&points);
            let report = checker.check(&network).unwrap();
            let worst = report.worst_within_components().unwrap();
            let (mut built, ends) = (Steps::default(), [worst.from(), worst.to()].map(|point| points[point]));
            for section in spanner.sections() {
                let line = section.vertices();
                built.add(line[0], line[line.len() - 1], section.cost());
            }
            assert!(worst.stretch() <= stretch * (1.0 + 1e-9), "{case}");
            assert_close(worst.network_distance(), built.between(&ends)[0][1], &case);
        }
    }
}

fn level(side: usize) -> Terrain {
    Terrain::new([side; 2], [-0.5; 2], [1.0; 2])
}

fn build(terrain: &Terrain, points: [Point; 2]) -> RoutedSpanner {
    Builder::new(2.0).build_on(Ground::Terrain(terrain), points).unwrap()
}

#[test]
fn more_neighbours_come_nearer_to_the_straight_line() {
    for (neighbours, bound) in [(8, 1.083), (16, 1.03), (32, 1.015)] {
        let terrain = level(31).neighbours(neighbours);
        let excess = |y: f64| build(&terrain, [[0.0; 2], [30.0, y]]).total_cost() / y.hypot(30.0);
        let worst = (0..=30).map(|y| excess(y.into())).fold(0.0, f64::max);
        assert!(worst < bound && worst > bound - 0.005, "{neighbours}: {worst}");
    }
}

#[test]
fn a_step_may_touch_a_corner_but_not_pass_through_one() {
    let square = |[x, y]: Point| [[[x, y], [x + 0.4, y], [x + 0.4, y - 0.4], [x, y - 0.4]]];
    let length =
        |barriers: Barriers| build(&level(2).barriers(barriers), [[0.0; 2], [1.0; 2]]).total_length();
    assert_eq!(length(Barriers::new().avoid([square([0.5, 0.5])])), 2f64.sqrt());
    assert_eq!(length(Barriers::new().walls([[[0.4, 0.6], [0.5, 0.5], [0.6, 0.4]]])), 2.0);
    // Areas to stay within may share a side.
    let half = |x: f64| [[[x, -1.0], [0.5, -1.0], [0.5, 2.0], [x, 2.0]]];
    assert_eq!(length(Barriers::new().within([half(-1.0), half(2.0)])), 2f64.sqrt());
}

#[test]
fn a_point_beside_a_wall_is_linked_on_its_own_side() {
    let terrain = level(5).barriers(Barriers::new().walls([[[2.1, -9.0], [2.1, 9.0]]]));
    let spanner = build(&terrain, [[2.2, 2.0], [4.0, 2.0]]);
    assert_eq!(spanner.routes()[0].vertices(), [[2.2, 2.0], [3.0, 2.0], [4.0, 2.0]]);
}

#[test]
fn the_seam_of_a_terrain_that_wraps_around_changes_no_cost() {
    for (seed, neighbours) in seeds().flat_map(|seed| [8, 16, 32].map(|it| (seed, it))) {
        let land = Land::random(seed, neighbours, 1);
        let costs_with_seam_at = |seam: usize| {
            let rolled = |values: &[f64]| {
                values.chunks(SIZE[0]).flat_map(|row| [&row[seam..], &row[..seam]].concat()).collect()
            };
            let terrain = Land {
                costs: rolled(&land.costs),
                heights: rolled(&land.heights),
                ..Land::random(seed, neighbours, 1)
            };
            let terrain = terrain.terrain().wrap_around();
            let open = cells().filter(|cell| land.cost(cell.map(f64::from)).is_finite()).step_by(7);
            let points: Vec<_> =
                open.map(|[x, y]| centre([(x - seam as i32).rem_euclid(SIZE[0] as i32), y])).collect();
            let spanner = assert_exact_on(&Builder::new(1.3), Ground::Terrain(&terrain), &points, "seam");
            spanner.routes().iter().map(|route| route.cost()).sum::<f64>()
        };
        assert_close(costs_with_seam_at(0), costs_with_seam_at(5), "seam");
    }
}

#[test]
fn rules_that_make_no_sense_are_refused() {
    for terrain in [level(2).neighbours(4), level(2).max_grade(-1.0), level(2).max_grade(f64::NAN)] {
        let result = Builder::new(2.0).build_on(Ground::Terrain(&terrain), [[0.0; 2]]);
        assert!(matches!(result, Err(Error::InvalidTerrain { .. })));
    }
}
