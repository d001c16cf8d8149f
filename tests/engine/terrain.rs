//! Building over a raster.

use geospanner::{Builder, Error, Ground, Metric, Terrain};

use super::ground_oracle::{BOUNDS, Steps, assert_exact_on, assert_greedy, section_lines};
use super::oracle::Point;
use super::seeds;
use super::shapes::Random;

const WALL: f64 = f64::NAN;

#[derive(Clone)]
pub struct Raster {
    pub name: &'static str,
    size: [usize; 2],
    origin: Point,
    cell: [f64; 2],
    pub costs: Vec<f64>,
    heights: Vec<f64>,
    pub in_degrees: bool,
}

pub fn rasters(size @ [columns, rows]: [usize; 2], seed: u64) -> Vec<Raster> {
    let mut random = Random::new(seed + 11);
    let mut fill = |value: fn(usize, usize, f64) -> f64| {
        (0..columns * rows).map(|at| value(at % columns, at / columns, random.unit())).collect::<Vec<_>>()
    };
    let (costs, heights) = (fill(|_, _, _| 1.0), fill(|_, _, _| 0.0));
    let even = Raster {
        name: "even",
        size,
        origin: [10.0, 70.0],
        cell: [1.0, -1.0],
        costs,
        heights,
        in_degrees: false,
    };
    let hills = fill(|x, y, noise| (x as f64 / 3.0).sin() * (y as f64 / 4.0).cos() / 2.0 + noise / 20.0);
    let with_costs = |name, costs| Raster { name, costs, ..even.clone() };
    vec![
        even.clone(),
        with_costs(
            "maze",
            fill(
                |x, y, chance| {
                    if x % 2 + y % 2 == 2 || (x % 2 != y % 2 && chance < 0.4) { WALL } else { 1.0 }
                },
            ),
        ),
        with_costs("classes", fill(|_, _, chance| [1.0, 2.0, 2.5, 10.0][(chance * 4.0) as usize])),
        with_costs("zero costs", fill(|x, _, chance| if x == 4 || chance < 0.3 { 0.0 } else { 1.0 })),
        with_costs("all free", fill(|_, _, _| 0.0)),
        with_costs(
            "holes",
            fill(|x, y, chance| if x / 4 % 2 + y / 4 % 2 == 2 { f64::INFINITY } else { 1.0 + chance }),
        ),
        with_costs(
            "diagonal walls",
            fill(|x, y, _| if x == y || (x + y == 14 && x != 3) { WALL } else { 1.0 }),
        ),
        Raster { name: "oblong", cell: [0.75, 2.0], ..even.clone() },
        Raster { name: "hills", heights: hills.clone(), ..even.clone() },
        Raster {
            name: "degrees",
            heights: hills,
            in_degrees: true,
            ..with_costs("", fill(|_, _, chance| 1.0 + chance))
        },
    ]
}

impl Raster {
    fn scale(&self, y: f64) -> [f64; 2] {
        if self.in_degrees { [1.1 * y.to_radians().cos(), 1.1] } else { [1.0; 2] }
    }

    pub fn terrain(&self) -> Terrain {
        let terrain = Terrain::new(self.size, self.origin, self.cell).grade(0.2).scale(|y| self.scale(y));
        terrain.costs(self.costs.clone()).heights(self.heights.clone())
    }

    pub fn position(&self, cells: [f64; 2]) -> Point {
        [0, 1].map(|axis| self.origin[axis] + cells[axis] * self.cell[axis])
    }

    pub fn centre(&self, cell: usize) -> Point {
        self.position([(cell % self.size[0]) as f64 + 0.5, (cell / self.size[0]) as f64 + 0.5])
    }

    /// Places at centres, anywhere, several in one cell, and twice over.
    pub fn places(&self, count: usize, seed: u64) -> Vec<Point> {
        let mut random = Random::new(seed);
        let mut anywhere = || self.size.map(|size| random.unit() * size as f64);
        let mut cells: Vec<_> = (0..count / 2).map(|_| anywhere().map(|at| at.floor() + 0.5)).collect();
        cells.extend((0..count / 2).map(|_| anywhere()));
        cells.extend([[2.1, 6.2], [2.8, 6.3], [2.5, 6.5], [2.4, 6.9], cells[0]]);
        cells.into_iter().map(|cell| self.position(cell)).collect()
    }

    pub fn steps(&self, points: &[Point]) -> Steps {
        let ([columns, _], mut steps) = (self.size, Steps::default());
        let is_open = |cell: usize| self.costs[cell].is_finite();
        let open: Vec<_> = (0..self.costs.len()).filter(|&cell| is_open(cell)).collect();
        let length = |a: Point, b: Point, y: f64| {
            ((a[0] - b[0]) * self.scale(y)[0]).hypot((a[1] - b[1]) * self.scale(y)[1])
        };
        for (&a, &b) in open.iter().flat_map(|a| open.iter().map(move |b| (a, b))) {
            let ([ax, ay], [bx, by]) = ([a % columns, a / columns], [b % columns, b / columns]);
            if ax.abs_diff(bx).max(ay.abs_diff(by)) == 1
                && (is_open(ay * columns + bx) || is_open(by * columns + ax))
            {
                let (from, to) = (self.centre(a), self.centre(b));
                let length = length(from, to, (from[1] + to[1]) / 2.0);
                let grade = (self.heights[a] - self.heights[b]) / length;
                steps.add(
                    from,
                    to,
                    length * (self.costs[a] + self.costs[b]) / 2.0 * (1.0 + (grade / 0.2).powi(2)),
                );
            }
        }
        for &point in points {
            let y = self.position([0.0, ((point[1] - self.origin[1]) / self.cell[1]).floor() + 0.5])[1];
            let rank = |cell: usize| (length(point, self.centre(cell), y), self.centre(cell));
            let nearest = *open.iter().min_by(|&&a, &&b| rank(a).partial_cmp(&rank(b)).unwrap()).unwrap();
            steps.add(point, self.centre(nearest), rank(nearest).0 * self.costs[nearest]);
        }
        steps
    }
}

