//! A raster under a network: hills lit from the north-west, costly cells darker, and impassable ones hatched.

use rayon::prelude::*;

use super::input::Relief;
use super::scene::{Colour, RESOLUTION, Scene, Shade, Shape};
use super::style::{COSTLY, HATCHING, HILLS, IMPASSABLE, Pen};
use super::view::View;

/// The cell under every so many pixels is found exactly, and those between by interpolation.
const MESH: usize = 32;
/// The pixels from which the range of values is judged.
const SAMPLE_STRIDE: usize = 101;
/// The share of a hill's darkness that comes from its slope. The rest comes from its height.
const SLOPE_SHARE: f64 = 0.7;

/// The pixels from one stroke of the hatching to the next, and across a stroke.
const HATCH: [usize; 2] = [12, 3];

pub(super) fn draw(scene: &mut Scene, relief: &Relief<'_>, view: &View) {
    let [columns, rows] =
        [view.frame.width(), view.frame.height()].map(|side| (side * RESOLUTION).round() as usize);
    let Some(mesh) = Mesh::new(relief, view, [columns, rows]) else { return };
    let (raster, pixels) = (Cells { size: relief.size }, columns * rows);
    let under =
        |pixel: usize| Some(mesh.at([pixel % columns, pixel / columns])).filter(|&at| raster.contains(at));
    let sample = |value: &dyn Fn([f64; 2]) -> f64| {
        let values = (0..pixels).step_by(SAMPLE_STRIDE).filter_map(under).map(value);
        let mut values: Vec<_> = values.filter(|value| value.is_finite()).collect();
        values.sort_by(f64::total_cmp);
        values
    };
    // A darkness that is NaN leaves the pixel clear.
    let mut shade = |colour: Colour, darkness: &(dyn Fn([f64; 2]) -> f64 + Sync)| {
        let level = |pixel: usize| {
            let is_between_strokes = (pixel % columns + pixel / columns) % HATCH[0] >= HATCH[1];
            let most =
                if is_between_strokes && colour == IMPASSABLE { Shade::OPAQUE / 5 } else { Shade::OPAQUE };
            under(pixel).map_or(0, |at| (darkness(at).clamp(0.0, 1.0) * f64::from(most) + 0.5) as u8)
        };
        let levels: Vec<u8> = (0..pixels).into_par_iter().map(level).collect();
        if levels.iter().any(|&level| level > 0) {
            scene.shapes.push(Shape::Shade(Shade { frame: view.frame, colour, columns, levels }));
        }
    };

    if let Some(costs) = relief.costs {
        let sorted = sample(&|at| costs[raster.cell(at)]);
        let least = quantile(&sorted, 0.0);
        // Where nearly all cells cost the least, the few others get the full tone.
        let most = quantile(&sorted, 0.99).max(least.next_up());
        // Costs tend to differ by factors, and the least may be 0.
        let tone = |cost: f64| (30.0 * (cost - least) / (most - least)).ln_1p() / 30f64.ln_1p();
        shade(COSTLY, &|at| tone(costs[raster.cell(at)]));
    }
    if let Some(heights) = relief.heights {
        let (reach, cell) = (mesh.cells_per_pixel().max(1.0), relief.cell);
        // Positive where the ground falls away from the light.
        let slope = |[x, y]: [f64; 2]| {
            let rise = |dx: f64, dy: f64| {
                raster.between(heights, [x + dx, y + dy]) - raster.between(heights, [x - dx, y - dy])
            };
            Some(rise(0.0, reach) / cell[1] - rise(reach, 0.0) / cell[0])
                .filter(|it| it.is_finite())
                .unwrap_or(0.0)
        };
        let steep = quantile(&sample(&|at| slope(at).abs()), 0.95).max(f64::MIN_POSITIVE);
        let sorted = sample(&|at| heights[raster.cell(at)]);
        let (low, high) = (quantile(&sorted, 0.01), quantile(&sorted, 0.99));
        shade(HILLS, &|at| {
            let height = ((raster.between(heights, at) - low) / (high - low)).max(0.0);
            SLOPE_SHARE * (0.3 + 0.6 * slope(at) / steep) + (1.0 - SLOPE_SHARE) * height.min(1.0)
        });
    }
    let layers = [relief.costs, relief.heights];
    shade(IMPASSABLE, &|at| {
        f64::from(layers.iter().flatten().any(|values| !values[raster.cell(at)].is_finite()))
    });
}

