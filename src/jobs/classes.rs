//! Costs by class, such as land cover or the kind of a street.

use std::collections::BTreeMap;
use std::str::FromStr;

use serde_json::json;

use super::monitor::Monitor;
use super::source::{self, Source};
use crate::failure::{Cure, Failure, Result, Warning};
use crate::layer::{Column, Value};
use crate::words::cell_value;

/// Stands for every class that is not named.
pub(super) const OTHERS: &str = "*";
/// What a summary calls the parts of a ground that have no class.
pub(super) const NO_CLASS: &str = "(none)";
/// The most classes that a message lists.
const MOST_LISTED: usize = 50;

/// What a metre costs in each class. The cost of a blocked class is NaN.
#[derive(Debug, Clone, Default)]
pub(crate) struct ClassCosts {
    named: Vec<ClassCost>,
    others: Option<f64>,
}

#[derive(Debug, Clone)]
struct ClassCost {
    name: String,
    /// The name as a number, if it is one.
    number: Option<f64>,
    cost: f64,
}

impl ClassCost {
    fn is_number(&self, value: f64) -> bool {
        // A raster of 32-bit floats has not the 0.1 that the user wrote, but the nearest that it can hold.
        self.number.is_some_and(|class| class == value || f64::from(class as f32) == value)
    }
}

impl ClassCosts {
    /// Whether it names no class, as where an empty text keeps the place of an input that needs none.
    pub(crate) fn is_empty(&self) -> bool {
        self.names_no_class() && self.others.is_none()
    }

    /// Whether it has one cost for all classes.
    pub(crate) fn names_no_class(&self) -> bool {
        self.named.is_empty()
    }

    /// The first class whose name no raster can hold.
    pub(crate) fn first_text(&self) -> Option<&str> {
        self.named.iter().find(|class| class.number.is_none()).map(|class| class.name.as_str())
    }

    /// The cost of a cell. With no classes, its value is its cost.
    pub(crate) fn of_cell(classes: Option<&Self>, value: f64) -> Result<f64> {
        match classes {
            None if value < 0.0 => Err(Failure::new(format!("the cost {} is negative", cell_value(value)))
                .cure(Cure::DeclareNoData(cell_value(value)).when("if it stands for no data"))
                .or_cure(Cure::GiveClassCosts.when("if the values are classes"))),
            None => Ok(value),
            Some(classes) => classes.of_number(value).ok_or_else(|| Self::left_out(&[cell_value(value)])),
        }
    }

    pub(crate) fn of_number(&self, value: f64) -> Option<f64> {
        self.named.iter().find(|class| class.is_number(value)).map(|class| class.cost).or(self.others)
    }

    /// The index of the class that a field's value names, in any letter case if none has that very name.
    fn find(&self, value: &str) -> Option<usize> {
        let position = |is_it: &dyn Fn(&ClassCost) -> bool| self.named.iter().position(is_it);
        position(&|class| class.name == value)
            .or_else(|| value.parse().ok().and_then(|number| position(&|class| class.is_number(number))))
            .or_else(|| position(&|class| class.name.to_lowercase() == value.to_lowercase()))
    }

