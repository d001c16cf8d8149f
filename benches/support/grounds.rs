//! Streets and terrains with their places: generated ones, and those that `ground_peers.py` has exported.

use std::path::Path;

use geospanner::{Builder, Ground, Network, RoutedSpanner, Terrain};

use crate::support::shapes::{Points, Random};

/// The vertices of a generated street, ends included.
const STREET_VERTICES: usize = 4;
/// The share of a grid's streets that are there.
const STREET_SHARE: f64 = 0.8;

#[allow(clippy::large_enum_variant, reason = "a benchmark holds one at a time")]
pub enum Surface {
    Lines(Vec<Points>),
    Terrain(Terrain),
}

pub struct Case {
    pub surface: Surface,
    pub places: Points,
    /// The number of segments or cells.
    pub size: usize,
}

impl Case {
    /// `streets` and `hills` are generated in about this size. `liege` and `zion` are read from the folder.
    pub fn new(name: &str, size: usize, places: usize, folder: &Path) -> Self {
        match name {
            "streets" => streets(size, places),
            "hills" => hills(size, places),
            "liege" => liege(folder),
            "zion" => zion(folder, places),
            _ => panic!("no ground is named {name}"),
        }
    }

    pub fn streets(&self) -> Network {
        let Surface::Lines(lines) = &self.surface else { panic!("this ground is a terrain") };
        Network::new(lines)
    }

    /// All the way from coordinates in memory to the finished lines.
    pub fn build(&self, stretch: f64) -> RoutedSpanner {
        let builder = Builder::new(stretch);
        match &self.surface {
            Surface::Lines(lines) => builder.build_on(Ground::Lines(&Network::new(lines)), &self.places),
            Surface::Terrain(terrain) => builder.build_on(Ground::Terrain(terrain), &self.places),
        }
        .expect("the build succeeds")
    }
}

/// An uneven grid of bent streets with gaps, and places anywhere between them.
fn streets(segments: usize, places: usize) -> Case {
    let side =
        (segments as f64 / (2.0 * STREET_SHARE * (STREET_VERTICES - 1) as f64)).sqrt().ceil() as usize + 1;
    let mut random = Random::new(1);
    let near =
        |random: &mut Random, spot: [f64; 2], reach: f64| spot.map(|at| at + reach * (random.unit() - 0.5));
    let on_grid = |at: usize| [at % side, at / side].map(|blocks| 100.0 * blocks as f64);
    let junctions: Points = (0..side * side).map(|at| near(&mut random, on_grid(at), 50.0)).collect();
    let mut lines = Vec::new();
    for (at, &start) in junctions.iter().enumerate() {
        let east = junctions.get(at + 1).filter(|_| (at + 1) % side > 0);
        for &end in east.into_iter().chain(junctions.get(at + side)) {
            if random.unit() < STREET_SHARE {
                let along = |step: usize| {
                    [0, 1].map(|axis| {
                        start[axis] + (end[axis] - start[axis]) * step as f64 / (STREET_VERTICES - 1) as f64
                    })
                };
                let bends = (1..STREET_VERTICES - 1).map(|step| near(&mut random, along(step), 12.0));
                lines.push([start].into_iter().chain(bends).chain([end]).collect());
            }
        }
    }
    let places = (0..places).map(|_| [(); 2].map(|()| 100.0 * (side - 1) as f64 * random.unit())).collect();
    Case { size: lines.len() * (STREET_VERTICES - 1), surface: Surface::Lines(lines), places }
}

/// A square of 30 m cells with both heights and costs, which is the most that a terrain can hold.
fn hills(cells: usize, places: usize) -> Case {
    let (side, mut random) = ((cells as f64).sqrt().round() as usize, Random::new(1));
    let mut heights = vec![0.0; side * side];
    for (spacing, height) in [(128, 300.0), (32, 80.0), (8, 15.0)] {
        add_noise(&mut heights, side, spacing, height, &mut random);
    }
    let mut costs = vec![0.0; side * side];
    add_noise(&mut costs, side, 20, 1.0, &mut random);
    // Three classes of land, and lakes.
    costs.iter_mut().for_each(|cost| *cost = if *cost < 0.1 { f64::NAN } else { (*cost * 3.0).ceil() });
    let places = on_passable_cells(&costs, side, [30.0; 2], places);
    let terrain = Terrain::new([side; 2], [0.0; 2], [30.0; 2]).heights(heights).costs(costs);
    Case { surface: Surface::Terrain(terrain), places, size: side * side }
}

/// Adds random values up to `height` at every so many cells, with bilinear interpolation between.
fn add_noise(values: &mut [f64], side: usize, spacing: usize, height: f64, random: &mut Random) {
    let width = side / spacing + 2;
    let corners: Vec<f64> = (0..width * width).map(|_| height * random.unit()).collect();
    let mix = |a: f64, b: f64, at: usize| a + (b - a) * (at % spacing) as f64 / spacing as f64;
    for (row, values) in values.chunks_mut(side).enumerate() {
        for (column, value) in values.iter_mut().enumerate() {
            let first = row / spacing * width + column / spacing;
            let [above, below] = [first, first + width].map(|at| mix(corners[at], corners[at + 1], column));
            *value += mix(above, below, row);
        }
    }
}

/// Uniform places on a raster whose origin is (0, 0).
fn on_passable_cells(costs: &[f64], columns: usize, cell: [f64; 2], count: usize) -> Points {
    let (size, mut random) = ([columns, costs.len() / columns], Random::new(2));
    std::iter::repeat_with(|| size.map(|cells| cells as f64 * random.unit()))
        .filter(|&[x, y]| costs[y as usize * columns + x as usize].is_finite())
        .map(|[x, y]| [x * cell[0], y * cell[1]])
        .take(count)
        .collect()
}

fn liege(folder: &Path) -> Case {
    let points = |name: &str| numbers(&folder.join(name)).as_chunks::<2>().0.to_vec();
    let lines: Vec<Points> = points("liege_segments").chunks(2).map(<[_]>::to_vec).collect();
    Case { size: lines.len(), surface: Surface::Lines(lines), places: points("liege_places") }
}

fn zion(folder: &Path, places: usize) -> Case {
    let mut costs = numbers(&folder.join("zion"));
    let head: Vec<f64> = costs.drain(..3).collect();
    let (columns, cell, size) = (head[0] as usize, [head[1], head[2]], costs.len());
    let places = on_passable_cells(&costs, columns, cell, places);
    let terrain = Terrain::new([columns, size / columns], [0.0; 2], cell).costs(costs);
    Case { surface: Surface::Terrain(terrain), places, size }
}

fn numbers(path: &Path) -> Vec<f64> {
    let bytes = std::fs::read(path).expect("the export exists");
    bytes.as_chunks().0.iter().copied().map(f64::from_ne_bytes).collect()
}
