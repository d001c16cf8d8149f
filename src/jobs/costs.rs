//! The costs of lines, from a field of their layer.

use super::lines::Lines;
use super::monitor::Monitor;
use super::source::{self, Source};
use crate::crs::Space;
use crate::failure::{Cure, Failure, FieldSetting, Result, Warning};
use crate::layer::{Column, Value};
use crate::words;

/// The field in which `build` writes the cost of each line, and one that tells its layers from others.
const OWN_COST: &str = "cost";
const OWN_MARK: &str = "from_node";

pub(super) fn of_streets(lines: &Lines, name: &str, space: &Space) -> Result<Vec<f64>> {
    from_fields(lines, space, |source| source.field(name, FieldSetting::Cost))
}

/// Those of a network that is checked against streets with this cost field. It may have been built by `build`,
/// or be a selection of those streets.
pub(super) fn of_network(lines: &Lines, name: &str, space: &Space) -> Result<Vec<f64>> {
    from_fields(lines, space, |source| field_of_network(source, name))
}

fn field_of_network<'a>(source: &'a Source, name: &str) -> Result<&'a Column> {
    let own = source.find(OWN_COST);
    own.filter(|_| source.find(OWN_MARK).is_some()).or(source.find(name)).or(own).ok_or_else(|| {
        Failure::new(format!(
            "the streets have costs, but these lines have no field \"{name}\" or \"{OWN_COST}\""
        ))
        .in_file(&source.name)
        .cure("give them one, or build them with the same cost field")
    })
}

pub(super) fn skip_unusable_in_network(
    network: &mut Source,
    name: &str,
    monitor: &dyn Monitor,
) -> Result<()> {
    let name = field_of_network(network, name)?.name.clone();
    skip_unusable(network, &name, monitor)
}

/// Leaves out the lines that have no usable cost, with a warning. If that is all of them, the field is at fault, and
/// they stay so that they are refused.
pub(super) fn skip_unusable(source: &mut Source, name: &str, monitor: &dyn Monitor) -> Result<()> {
    let field = source.field(name, FieldSetting::Cost)?;
    let fault = |feature: usize| number(field.values.get(feature)).err();
    let (unusable, usable): (Vec<_>, Vec<_>) =
        source.located().partition(|&feature| fault(feature).is_some());
    let Some(&first) = unusable.first().filter(|_| !usable.is_empty()) else { return Ok(()) };
    let cause = format!(
        "skipped {} without a usable cost (in feature {}, \"{}\" is {})",
        words::count(unusable.len(), "line"),
        first + 1,
        field.name,
        fault(first).unwrap_or_default(),
    );
    monitor.warn(Warning::new(cause).in_file(&source.name));
    source.retain(|feature| unusable.binary_search(&feature).is_err());
    Ok(())
}

/// A feature of several lines shares its value among them by their lengths.
fn from_fields<'a>(
    lines: &'a Lines,
    space: &Space,
    field_of: impl Fn(&'a Source) -> Result<&'a Column>,
) -> Result<Vec<f64>> {
    let fields = lines.sources.iter().map(field_of).collect::<Result<Vec<_>>>()?;
    let (mut costs, mut faults) = (Vec::with_capacity(lines.origins.len()), Vec::new());
    let mut vertices = lines.polylines.split(lines.vertices());
    for origins in lines.origins.chunk_by(|a, b| a == b) {
        let (origin, parts) = (origins[0], vertices.by_ref().take(origins.len()));
        let cost = number(fields[origin.source].values.get(origin.feature)).unwrap_or_else(|fault| {
            faults.push((costs.len(), fault));
            0.0
        });
        if origins.len() == 1 {
            costs.extend(parts.map(|_| cost));
            continue;
        }
        let length = |line| space.project(line).windows(2).map(|step| space.distance(step[0], step[1])).sum();
        let lengths: Vec<f64> = parts.map(length).collect();
        let whole: f64 = lengths.iter().sum();
        costs.extend(lengths.iter().map(|length| if whole > 0.0 { cost * (length / whole) } else { cost }));
    }
    let Some((line, fault)) = faults.first() else { return Ok(costs) };
    let name = &fields[lines.origins[*line].source].name;
    let more = if faults.len() > 1 {
        format!(" ({} have no usable cost)", words::count(faults.len(), "feature"))
    } else {
        String::new()
    };
    let failure = lines.fault(*line, format!("its cost \"{name}\" is {fault}{more}"));
    let failure = failure.cure("give every line a cost of at least 0");
    let is_any_usable = faults.len() < lines.origins.chunk_by(|a, b| a == b).count();
    Err(if is_any_usable { failure.or_cure(Cure::SkipInvalid) } else { failure })
}

/// A cost, or what is wrong with it.
pub(super) fn number(value: Value<'_>) -> std::result::Result<f64, String> {
    let number = match value {
        Value::Null => return Err("missing".to_owned()),
        Value::Text(text) if text.trim().is_empty() => return Err("missing".to_owned()),
        Value::Integer(number) => Some(number as f64),
        Value::Real(number) => Some(number),
        Value::Text(text) => text.trim().parse().ok(),
        Value::Boolean(_) | Value::Binary(_) => None,
    };
    match number.filter(|number| number.is_finite()) {
        Some(cost) if cost >= 0.0 => Ok(cost),
        Some(cost) => Err(format!("negative ({cost})")),
        None => Err(format!("not a finite number ({:.40})", source::text(value))),
    }
}
