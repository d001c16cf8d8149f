//! Reading rasters of heights and of costs.

use std::path::Path;
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::costs::CostFile;
use super::front_end::{FrontEnd, InMemory, input_name};
use crate::crs::{Crs, GridScale};
use crate::failure::{Cure, Failure, Result, Warning};
use crate::formats::raster::{self, Meaning, RasterFile, Reading};
use crate::jobs::{CellClasses, ClassCosts, Distance, RasterInput};
use crate::layer::Raster;
use crate::words::cell_value;

/// A raster with more values than this that have no cost is hardly one of classes, and only the first is named.
const MOST_CLASSES_NAMED: usize = 50;

/// What all rasters of a run are read with.
pub(super) struct RasterReader<'a> {
    pub(super) front_end: &'a dyn FrontEnd,
    pub(super) cell_size: Option<Distance>,
    pub(super) no_data: &'a [f64],
}

/// A raster whose header has been read.
pub(super) struct Opened {
    name: String,
    file: RasterFile,
    /// The metres in a unit of x and of y in its middle, or 1 if that is not known.
    per_unit: [f64; 2],
    /// The columns and the rows that make one cell.
    factor: [usize; 2],
    /// Whether the file states another unit of length than the code of its CRS has.
    overrides_unit: bool,
}

impl RasterReader<'_> {
    pub(super) fn open(&self, path: &Path, band: Option<usize>) -> Result<Opened> {
        let front_end = self.front_end;
        let name = input_name(path);
        let mut file = match front_end.take_input(path) {
            None => front_end.warned(|warnings| raster::open(path, band, warnings))?,
            Some(InMemory::Raster(array)) => RasterFile::of_array(array, &name)?,
            Some(InMemory::Features(_)) => {
                return Err(Failure::new("is a layer, and not a raster").in_file(name));
            }
        };
        let mut crs = file.grid().crs.as_ref().and_then(|label| Crs::from_label(label).ok());
        // A unit that the file states beside the code of a CRS counts, as it does in GDAL and QGIS.
        let changed =
            crs.as_ref().zip(file.coordinate_unit()).and_then(|(crs, unit)| crs.in_other_unit(unit));
        let overrides_unit = changed.is_some();
        if let Some(changed) = changed {
            file.set_crs(changed.label());
            crs = Some(changed);
        }

        // If PROJ cannot read the CRS, the job says so, unless the user has named another.
        let (grid, scale) = (file.grid(), GridScale::of(crs.as_ref()));
        let per_unit = scale.at(grid.origin[1] + grid.cell[1] * grid.rows as f64 / 2.0);
        let factor = match self.cell_size {
            None => [1; 2],
            Some(Distance::Metres(_)) if !scale.is_in_metres() => {
                let failure =
                    Failure::new("the cell size has a unit, but that of the raster's coordinates is unknown");
                return Err(failure.in_file(name).cure("give a bare number in the raster's own units"));
            }
            Some(size) => [0, 1].map(|axis| {
                (size.number() / (grid.cell[axis].abs() * per_unit[axis])).round().max(1.0) as usize
            }),
        };
        Ok(Opened { name, file, per_unit, factor, overrides_unit })
    }

    pub(super) fn open_costs(&self, file: &CostFile<'_>, band: Option<usize>) -> Result<Opened> {
        let (opened, classes) = (self.open(file.path, band)?, file.costs.classes.as_ref());
        if file.costs.field.is_some() || file.layer.is_some() {
            let failure = Failure::new("is a raster, which has no fields and no layers").in_file(opened.name);
            return Err(failure.cure("name none for it"));
        }
        if let Some(class) = classes.and_then(ClassCosts::first_text) {
            let failure =
                Failure::new(format!("the classes of a raster are numbers, and \"{class}\" is none"));
            return Err(failure.in_file(opened.name).cure(Cure::GiveClassCosts));
        }
        if opened.file.is_palette() && classes.is_none() {
            let warning =
                Warning::new("has a palette, so its values may be classes, but they are taken as costs");
            self.front_end.warn(warning.in_file(&opened.name).cure(Cure::GiveClassCosts));
        }
        Ok(opened)
    }

    /// Tests whether the cell size suits the raster that gives the terrain its grid.
    pub(super) fn test_cell_size(&self, Opened { name, file, factor, .. }: &Opened) -> Result<()> {
        if factor[0] >= file.grid().columns.max(2) && factor[1] >= file.grid().rows.max(2) {
            return Err(Failure::new("the cell size would make one cell of the whole raster")
                .in_file(name)
                .cure("give a smaller one"));
        }
        if self.cell_size.is_some() && *factor == [1, 1] {
            let cause = "the cell size changes nothing: cells are only merged, in whole numbers";
            self.front_end.warn(Warning::new(cause).in_file(name).cure("give at least twice their size"));
        }
        Ok(())
    }

    /// `unit` is the metres in a unit of the heights, if the user has given that.
    pub(super) fn heights(&self, opened: &Opened, unit: Option<f64>) -> Result<RasterInput> {
        let mut raster = self.read(opened, Meaning::Heights, &Ok)?;
        let metres = &mut raster.metres_per_value;
        *metres = unit.or(*metres);
        if opened.overrides_unit && metres.is_none() && opened.file.unknown_unit().is_none() {
            let cause =
                "the heights have no unit, and are taken in the one that the file states for its coordinates";
            self.front_end.warn(Warning::new(cause).in_file(&opened.name).cure(Cure::NameHeightUnit));
            *metres = opened.file.coordinate_unit();
        }
        if let Some(name) = opened.file.unknown_unit().filter(|_| unit.is_none()) {
            let taken = if metres.is_some() { "that of its vertical coordinate system" } else { "metres" };
            let cause =
                format!("the heights have the unknown unit \"{name:.40}\", which is taken as {taken}");
            self.front_end.warn(Warning::new(cause).in_file(&opened.name).cure(Cure::NameHeightUnit));
            metres.get_or_insert(1.0);
        }
        Ok(RasterInput { name: opened.name.clone(), raster, classes: None })
    }

    pub(super) fn costs(&self, opened: &Opened, costs: Option<&ClassCosts>) -> Result<RasterInput> {
        let (name, as_cost) = (opened.name.clone(), |value: f64| ClassCosts::of_cell(costs, value));
        let Some(costs) = costs else {
            return Ok(RasterInput {
                name,
                raster: self.read(opened, Meaning::Costs, &as_cost)?,
                classes: None,
            });
        };
        let unless_blocked = |class: f64| as_cost(class).map(|cost| if cost.is_nan() { cost } else { class });
        let labels = self.read(opened, Meaning::Labels, &unless_blocked);
        let mut raster = labels.map_err(|failure| self.classes_left_out(opened, costs).unwrap_or(failure))?;
        let classes = Some(CellClasses::of_values(&raster.values));
        if opened.factor == [1, 1] {
            let passable = raster.values.par_iter_mut().filter(|class| !class.is_nan());
            passable.for_each(|value| *value = costs.of_number(*value).unwrap_or(f64::NAN));
        } else {
            // A merged cell has the mean of the costs in it, which its one class does not tell.
            drop(raster);
            raster = self.read(opened, Meaning::Classes, &as_cost)?;
        }
        Ok(RasterInput { name, raster, classes })
    }

    fn read(
        &self,
        opened: &Opened,
        meaning: Meaning,
        convert: &(dyn Fn(f64) -> Result<f64> + Sync),
    ) -> Result<Raster> {
        let (Opened { name, file, per_unit, factor, .. }, go_on) = (opened, || self.front_end.go_on());
        go_on()?;
        self.front_end.begin_input(name);
        let reading = Reading { meaning, factor: *factor, no_data: self.no_data, convert, go_on: &go_on };
        // The reader knows a sufficient cell size only in the unit of the coordinates.
        let in_metres = |cure: &mut Cure| {
            if let Cure::CoarsenRaster(size) = cure {
                *size *= per_unit[0].max(per_unit[1]);
            }
        };
        self.front_end
            .warned(|warnings| file.read(reading, warnings))
            .map_err(|failure| failure.with_cures(in_metres))
    }

    /// Reading stops at the first class without a cost. If there are several, a second reading names them all.
    fn classes_left_out(&self, opened: &Opened, costs: &ClassCosts) -> Option<Failure> {
        let found = Mutex::new(Vec::new());
        let note = |value: f64| {
            if costs.of_number(value).is_none() {
                let mut found = found.lock().unwrap_or_else(PoisonError::into_inner);
                if let Err(at) = found.binary_search_by(|known: &f64| known.total_cmp(&value)) {
                    found.insert(at, value);
                }
                if found.len() > MOST_CLASSES_NAMED {
                    return Err(Failure::new("too many classes to name"));
                }
            }
            Ok(0.0)
        };
        self.read(opened, Meaning::Classes, &note).ok()?;
        let names: Vec<_> = found.into_inner().ok()?.into_iter().map(cell_value).collect();
        (names.len() > 1).then(|| ClassCosts::left_out(&names).in_file(&opened.name))
    }
}
