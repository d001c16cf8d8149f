//! The weights of points, such as their populations, from a field of their layer.

use super::monitor::Monitor;
use super::points::Points;
use super::source::{self, Source};
use crate::failure::{Cure, Failure, FieldSetting, Result, Warning};
use crate::formats::WrittenNumbers;
use crate::layer::{Column, Value};
use crate::words;

/// The usual names of a field for population, in lower case and best first. A year or a number may follow.
const POPULATION_FIELDS: [&str; 16] = [
    "population",
    "pop",
    "pop_max",
    "pop_est",
    "pop_total",
    "total_pop",
    "inhabitants",
    "einwohner",
    "ewz",
    "habitants",
    "poblacion",
    "población",
    "popolazione",
    "populacao",
    "população",
    "inwoners",
];

/// Which field gives the points their weights.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum WeightField {
    /// One with a usual name for population, if there is any.
    Auto,
    Named(String),
    None,
}

pub(super) struct Weights {
    /// The name of the field.
    pub(super) field: String,
    /// One for each point. The points of a MultiPoint share their feature's weight evenly.
    pub(super) values: Vec<f64>,
}

impl Weights {
    /// It gives nothing if all points are to weigh the same.
    pub(super) fn read(points: &Points, choice: &WeightField, monitor: &dyn Monitor) -> Result<Option<Self>> {
        let source = &points.source;
        let field = match choice {
            WeightField::None => None,
            WeightField::Named(name) => Some(source.field(name, FieldSetting::Weight)?),
            WeightField::Auto => population_field(points),
        };
        let Some(field) = field else { return Ok(None) };
        let (numbers, mut values, mut empty) =
            (numbers_of(field), Vec::with_capacity(points.rows.len()), Vec::new());
        for members in points.rows.chunk_by(|a, b| a == b) {
            let row = members[0];
            let weight = numbers(row).map_err(|()| unusable(source, field, row))?;
            empty.extend(weight.is_none().then_some(row));
            values.extend(members.iter().map(|_| weight.unwrap_or(0.0) / members.len() as f64));
        }
        if !empty.is_empty() {
            let cause = format!(
                "\"{}\" is empty in {}, which get a weight of 0: {}",
                field.name,
                words::count(empty.len(), "feature"),
                source.name_some(&empty)
            );
            monitor.warn(Warning::new(cause).in_file(&source.name));
        }
        Ok(Some(Self { field: field.name.clone(), values }))
    }
}

/// The weights by which a map sizes and names its points where no job has read any. They come from a field for
/// population, in which a value that is no weight counts as 0.
pub(super) fn for_map(points: &Points) -> Option<Vec<f64>> {
    let numbers = numbers_of(population_field(points)?);
    let shares = |members: &[usize]| {
        vec![numbers(members[0]).ok().flatten().unwrap_or(0.0) / members.len() as f64; members.len()]
    };
    Some(points.rows.chunk_by(|a, b| a == b).flat_map(shares).collect())
}

/// The best field with a usual name. One that is mostly empty or 0 says little, and is passed over.
fn population_field(points: &Points) -> Option<&Column> {
    let is_called = |field: &Column, usual: &str| {
        let name = field.name.to_lowercase();
        name.trim()
            .strip_prefix(usual)
            .is_some_and(|rest| rest.trim_start_matches(['_', ' ']).bytes().all(|it| it.is_ascii_digit()))
    };
    let is_filled = |field: &&Column| {
        let numbers = numbers_of(field);
        let empty = points.rows.iter().filter(|&&row| numbers(row) == Ok(None)).count();
        2 * empty <= points.rows.len()
            && points.rows.iter().any(|&row| !matches!(numbers(row), Ok(None | Some(0.0))))
    };
    // Of several years, the last field is usually the latest.
    let called = |usual: &'static str| {
        points.source.layer.fields.iter().rev().filter(move |field| is_called(field, usual))
    };
    POPULATION_FIELDS.into_iter().flat_map(called).find(is_filled)
}

/// Reads the rows of a field as numbers of at least 0. An empty cell gives nothing, and any other an error.
pub(super) fn numbers_of(field: &Column) -> impl Fn(usize) -> std::result::Result<Option<f64>, ()> {
    let text = |row: usize| if let Value::Text(text) = field.values.get(row) { Some(text) } else { None };
    let written = WrittenNumbers::of((0..field.values.len()).filter_map(text));
    move |row| {
        let number = match field.values.get(row) {
            Value::Null => return Ok(None),
            Value::Text(text) if WrittenNumbers::is_empty(text) => return Ok(None),
            // NumPy and pandas write NaN for no value.
            Value::Real(number) if number.is_nan() => return Ok(None),
            Value::Text(text) => written.read(text),
            Value::Integer(number) => Some(number as f64),
            Value::Real(number) => Some(number),
            Value::Boolean(_) | Value::Binary(_) => None,
        };
        number.filter(|number| number.is_finite() && *number >= 0.0).map(Some).ok_or(())
    }
}

fn unusable(source: &Source, field: &Column, row: usize) -> Failure {
    let value = source::text(field.values.get(row));
    Failure::new(format!("its \"{}\" is \"{value:.40}\", but a weight is a number of at least 0", field.name))
        .in_file(&source.name)
        .at(source.name_some(&[row]))
        .cure("correct it, or leave it empty")
        .or_cure(Cure::ChooseWeight)
}
