//! The options that give a ground its costs, and which of their values belong to which file.

use std::path::{Path, PathBuf};

use clap::{ArgGroup, Args};

use super::front_end::FrontEnd;
use crate::failure::{Failure, Result};
use crate::formats::raster;
use crate::jobs::{ClassCosts, LayerCosts};

#[derive(Args)]
#[command(next_help_heading = "Ground")]
#[command(group(ArgGroup::new("priced").args(["along", "cost"]).multiple(true)))]
pub(super) struct CostOptions {
    /// What a metre costs: a raster, whose cells without data are impassable, or polygons or lines, such as land cover
    /// and rivers. May be repeated, and then the dearest counts
    #[arg(long, value_name = "RASTER|LAYER")]
    pub(super) cost: Vec<PathBuf>,

    /// The layer to read from each --cost file, if it has several
    #[arg(long, value_name = "NAME", requires = "cost")]
    cost_layer: Vec<String>,

    /// The field that holds the class or the cost of each feature of --cost or --along. The cost of an --along line is
    /// that of the whole line, such as a travel time
    #[arg(long, value_name = "NAME", requires = "priced")]
    cost_field: Vec<String>,

    /// What a metre costs in each class, as water=blocked,forest=2.5,*=1, where * is every other class; one list for
    /// --along, or for each --cost in turn
    #[arg(long, value_name = "CLASS=COST,...", requires = "priced", allow_hyphen_values = true)]
    costs: Vec<ClassCosts>,
}

/// One `--cost` file with the options that are about it.
pub(super) struct CostFile<'a> {
    pub(super) path: &'a Path,
    /// Whether it holds polygons or lines, and not a raster.
    pub(super) is_layer: bool,
    pub(super) layer: Option<&'a str>,
    pub(super) costs: LayerCosts,
}

impl CostOptions {
    /// The field and the classes of the streets.
    pub(super) fn of_streets(&self) -> Result<LayerCosts> {
        if self.cost_field.is_empty() && self.costs.iter().any(|costs| !costs.is_empty()) {
            return Err(Failure::new("the streets have costs by class, but no field of classes")
                .cure("name that field with --cost-field"));
        }
        if self.cost_field.len() > 1 || self.costs.len() > 1 {
            return Err(Failure::new("the streets can have only one cost field and one list of costs")
                .cure("leave out the others"));
        }
        Ok(LayerCosts {
            field: self.cost_field.first().cloned(),
            classes: self.costs.first().filter(|it| !it.is_empty()).cloned(),
        })
    }

    pub(super) fn files(&self, front_end: &dyn FrontEnd) -> Result<Vec<CostFile<'_>>> {
        let is_layer = |path: &PathBuf| {
            front_end.holds_raster(path).map_or_else(|| raster::is_layer(path), |is_raster| !is_raster)
        };
        let are_layers: Vec<_> = self.cost.iter().map(is_layer).collect();
        let names = |option, values| {
            let values: Vec<Option<&String>> = in_turn(option, values, &are_layers)?;
            Ok::<_, Failure>(
                values
                    .into_iter()
                    .map(|name| name.map(String::as_str).filter(|name| !name.is_empty()))
                    .collect::<Vec<_>>(),
            )
        };
        let (layers, fields) =
            (names("--cost-layer", &self.cost_layer)?, names("--cost-field", &self.cost_field)?);
        let classes = in_turn("--costs", &self.costs, &are_layers)?;
        let file = |at: usize| {
            let costs = LayerCosts {
                field: fields[at].map(str::to_owned),
                classes: classes[at].filter(|it| !it.is_empty()).cloned(),
            };
            CostFile { path: &self.cost[at], is_layer: are_layers[at], layer: layers[at], costs }
        };
        Ok((0..self.cost.len()).map(file).collect())
    }
}

/// Gives each file its value of an option. There may be none, one for each file, or one for each that is a layer.
fn in_turn<'a, T>(option: &str, values: &'a [T], are_layers: &[bool]) -> Result<Vec<Option<&'a T>>> {
    let (is_for_all, mut left) = (values.len() == are_layers.len(), values.iter());
    if !(is_for_all || values.is_empty() || values.len() == are_layers.iter().filter(|it| **it).count()) {
        return Err(Failure::new(format!("it is not clear which --cost file each {option} is for"))
            .cure("give one for each file, in the same order, with \"\" for a file that needs none"));
    }
    Ok(are_layers.iter().map(|&is_layer| if is_for_all || is_layer { left.next() } else { None }).collect())
}