#[test]
fn routes_are_those_of_the_definition() {
    for (seed, raster) in
        seeds().flat_map(|seed| rasters([17, 13], seed).into_iter().map(move |it| (seed, it)))
    {
        let (terrain, points) = (raster.terrain(), raster.places(16, seed));
        let steps = raster.steps(&points);
        for bound @ [stretch, allowance] in BOUNDS {
            let case = format!("{} at {bound:?}, seed {seed}", raster.name);
            let builder = Builder::new(stretch).allowance(allowance);
            let spanner = assert_exact_on(&builder, Ground::Terrain(&terrain), &points, &case);
            assert_greedy(&spanner, &steps, &points, bound, &case);
        }
    }
}

#[test]
fn many_places_give_the_same_in_any_order() {
    for (seed, raster) in
        seeds().flat_map(|seed| rasters([41, 30], seed).into_iter().map(move |it| (seed, it)))
    {
        let (terrain, points) = (raster.terrain(), raster.places(100, seed));
        for [stretch, allowance] in BOUNDS.into_iter().skip(seed as usize % 2).step_by(2) {
            let case = format!("{} at {stretch}, seed {seed}", raster.name);
            let builder = Builder::new(stretch).allowance(allowance);
            let spanner = assert_exact_on(&builder, Ground::Terrain(&terrain), &points, &case);
            let again = builder.build_on(Ground::Terrain(&terrain), points.iter().rev()).unwrap();
            assert!(section_lines(&again) == section_lines(&spanner), "{case}");
        }
    }
}

#[test]
fn on_even_ground_a_route_keeps_to_the_straight_line_and_has_vertices_only_where_it_turns() {
    let terrain = Terrain::new([50, 50], [-0.5, -0.5], [1.0, 1.0]);
    let route = |to: Point| {
        Builder::new(2.0).build_on(Ground::Terrain(&terrain), [[0.0, 0.0], to]).unwrap().routes()[0]
            .vertices()
            .to_vec()
    };
    assert_eq!(route([40.0, 40.0]), [[0.0, 0.0], [40.0, 40.0]]);
    let slanted = route([40.0, 10.0]);
    assert!(slanted.iter().all(|[x, y]| (y - x / 4.0).abs() <= 0.5), "{slanted:?}");
    let heading = |a: Point, b: Point| (b[1] - a[1]) / (b[0] - a[0]);
    assert!(slanted.windows(3).all(|at| heading(at[0], at[1]) != heading(at[1], at[2])), "{slanted:?}");
}

#[test]
fn what_cannot_be_crossed_is_refused() {
    let even = || Terrain::new([2, 2], [0.0, 0.0], [1.0, 1.0]);
    let build = |terrain: Terrain| {
        Builder::new(2.0).build_on(Ground::Terrain(&terrain), [[0.0, 0.0], [2.0, 2.0]]).err()
    };
    assert_eq!(build(even()), None);
    assert!(matches!(
        build(even().costs(vec![1.0, 1.0, -0.1, 1.0])),
        Some(Error::InvalidCost { index: 2, .. })
    ));
    assert!(matches!(
        build(even().heights(vec![1.0])),
        Some(Error::WrongCount { expected: 4, given: 1, .. })
    ));
    assert_eq!(build(even().heights(vec![1.0, 2.0, 1.0, -3.4e38])), Some(Error::CostsTooUneven));
    assert_eq!(build(even().costs(vec![1.0, 1.0, f64::MAX, f64::MAX])), Some(Error::CostsTooUneven));
    assert!(matches!(
        build(Terrain::new([2, 2], [0.0, 0.0], [1.0, 0.5])),
        Some(Error::OffGround { point: 1, .. })
    ));
    let unusable = [
        even().costs(vec![WALL; 4]),
        even().grade(0.0),
        even().scale(|_| [f64::NAN, 1.0]),
        Terrain::new([0, 2], [0.0, 0.0], [1.0, 1.0]),
        Terrain::new([2, 2], [0.0, 0.0], [1.0, 0.0]),
    ];
    for terrain in unusable {
        assert!(matches!(build(terrain), Some(Error::InvalidTerrain { .. })));
    }
    let on_sphere = Builder::new(2.0).metric(Metric::Sphere).build_on(Ground::Terrain(&even()), [[1.0, 1.0]]);
    assert!(matches!(on_sphere, Err(Error::Unsupported { .. })));
}
