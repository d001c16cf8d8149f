//! Seeded street layers that are hard in different ways, over a square of side 10 about (20, 20).

use geospanner::{Metric, Network};

use super::check::{Lines, curved, spanner_lines};
use super::ground_oracle::Steps;
use super::oracle::Point;
use super::shapes::{self, Random};

pub struct Streets {
    pub name: &'static str,
    pub lines: Lines,
    pub costs: Option<Vec<f64>>,
}

pub fn all(seed: u64) -> Vec<Streets> {
    let mut random = Random::new(seed + 7);
    let mut costs = |lines: &Lines, choices: &[f64]| {
        Some(lines.iter().map(|_| choices[(random.unit() * choices.len() as f64) as usize]).collect())
    };
    let (blocks, winding) = (blocks(), winding(seed));
    let with_gaps = |lines: &Lines, every: usize| {
        lines
            .iter()
            .enumerate()
            .filter(|(at, _)| (at * 7 + seed as usize) % 11 >= every)
            .map(|it| it.1.clone())
            .collect()
    };
    vec![
        Streets { name: "grid", lines: blocks.clone(), costs: None },
        Streets { name: "long streets", lines: long_streets(), costs: None },
        Streets { name: "grid with dead ends", lines: with_gaps(&blocks, 3), costs: None },
        Streets { name: "islands", lines: with_gaps(&blocks, 6), costs: None },
        Streets {
            name: "grid with zero costs",
            costs: costs(&blocks, &[0.0, 1.0, 1.0, 2.0]),
            lines: blocks.clone(),
        },
        Streets { name: "mostly free grid", costs: costs(&blocks, &[0.0, 0.0, 1.0]), lines: blocks },
        Streets { name: "winding", lines: winding.clone(), costs: None },
        Streets {
            name: "winding with costs",
            costs: costs(&winding, &[0.0, 0.3, 1.7, 40.0]),
            lines: winding,
        },
        Streets { name: "ring", lines: vec![ring()], costs: None },
        Streets { name: "one segment", lines: vec![vec![[15.0, 16.0], [25.0, 23.0]]], costs: None },
    ]
}

/// A line for each side of each block.
fn blocks() -> Lines {
    long_streets().iter().flat_map(|street| street.windows(2).map(<[Point]>::to_vec)).collect()
}

fn long_streets() -> Lines {
    let row = |at: i32| (15..=25).map(move |along| [f64::from(along), f64::from(at)]);
    (15..=25).flat_map(|at| [row(at).collect(), row(at).map(|[x, y]| [y, x]).collect()]).collect()
}

/// Curved lines, some with a parallel one or a copy, and loops.
fn winding(seed: u64) -> Lines {
    let straight =
        spanner_lines(&shapes::fitted(&shapes::uniform(70, seed), [20.0, 20.0], 10.0), 1.6, Metric::Plane);
    let mut lines = curved(&straight, seed);
    lines.extend(curved(&straight, seed + 1).into_iter().step_by(3));
    lines.extend(lines.clone().into_iter().step_by(9));
    for &[x, y] in straight.iter().step_by(20).map(|line| &line[0]) {
        lines.push(vec![[x, y], [x + 0.3, y + 0.1], [x + 0.1, y + 0.4], [x, y]]);
    }
    lines
}

fn ring() -> Vec<Point> {
    let mut ring = shapes::fitted(&shapes::circle(40, 0), [20.0, 20.0], 10.0);
    ring.push(ring[0]);
    ring
}

impl Streets {
    pub fn network(&self) -> Network {
        let network = Network::new(&self.lines);
        self.costs.clone().map_or(network.clone(), |costs| network.costs(costs))
    }

    /// Places on vertices, in the middle of blocks, beside and on one segment, anywhere, far off, and twice over.
    pub fn places(&self, count: usize, seed: u64) -> Vec<Point> {
        let mut random = Random::new(seed + 3);
        let vertices = self.lines.concat();
        let mut pick = |count: usize| (random.unit() * count as f64) as usize;
        let mut places: Vec<Point> = (0..count / 2).map(|_| vertices[pick(vertices.len())]).collect();
        places.extend((0..count / 6).map(|_| [15.5 + pick(10) as f64, 15.5 + pick(10) as f64]));
        let (a, b) = (self.lines[0][0], self.lines[0][1]);
        for (share, off) in [(0.25, 0.0), (0.5, 0.0), (0.5, 0.01), (0.75, -0.02)] {
            places.push([a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1]) + off]);
        }
        places.extend(shapes::fitted(&shapes::clustered(count / 3, seed), [20.0, 20.0], 11.0));
        places.extend([[60.0, 21.3], [-30.0, -40.0], places[0], places[count - 1]]);
        places
    }

    /// The ground by its definition: each point is linked to the nearest spot, and of equal ones to the lowest.
    pub fn steps(&self, points: &[Point]) -> Steps {
        let span = |a: Point, b: Point| ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).sqrt();
        let mut segments = Vec::new();
        for (at, line) in self.lines.iter().enumerate() {
            let length: f64 = line.windows(2).map(|step| span(step[0], step[1])).sum();
            let rate = self.costs.as_ref().map_or(1.0, |costs| costs[at] / length);
            segments.extend(line.windows(2).map(|step| (step.to_vec(), rate)));
        }
        let foot = |point: Point, a: Point, b: Point| {
            let along = (point[0] - a[0]) * (b[0] - a[0]) + (point[1] - a[1]) * (b[1] - a[1]);
            let share = (along / span(a, b).powi(2)).clamp(0.0, 1.0);
            [0, 1].map(|axis| a[axis] * (1.0 - share) + share * b[axis])
        };
        let mut steps = Steps::default();
        for &point in points {
            let feet: Vec<_> = segments.iter().map(|(ends, _)| foot(point, ends[0], ends[1])).collect();
            let least = feet.iter().map(|&foot| span(point, foot)).fold(f64::INFINITY, f64::min);
            let nearest = feet.iter().filter(|&&foot| span(point, foot) < least + 1e-12);
            let lowest = *nearest.min_by(|a, b| a.partial_cmp(b).unwrap()).unwrap();
            for ((vertices, rate), _) in segments.iter_mut().zip(feet).filter(|it| span(it.1, lowest) < 1e-9)
            {
                vertices.push(lowest);
                steps.add(point, lowest, least * *rate);
            }
        }
        for (mut vertices, rate) in segments {
            let start = vertices[0];
            vertices.sort_by(|&a, &b| span(start, a).total_cmp(&span(start, b)));
            vertices.windows(2).for_each(|step| steps.add(step[0], step[1], span(step[0], step[1]) * rate));
        }
        steps
    }

    /// The same lines, backwards and in the opposite order.
    pub fn reversed(&self) -> Self {
        let lines = self.lines.iter().rev().map(|line| line.iter().rev().copied().collect()).collect();
        Self {
            name: self.name,
            lines,
            costs: self.costs.as_ref().map(|it| it.iter().rev().copied().collect()),
        }
    }
}