    /// The class and the cost of each feature. Without a field, all are of the class `*`.
    pub(super) fn of_features(
        &self,
        source: &Source,
        field: Option<&Column>,
        monitor: &dyn Monitor,
    ) -> Result<FeatureClasses> {
        let geometry = &source.layer.geometry;
        let (mut classes, mut index_of) = (FeatureClasses::default(), BTreeMap::new());
        let (mut left_out, mut is_used) = (Vec::new(), vec![false; self.named.len()]);
        for feature in 0..geometry.len() {
            let name = match field.map(|field| field.values.get(feature)) {
                None => source.layer.name.clone(),
                Some(Value::Null) => NO_CLASS.to_owned(),
                Some(value) => Some(source::text(value).trim())
                    .filter(|it| !it.is_empty())
                    .unwrap_or(NO_CLASS)
                    .to_owned(),
            };
            let class = *index_of.entry(name).or_insert_with_key(|name| {
                let found = field.and_then(|_| self.find(name)).inspect(|&at| is_used[at] = true);
                classes.classes.push((
                    name.clone(),
                    found.map(|at| self.named[at].cost).or(self.others).unwrap_or(-1.0),
                ));
                classes.classes.len() - 1
            });
            if classes.classes[class].1 < 0.0 && geometry.parts(feature).len() > 0 {
                left_out.push(class);
            }
            classes.of_feature.push(class);
        }
        left_out.sort_unstable();
        left_out.dedup();
        if !left_out.is_empty() {
            let names: Vec<_> =
                left_out.into_iter().map(|class| format!("\"{:.40}\"", classes.classes[class].0)).collect();
            return Err(Self::left_out(&names).in_file(&source.name));
        }
        // With `*`, a class that is spelt wrongly would get the cost of all others without a word.
        let unused: Vec<_> = self
            .named
            .iter()
            .zip(is_used)
            .filter(|it| !it.1)
            .map(|it| format!("\"{}\"", it.0.name))
            .collect();
        if self.others.is_some() && !unused.is_empty() {
            let cause = format!("no feature is of the class {}", unused.join(" or "));
            let names: Vec<_> = index_of.keys().take(MOST_LISTED).map(|name| format!("{name:.40}")).collect();
            monitor.warn(
                Warning::new(cause)
                    .in_file(&source.name)
                    .cure(format!("its classes are {}", names.join(", "))),
            );
        }
        Ok(classes)
    }

    /// The error for some classes that have no cost.
    pub(crate) fn left_out(names: &[String]) -> Failure {
        let cause = match names {
            _ if names.len() > MOST_LISTED => {
                format!("classes {} and others have no cost", names[..MOST_LISTED].join(", "))
            }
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
        let mut costs = Self::default();
        for entry in text.split([',', '\n']).map(str::trim).filter(|entry| !entry.is_empty()) {
            let parsed = entry.rsplit_once('=').and_then(|(name, cost)| {
                let is_blocked = cost.trim().eq_ignore_ascii_case("blocked");
                let cost = if is_blocked { f64::NAN } else { number(cost).filter(|cost| *cost >= 0.0)? };
                // A second `=` shows that the entries were parted by something other than commas.
                Some((name.trim(), cost)).filter(|(name, _)| !name.is_empty() && !name.contains('='))
            });
            let (name, cost) = parsed.ok_or_else(|| {
                format!(
                    "'{entry}' is not a class with a cost of at least 0, as in water=blocked,forest=2.5,*=1"
                )
            })?;
            let class = ClassCost { name: name.to_owned(), number: number(name), cost };
            let is_same = |known: &ClassCost| {
                known.name == name || (class.number.is_some() && known.number == class.number)
            };
            if costs.named.iter().any(is_same) || (name == OTHERS && costs.others.replace(cost).is_some()) {
                return Err(format!("class {name} is given twice"));
            }
            costs.named.extend((name != OTHERS).then_some(class));
        }
        Ok(costs)
    }
}

/// The classes of a layer's features.
#[derive(Default)]
pub(super) struct FeatureClasses {
    /// The name of each class that occurs, and its cost.
    pub(super) classes: Vec<(String, f64)>,
    /// For each feature, the index of its class.
    pub(super) of_feature: Vec<usize>,
}

/// The length and the cost of a network in each class.
#[derive(Debug, Clone, Default)]
pub(crate) struct ClassTotals(BTreeMap<String, [f64; 2]>);

impl ClassTotals {
    pub(super) fn add(&mut self, class: &str, length: f64, cost: f64) {
        let totals = self.0.entry(class.to_owned()).or_default();
        *totals = [totals[0] + length, totals[1] + cost];
    }

    /// The key `classes` of a summary, unless there are none.
    pub(super) fn to_json(&self) -> serde_json::Value {
        let entry = |(name, [length, cost]): (&String, &[f64; 2])| {
            (name.clone(), json!({"length": length, "cost": cost}))
        };
        let classes: serde_json::Map<_, _> = self.0.iter().map(entry).collect();
        if classes.is_empty() { serde_json::Value::Null } else { json!({"classes": classes}) }
    }
}
