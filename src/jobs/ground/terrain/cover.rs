//! The cost and the class of each cell, gathered from several rasters and layers. The dearest of them counts.

use foldhash::HashMap;
use rayon::prelude::*;

use super::burn;
use super::grid::Grid;
use super::inputs::{LayerCosts, RasterInput};
use crate::crs::{Crs, Reprojection, Xy};
use crate::failure::{Cure, Failure, FieldSetting, Result};
use crate::jobs::barriers::Effect;
use crate::jobs::classes::{NO_CLASS, OTHERS};
use crate::jobs::costs;
use crate::jobs::monitor::Monitor;
use crate::jobs::points::CHECK_SYSTEMS;
use crate::jobs::source::Source;
use crate::layer::Raster;
use crate::words::cell_value;

/// The cost of a cell that nothing has covered yet. It is below any true cost.
const UNCOVERED: f64 = -1.0;
/// Any further classes count as one.
const MOST_CLASSES: usize = 1000;
/// The cells that are resampled, or the shapes that are burnt, before the job may be cancelled.
const CELLS_PER_POLL: usize = 1 << 18;
const SHAPES_PER_POLL: usize = 64;

/// A class for each cell, row by row.
pub(crate) struct CellClasses {
    /// Indices into `names`, of which the first stands for no class.
    pub(super) of_cell: Vec<u16>,
    pub(super) names: Vec<String>,
}

impl CellClasses {
    fn none(cells: usize) -> Self {
        Self { of_cell: vec![0; cells], names: vec![NO_CLASS.to_owned()] }
    }

    /// From the values of a raster, which are NaN where it has no class.
    pub(crate) fn of_values(values: &[f64]) -> Self {
        let (mut classes, mut index_of) = (Self::none(0), HashMap::default());
        for run in values.chunk_by(|a, b| a.to_bits() == b.to_bits()) {
            let class = match index_of.get(&run[0].to_bits()) {
                _ if run[0].is_nan() => 0,
                Some(&class) => class,
                None if index_of.len() >= MOST_CLASSES => classes.index_of(OTHERS),
                None => *index_of.entry(run[0].to_bits()).or_insert(classes.index_of(&cell_value(run[0]))),
            };
            classes.of_cell.extend(std::iter::repeat_n(class, run.len()));
        }
        classes
    }

    fn index_of(&mut self, name: &str) -> u16 {
        let name = if self.names.len() > MOST_CLASSES { OTHERS } else { name };
        self.names.iter().rposition(|known| known == name).unwrap_or_else(|| {
            self.names.push(name.to_owned());
            self.names.len() - 1
        }) as u16
    }
}

pub(super) struct Cover<'a> {
    grid: &'a Grid,
    /// NaN where a cell is impassable. Empty until the first raster or layer is added.
    costs: Vec<f64>,
    classes: Option<CellClasses>,
    /// The cells that are passable although something impassable lies in them.
    opened: Vec<u32>,
}

impl<'a> Cover<'a> {
    pub(super) fn new(grid: &'a Grid) -> Self {
        Self { grid, costs: Vec::new(), classes: None, opened: Vec::new() }
    }

    /// Gives a cell a cost and a class, unless it is dearer already.
    #[inline(always)]
    fn raise(&mut self, cell: usize, cost: f64, class: u16) {
        if cost > self.costs[cell] || cost.is_nan() {
            self.costs[cell] = cost;
            if let Some(classes) = &mut self.classes {
                classes.of_cell[cell] = class;
            }
        }
    }

