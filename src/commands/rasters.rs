//! The options that name rasters, and the reading of those.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use clap::{ArgGroup, Args};

use super::front_end::{FrontEnd, InMemory, input_name};
use crate::crs::{Crs, GridScale};
use crate::failure::{Cure, Failure, Result, Warning};
use crate::formats::raster::{self, Grid, Meaning, RasterFile, Reading, Resampling};
use crate::jobs::{ClassCosts, Distance, Grade, Neighbours, RasterInput, TerrainInputs};

/// A raster with more values than this that have no cost is hardly one of classes, and only the first is named.
const MOST_CLASSES_NAMED: usize = 50;

#[derive(Args)]
#[command(next_help_heading = "Ground")]
#[command(group(ArgGroup::new("rasters").args(["elevation", "cost"]).multiple(true).conflicts_with_all(["along", "barriers", "plane_crs"])))]
pub(super) struct RasterOptions {
    /// Cross this raster of heights, on which a step costs more the steeper it is: GeoTIFF or Esri ASCII grid
    #[arg(long, value_name = "RASTER")]
    elevation: Option<PathBuf>,

    /// The grade at which a metre costs double [default: 10%]
    #[arg(long, value_name = "PERCENT", requires = "elevation")]
    grade: Option<Grade>,

    /// Steps that are steeper than this are impassable, as 12%
    #[arg(long, value_name = "PERCENT", requires = "elevation")]
    max_grade: Option<Grade>,

    /// The unit of the heights, such as m, ft or us-ft [default: the file's own, else m]
    #[arg(long, value_name = "UNIT", requires = "elevation", value_parser = metres_in_unit)]
    height_unit: Option<f64>,

    /// Cross this raster of what a metre costs; cells without data are impassable
    #[arg(long, value_name = "RASTER")]
    cost: Option<PathBuf>,

    /// The cost of every class in the --cost raster, as 1=blocked,2=1,3=2.5
    #[arg(long, value_name = "CLASS=COST,...", requires = "cost", allow_hyphen_values = true)]
    costs: Option<ClassCosts>,

    /// The band of the rasters to read, from 1 [default: 1]
    #[arg(long, value_name = "N", requires = "rasters")]
    band: Option<usize>,

    /// The band of the --cost raster, if it is not that of --elevation
    #[arg(long, value_name = "N", requires = "cost")]
    cost_band: Option<usize>,

    /// Make the rasters' cells about this large while reading them, as 100m
    #[arg(long, value_name = "DISTANCE", requires = "rasters")]
    cell_size: Option<Distance>,

    /// A value that stands for no data in the rasters, besides any that they declare; may be repeated
    #[arg(
        long,
        value_name = "VALUE",
        requires = "rasters",
        allow_hyphen_values = true,
        value_delimiter = ','
    )]
    nodata: Vec<f64>,

    /// The cells that a step can lead to: 8, 16 or 32. More give straighter routes, and take longer [default: 8]
    #[arg(long, value_name = "N", requires = "rasters")]
    neighbours: Option<Neighbours>,

    /// Let routes pass between impassable cells that touch at a corner, as along a road that is one cell wide
    #[arg(long, requires = "rasters")]
    cross_corners: bool,
}

fn metres_in_unit(name: &str) -> std::result::Result<f64, &'static str> {
    raster::metres_in_unit(name).ok_or("give m, dm, cm, mm, km, ft, us-ft, yd or fathom")
}

/// A raster whose header has been read.
struct Opened {
    name: String,
    file: RasterFile,
    /// Missing also if PROJ cannot read it. The job says so, unless the user has named another.
    crs: Option<Crs>,
}

impl RasterOptions {
    pub(super) fn files(&self) -> impl Iterator<Item = &Path> {
        self.cost.iter().chain(&self.elevation).map(PathBuf::as_path)
    }