/// The shadings that a raster has.
pub(super) fn legend(relief: &Relief<'_>) -> Vec<(Pen, String)> {
    let varies = |values: &[f64]| {
        let mut finite = values.iter().filter(|value| value.is_finite());
        finite.next().is_some_and(|first| finite.any(|value| value != first))
    };
    let mut values = [relief.costs, relief.heights].into_iter().flatten().flatten();
    let shadings = [
        (relief.heights.is_some_and(varies), Pen::swatch(HILLS), "higher or steeper"),
        (relief.costs.is_some_and(varies), Pen::swatch(COSTLY), "costlier"),
        (values.any(|value| !value.is_finite()), HATCHING, "blocked or no data"),
    ];
    let present = shadings.into_iter().filter(|shading| shading.0);
    present.map(|(_, pen, meaning)| (pen, meaning.to_owned())).collect()
}

fn quantile(sorted: &[f64], share: f64) -> f64 {
    sorted.get((share * sorted.len() as f64) as usize).copied().unwrap_or(f64::NAN)
}

/// A grid, in which a position is the columns and rows from its outer corner.
#[derive(Clone, Copy)]
struct Cells {
    size: [usize; 2],
}

impl Cells {
    fn contains(self, at: [f64; 2]) -> bool {
        (0..2).all(|axis| (0.0..self.size[axis] as f64).contains(&at[axis]))
    }

    /// The nearest cell.
    fn cell(self, [x, y]: [f64; 2]) -> usize {
        (y as usize).min(self.size[1] - 1) * self.size[0] + (x as usize).min(self.size[0] - 1)
    }

    /// A value by bilinear interpolation between the centres of cells.
    fn between(self, values: &[f64], at: [f64; 2]) -> f64 {
        let [x, y] = at.map(|at| (at - 0.5).max(0.0));
        bilinear([x.fract(), y.fract()], |right, down| values[self.cell([x + right as f64, y + down as f64])])
    }
}

/// From pixels to positions in the raster.
struct Mesh {
    columns: usize,
    corners: Vec<[f64; 2]>,
}

impl Mesh {
    /// A map of the world has none.
    fn new(relief: &Relief<'_>, view: &View, pixels: [usize; 2]) -> Option<Self> {
        let [columns, rows] = pixels.map(|pixels| pixels / MESH + 2);
        let on_page = |corner: usize| {
            let [x, y] =
                [corner % columns, corner / columns].map(|at| ((at * MESH) as f32 + 0.5) / RESOLUTION);
            view.position_at([view.frame.left + x, view.frame.top + y])
        };
        let positions = (0..columns * rows).map(on_page).collect::<Option<Vec<_>>>()?;
        Some(Self { columns, corners: (relief.in_cells)(&positions) })
    }

    fn at(&self, [x, y]: [usize; 2]) -> [f64; 2] {
        let (first, share) =
            (y / MESH * self.columns + x / MESH, [x, y].map(|at| (at % MESH) as f64 / MESH as f64));
        [0, 1].map(|axis| {
            bilinear(share, |right, down| self.corners[first + right + down * self.columns][axis])
        })
    }

    fn cells_per_pixel(&self) -> f64 {
        let middle = self.corners.len() / self.columns / 2 * self.columns + (self.columns - 1) / 2;
        let ([ax, ay], [bx, by]) = (self.corners[middle], self.corners[middle + 1]);
        (bx - ax).hypot(by - ay) / MESH as f64
    }
}

/// The value at some share of the way across and down a square, given those at its corners.
fn bilinear([across, down]: [f64; 2], corner: impl Fn(usize, usize) -> f64) -> f64 {
    let row = |row: usize| corner(0, row) + across * (corner(1, row) - corner(0, row));
    row(0) + down * (row(1) - row(0))
}