    /// The indices that some classes have here.
    fn add_classes<'n>(&mut self, names: impl Iterator<Item = &'n String>) -> Vec<u16> {
        let classes = self.classes.get_or_insert_with(|| CellClasses::none(self.grid.cell_count()));
        names.map(|name| classes.index_of(name)).collect()
    }

    /// Adds a raster in `crs`, on any grid. The cells that it does not reach are impassable.
    pub(super) fn add_raster(
        &mut self,
        input: RasterInput,
        crs: Option<&Crs>,
        monitor: &dyn Monitor,
    ) -> Result<()> {
        let (RasterInput { name, mut raster, classes }, grid) = (input, self.grid);
        if self.costs.is_empty() && grid.is_that_of(&raster, crs) {
            self.costs = raster.values;
            (self.classes, self.opened) = (classes, raster.partly_empty);
            return Ok(());
        }
        self.costs.resize(grid.cell_count(), UNCOVERED);
        let renumbered = classes.as_ref().map(|classes| self.add_classes(classes.names.iter()));
        let class_of = |cell: usize| Some(renumbered.as_ref()?[usize::from(classes.as_ref()?.of_cell[cell])]);
        let own = Grid::of(&raster, crs);
        let reprojection =
            monitor.warned(|warnings| Reprojection::new(grid.crs.as_ref(), crs, &[grid.middle()], warnings));
        let reprojection = reprojection.map_err(|failure| failure.in_file(&name))?;
        let reach = [0, 1].map(|axis| (grid.sides()[axis] / own.sides()[axis]).abs() / 2.0);
        let partly_empty = std::mem::take(&mut raster.partly_empty);

        let mut is_any_reached = false;
        for first in (0..grid.cell_count()).step_by(CELLS_PER_POLL) {
            monitor.go_on()?;
            let cells = first..grid.cell_count().min(first + CELLS_PER_POLL);
            let centres = reprojection.forward(cells.clone().map(|cell| grid.centre(cell)).collect());
            let sample = |centre: Xy| resampled(&raster, own.in_cells(centre), reach, classes.is_none());
            for (cell, sample) in cells.zip(centres.into_par_iter().map(sample).collect::<Vec<_>>()) {
                let Some(Sample { nearest, cost, has_gaps }) = sample else {
                    self.raise(cell, f64::NAN, 0);
                    continue;
                };
                self.raise(cell, cost, class_of(nearest).unwrap_or(0));
                is_any_reached = true;
                if !cost.is_nan() && (has_gaps || partly_empty.binary_search(&(nearest as u32)).is_ok()) {
                    self.opened.push(cell as u32);
                }
            }
        }
        match is_any_reached {
            true => Ok(()),
            false => Err(Failure::new("lies wholly off the other raster").in_file(name).cure(CHECK_SYSTEMS)),
        }
    }

    /// Adds polygons or lines. A polygon covers the cells whose centres it holds, and a line all that it touches.
    pub(super) fn add_layer(
        &mut self,
        layer: &Source,
        settings: &LayerCosts,
        monitor: &dyn Monitor,
    ) -> Result<()> {
        let grid = self.grid;
        self.costs.resize(grid.cell_count(), UNCOVERED);
        let of_feature = self.costs_and_classes(layer, settings, monitor)?;
        let mut shapes = grid.region().shapes_of(layer, monitor)?;
        let mut beside_blocked = Vec::new();
        for batch in shapes.chunks_mut(SHAPES_PER_POLL) {
            monitor.go_on()?;
            for shape in batch {
                let (cost, class) = of_feature[shape.origin[1]];
                shape.lines.iter_mut().flatten().for_each(|vertex| *vertex = grid.offset_of(*vertex));
                if shape.effect == Effect::Wall {
                    burn::lines(grid.size, &shape.lines, |cell| self.raise(cell, cost, class));
                    continue;
                }
                burn::polygon(grid.size, &shape.lines, |cells| {
                    cells.for_each(|cell| self.raise(cell, cost, class))
                });
                if cost.is_nan() {
                    burn::lines(grid.size, &shape.lines, |cell| beside_blocked.push(cell));
                }
            }
        }
        // Any shore runs through passable cells. But one far from all impassable cells belongs to a lake or a river
        // that is too thin to hold a centre.
        let is_lost = |&cell: &usize| !grid.neighbourhood(cell).any(|near| self.costs[near].is_nan());
        let lost: Vec<_> = beside_blocked.into_iter().filter(is_lost).map(|cell| cell as u32).collect();
        self.opened.extend(lost);
        Ok(())
    }

    fn costs_and_classes(
        &mut self,
        layer: &Source,
        settings: &LayerCosts,
        monitor: &dyn Monitor,
    ) -> Result<Vec<(f64, u16)>> {
        let field =
            settings.field.as_deref().map(|name| layer.field(name, FieldSetting::Cost)).transpose()?;
        let lacks_field = || {
            let names = layer.layer.fields.iter().map(|field| field.name.clone()).collect();
            Failure::new(
                "is a layer of polygons or lines, and no field is named that gives their costs or classes",
            )
            .in_file(&layer.name)
            .cure(Cure::UseKnownField(FieldSetting::Cost, names))
            .or_cure(Cure::GiveOneCost)
        };
        if let Some(costs) =
            settings.classes.as_ref().filter(|costs| field.is_some() || costs.names_no_class())
        {
            let found = costs.of_features(layer, field, monitor)?;
            let renumbered = self.add_classes(found.classes.iter().map(|class| &class.0));
            return Ok(found
                .of_feature
                .iter()
                .map(|&class| (found.classes[class].1, renumbered[class]))
                .collect());
        }
        let (field, geometry) = (field.ok_or_else(lacks_field)?, &layer.layer.geometry);
        let cost = |feature: usize| match costs::number(field.values.get(feature)) {
            Err(fault) if geometry.parts(feature).len() > 0 => {
                Err(Failure::new(format!("its cost \"{}\" is {fault}", field.name))
                    .in_file(&layer.name)
                    .at(format!("feature {}", feature + 1))
                    .cure("give every feature a cost of at least 0")
                    .or_cure(Cure::GiveClassCosts.when("if the values are classes")))
            }
            cost => Ok((cost.unwrap_or(0.0), 0)),
        };
        (0..geometry.len()).map(cost).collect()
    }

    /// The costs, if anything was added; the classes, if it had any; and the cells that were opened.
    pub(super) fn finish(mut self) -> (Option<Vec<f64>>, Option<CellClasses>, Vec<u32>) {
        self.costs.par_iter_mut().filter(|cost| **cost == UNCOVERED).for_each(|cost| *cost = 1.0);
        (Some(self.costs).filter(|costs| !costs.is_empty()), self.classes, self.opened)
    }
}