    /// Both headers are tested before any cells are read.
    pub(super) fn read(&self, front_end: &dyn FrontEnd) -> Result<Option<TerrainInputs>> {
        let open = |path: &Option<PathBuf>, band| {
            path.as_deref().map(|path| open(path, band, front_end)).transpose()
        };
        let (costs, heights) =
            (open(&self.cost, self.cost_band.or(self.band))?, open(&self.elevation, self.band)?);
        if let Some((costs, heights)) = costs.as_ref().zip(heights.as_ref()) {
            let is_same_crs = costs.crs.as_ref().zip(heights.crs.as_ref()).is_none_or(|(a, b)| a.is_same(b));
            costs.file.check_same_grid(&heights.file, is_same_crs, Resampling::Bilinear)?;
        }
        let Some(first) = costs.iter().chain(&heights).min_by_key(|opened| opened.crs.is_none()) else {
            return Ok(None);
        };
        let (grid, scale) = (first.file.grid(), GridScale::of(first.crs.as_ref()));
        let (factor, per_unit) =
            (self.factor(grid, scale).map_err(|it| it.in_file(&first.name))?, middle_scale(grid, scale));

        if let Some(costs) = costs.as_ref().filter(|costs| costs.file.is_palette() && self.costs.is_none()) {
            let warning =
                Warning::new("has a palette, so its values may be classes, but they are taken as costs");
            front_end.warn(warning.in_file(&costs.name).cure(Cure::GiveClassCosts));
        }
        let go_on = || front_end.go_on();
        let reading = Reading { factor, no_data: &self.nodata, go_on: &go_on, ..Reading::PLAIN };
        let read =
            |Opened { name, file, .. }: &Opened, meaning, convert: &(dyn Fn(f64) -> Result<f64> + Sync)| {
                front_end.go_on()?;
                front_end.begin_input(name);
                let raster =
                    front_end.warned(|warnings| file.read(Reading { meaning, convert, ..reading }, warnings));
                // The reader knows a sufficient cell size only in the unit of the coordinates.
                let in_metres = |cure: &mut Cure| {
                    if let Cure::CoarsenRaster(size) = cure {
                        *size *= per_unit[0].max(per_unit[1]);
                    }
                };
                raster
                    .map(|raster| RasterInput { name: name.clone(), raster })
                    .map_err(|it| it.with_cures(in_metres))
            };
        if self.cell_size.is_some() && factor.iter().all(|&cells| cells <= 1) {
            let cause = "the cell size changes nothing: cells are only merged, in whole numbers";
            front_end.warn(Warning::new(cause).in_file(&first.name).cure("give at least twice their size"));
        }
        let as_cost = |value: f64| ClassCosts::of_cell(self.costs.as_ref(), value);
        let read_costs = |costs| {
            let meaning = if self.costs.is_some() { Meaning::Classes } else { Meaning::Costs };
            read(costs, meaning, &as_cost)
                .map_err(|failure| self.classes_left_out(costs, reading).unwrap_or(failure))
        };
        let read_heights = |opened: &Opened| {
            let mut heights = read(opened, Meaning::Heights, &Ok)?;
            let metres = &mut heights.raster.metres_per_value;
            *metres = self.height_unit.or(*metres);
            if let Some(unit) = opened.file.unknown_unit().filter(|_| self.height_unit.is_none()) {
                let taken =
                    if metres.is_some() { "that of its vertical coordinate system" } else { "metres" };
                let cause =
                    format!("the heights have the unknown unit \"{unit:.40}\", which is taken as {taken}");
                front_end.warn(Warning::new(cause).in_file(&opened.name).cure(Cure::NameHeightUnit));
                metres.get_or_insert(1.0);
            }
            Ok::<_, Failure>(heights)
        };
        Ok(Some(TerrainInputs {
            grade: self.grade,
            max_grade: self.max_grade,
            neighbours: self.neighbours,
            crosses_corners: self.cross_corners,
            costs: costs.as_ref().map(read_costs).transpose()?,
            heights: heights.as_ref().map(read_heights).transpose()?,
        }))
    }

    /// Reading stops at the first class without a cost. If there are several, a second reading names them all.
    fn classes_left_out(&self, costs: &Opened, reading: Reading<'_>) -> Option<Failure> {
        let (classes, found) = (self.costs.as_ref()?, Mutex::new(Vec::new()));
        let note = |value: f64| {
            if classes.of_class(value).is_none() {
                let mut found = found.lock().unwrap_or_else(PoisonError::into_inner);
                if let Err(at) = found.binary_search_by(|known: &f64| known.total_cmp(&value)) {
                    found.insert(at, value);
                }
                if found.len() > MOST_CLASSES_NAMED {
                    return Err(ClassCosts::left_out(&[value]));
                }
            }
            Ok(0.0)
        };
        costs
            .file
            .read(Reading { meaning: Meaning::Classes, convert: &note, ..reading }, &mut Default::default())
            .ok()?;
        let found = found.into_inner().ok()?;
        (found.len() > 1).then(|| ClassCosts::left_out(&found).in_file(&costs.name))
    }

    /// The columns and the rows that make one cell.
    fn factor(&self, grid: &Grid, scale: GridScale) -> Result<[usize; 2]> {
        match self.cell_size {
            None => Ok([1; 2]),
            Some(Distance::Metres(_)) if !scale.is_in_metres() => {
                Err(Failure::new("the cell size has a unit, but that of the raster's coordinates is unknown")
                    .cure("give a bare number in the raster's own units"))
            }
            Some(size) => {
                let per_unit = middle_scale(grid, scale);
                let factor = [0, 1]
                    .map(|axis| (size.number() / (grid.cell[axis].abs() * per_unit[axis])).round() as usize);
                if factor[0] >= grid.columns.max(2) && factor[1] >= grid.rows.max(2) {
                    return Err(Failure::new("the cell size would make one cell of the whole raster")
                        .cure("give a smaller one"));
                }
                Ok(factor)
            }
        }
    }
}

fn open(path: &Path, band: Option<usize>, front_end: &dyn FrontEnd) -> Result<Opened> {
    let name = input_name(path);
    let mut file = match front_end.take_input(path) {
        None => front_end.warned(|warnings| raster::open(path, band, warnings))?,
        Some(InMemory::Raster(array)) => RasterFile::of_array(array, &name)?,
        Some(InMemory::Features(_)) => return Err(Failure::new("is a layer, and not a raster").in_file(name)),
    };
    let mut crs = file.grid().crs.as_ref().and_then(|label| Crs::from_label(label).ok());
    // A unit that the file states beside the code of a CRS counts, as it does in GDAL and QGIS.
    if let Some(changed) =
        crs.as_ref().zip(file.coordinate_unit()).and_then(|(crs, unit)| crs.in_other_unit(unit))
    {
        file.set_crs(changed.label());
        crs = Some(changed);
    }
    Ok(Opened { name, file, crs })
}

fn middle_scale(grid: &Grid, scale: GridScale) -> [f64; 2] {
    scale.at(grid.origin[1] + grid.cell[1] * grid.rows as f64 / 2.0)
}
