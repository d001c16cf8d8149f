//! The settings of a terrain. A value of one of these types is always valid.

use std::str::FromStr;

use crate::failure::{Cure, Failure, Result};
use crate::words::cell_value;

/// A rise over a run.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Grade(pub(super) f64);

impl FromStr for Grade {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        let number = text.trim().trim_end_matches('%').trim();
        match number.parse::<f64>() {
            // 0.2 could be meant as a fraction.
            Ok(percent) if percent > 0.0 && percent < 1.0 && !text.contains('%') => {
                Err("a grade is in percent; below 1, write the sign too, as in 0.5%")
            }
            Ok(percent) if (1e-6..=1e9).contains(&percent) => Ok(Self(percent / 100.0)),
            _ => Err("a grade is a percentage above 0, as 10%"),
        }
    }
}

/// The number of cells that a step can lead to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Neighbours(pub(super) usize);

impl Neighbours {
    pub(super) const MOST: Self = Self(32);
}

impl FromStr for Neighbours {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        text.trim()
            .parse()
            .ok()
            .filter(|count| [8, 16, 32].contains(count))
            .map(Self)
            .ok_or("give 8, 16 or 32")
    }
}

/// The cost of each class of a raster; NaN where it is blocked.
#[derive(Debug, Clone)]
pub(crate) struct ClassCosts(Vec<(f64, f64)>);

impl ClassCosts {
    /// The cost of a cell. With no classes, its value is its cost.
    pub(crate) fn of_cell(classes: Option<&Self>, value: f64) -> Result<f64> {
        match classes {
            None if value < 0.0 => Err(Failure::new(format!("the cost {} is negative", cell_value(value)))
                .cure(Cure::DeclareNoData(cell_value(value)).when("if it stands for no data"))
                .or_cure(Cure::GiveClassCosts.when("if the values are classes"))),
            None => Ok(value),
            Some(classes) => classes.of_class(value).ok_or_else(|| Self::left_out(&[value])),
        }
    }

    pub(crate) fn of_class(&self, value: f64) -> Option<f64> {
        // A raster of 32-bit floats has not the 0.1 that the user wrote, but the nearest that it can hold.
        let is_class = |class: f64| class == value || f64::from(class as f32) == value;
        self.0.iter().find(|&&(class, _)| is_class(class)).map(|&(_, cost)| cost)
    }

    /// The error for some classes that have no cost.
    pub(crate) fn left_out(classes: &[f64]) -> Failure {
        let names: Vec<_> = classes.iter().map(|&class| cell_value(class)).collect();
        let cause = match &names[..] {
            [others @ .., last] if !others.is_empty() => {
                format!("classes {} and {last} have no cost", others.join(", "))
            }
            _ => format!("class {} has no cost", names.concat()),
        };
        Failure::new(cause).cure(Cure::GiveClassCosts)
    }
}

impl FromStr for ClassCosts {
    type Err = String;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        let number = |text: &str| text.trim().parse().ok().filter(|number: &f64| number.is_finite());
        let mut costs: Vec<(f64, f64)> = Vec::new();
        for entry in text.split([',', '\n']).map(str::trim).filter(|entry| !entry.is_empty()) {
            let parsed = entry.split_once('=').and_then(|(class, cost)| {
                let is_blocked = cost.trim().eq_ignore_ascii_case("blocked");
                Some((
                    number(class)?,
                    if is_blocked { f64::NAN } else { number(cost).filter(|cost| *cost >= 0.0)? },
                ))
            });
            let (class, cost) = parsed.ok_or_else(|| {
                format!("'{entry}' is not a class with a cost of at least 0, as in 1=blocked,2=1,3=2.5")
            })?;
            if costs.iter().any(|known| known.0 == class) {
                return Err(format!("class {class} is given twice"));
            }
            costs.push((class, cost));
        }
        if costs.is_empty() {
            Err("give each class a cost, as in 1=blocked,2=1,3=2.5".to_owned())
        } else {
            Ok(Self(costs))
        }
    }
}