/// What a raster has for one cell of another grid.
struct Sample {
    /// The raster's cell that holds its centre.
    nearest: usize,
    cost: f64,
    /// Whether any of the raster's cells in it is impassable.
    has_gaps: bool,
}

/// Samples a raster for a cell whose centre is `at` and which reaches so far to each side, both in the raster's cells.
/// It gets the cost of the nearest cell or, if that is wanted and it holds several, their mean.
fn resampled(raster: &Raster, at: Xy, reach: Xy, takes_mean: bool) -> Option<Sample> {
    let size = [raster.columns, raster.rows];
    let is_inside = (0..2).all(|axis| (0.0..=size[axis] as f64).contains(&at[axis]));
    let [column, row] = is_inside.then(|| [0, 1].map(|axis| (at[axis] as usize).min(size[axis] - 1)))?;
    let held = |axis: usize, nearest: usize| match reach[axis] > 0.75 {
        true => {
            ((at[axis] - reach[axis]).round() as usize).min(nearest)
                ..((at[axis] + reach[axis]).round() as usize).clamp(nearest + 1, size[axis])
        }
        false => nearest..nearest + 1,
    };
    let (columns, rows, nearest) = (held(0, column), held(1, row), row * size[0] + column);
    let values = rows.clone().flat_map(|row| &raster.values[row * size[0]..][columns.clone()]);
    let (sum, count) =
        values.filter(|value| !value.is_nan()).fold((0.0, 0), |(sum, count), value| (sum + value, count + 1));
    let cells = columns.len() * rows.len();
    let mean = if 2 * count > cells { sum / count as f64 } else { f64::NAN };
    Some(Sample {
        nearest,
        cost: if takes_mean { mean } else { raster.values[nearest] },
        has_gaps: count < cells,
    })
}
