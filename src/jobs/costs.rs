//! The costs of lines, from a field of their layer that holds either a cost or a class.
//!
//! Each feature gets its cost first, as some are left out for it. The lines of the others then share those costs.

use super::classes::{ClassCosts, FeatureClasses};
use super::input::Input;
use super::lines::Lines;
use super::monitor::{Monitor, Silent};
use super::source::{self, Source};
use crate::crs::{Ruler, Space, Xy};
use crate::failure::{Cure, Failure, FieldSetting, Result, Warning};
use crate::layer::{Column, Value, Values};
use crate::words;

/// The field in which `build` writes the cost of each line, and those that tell its layers from others.
const OWN_COST: &str = "cost";
const OWN_MARKS: [&str; 2] = ["from_node", "from_id"];

/// Fails if no layer has the cost field, unless all were built with costs of their own. Without streets that must have
/// it too, a mistyped name would otherwise pass for any field called "cost".
pub(super) fn require_field(networks: &[Input], name: &str) -> Result<()> {
    let has = |input: &Input, name: &str| {
        input.layer.fields.iter().any(|it| it.name.to_lowercase() == name.to_lowercase())
    };
    let is_own = |input: &&Input| OWN_MARKS.iter().chain([&OWN_COST]).all(|mark| has(input, mark));
    // Beside a layer that was built with costs, one without any is taken for the existing lines.
    let is_existing = |input: &&Input| !has(input, OWN_COST) && networks.iter().any(|other| is_own(&other));
    match networks.iter().find(|input| !is_own(input) && !is_existing(input)) {
        Some(input) if !networks.iter().any(|input| has(input, name)) => {
            let names = input.layer.fields.iter().map(|field| field.name.clone()).collect();
            Err(Failure::new(format!("there is no field \"{name}\""))
                .in_file(&input.name)
                .cure(Cure::UseKnownField(FieldSetting::Cost, names)))
        }
        _ => Ok(()),
    }
}

/// The cost of each feature, from a field of costs.
pub(super) fn of_field(
    source: &mut Source,
    name: &str,
    skip_invalid: bool,
    monitor: &dyn Monitor,
) -> Result<Column> {
    let field = source.field(name, FieldSetting::Cost)?.clone();
    if skip_invalid {
        skip_unusable(source, &field, monitor);
    }
    Ok(field)
}

/// The cost of each feature, from its length and the class in a field. Those of a blocked class are left out.
pub(super) fn by_class(
    source: &mut Source,
    name: &str,
    costs: &ClassCosts,
    monitor: &dyn Monitor,
) -> Result<(Column, FeatureClasses)> {
    let classes = costs.of_features(source, Some(source.field(name, FieldSetting::Cost)?), monitor)?;
    let rate = |feature: usize| classes.classes[classes.of_feature[feature]].1;
    if source.located().next().is_some() && source.located().all(|feature| rate(feature).is_nan()) {
        return Err(Failure::new("every line is of a blocked class")
            .in_file(&source.name)
            .cure(Cure::GiveClassCosts));
    }
    source.retain(|feature| !rate(feature).is_nan());
    Ok((by_length(source, name, rate), classes))
}

/// A column of this name with each feature's length, as users see it, times its rate.
fn by_length(source: &Source, name: &str, rate: impl Fn(usize) -> f64) -> Column {
    let geometry = &source.layer.geometry;
    let segments = |feature: usize| {
        let parts = geometry.part_range(feature).map(|part| geometry.part_vertices(part));
        parts.flat_map(|part| (part.start + 1..part.end).map(|end| [end - 1, end]))
    };
    let all = Vec::from_iter((0..geometry.len()).flat_map(segments));
    let mut lengths = Ruler::new(source.crs.as_ref(), source.vertices()).lengths(&all).into_iter();
    let cost = |feature| Some(rate(feature) * lengths.by_ref().take(segments(feature).count()).sum::<f64>());
    Column::new(name, Values::Real((0..geometry.len()).map(cost).collect()))
}

/// The cost of each feature in the layers of a network, where streets have this cost field and these classes. A layer
/// may have been written by geospanner, or be a selection of those streets.
///
/// A layer of existing lines gets nothing. That is, among several layers, one without costs; and along streets, every
/// layer beside a plan, because a plan does not read the costs of the lines that it extends.
pub(super) fn of_networks(
    networks: &mut [Source],
    name: &str,
    has_streets: bool,
    classes: Option<&ClassCosts>,
    skip_invalid: bool,
    monitor: &dyn Monitor,
) -> Result<Vec<Option<Column>>> {
    let is_plan =
        |network: &Source| OWN_MARKS.iter().chain(&["tier"]).all(|mark| network.find(mark).is_some());
    let (plan, has_several) =
        (networks.iter().rposition(is_plan).filter(|_| has_streets), networks.len() > 1);
    let is_existing = |index: usize, network: &Source| {
        let has_costs = network.find(name).or(network.find(OWN_COST)).is_some();
        plan.is_some_and(|plan| plan != index) || (has_several && !has_costs)
    };
    let of_network = |network: &mut Source| {
        let has = |name: &str| network.find(name).is_some();
        if has(OWN_COST) && (OWN_MARKS.into_iter().all(has) || !has(name)) {
            return of_field(network, OWN_COST, skip_invalid, monitor);
        } else if !has(name) {
            let cause =
                format!("the streets have costs, but these lines have no field \"{name}\" or \"{OWN_COST}\"");
            return Err(Failure::new(cause)
                .in_file(&network.name)
                .cure("give them one, or build them with the same cost field"));
        }
        let Some(classes) = classes else { return of_field(network, name, skip_invalid, monitor) };
        // A selection of the streets lacks some of their classes, and that is no reason for a warning.
        Ok(by_class(network, name, classes, &Silent)?.0)
    };
    let mut costs = Vec::new();
    for (index, network) in networks.iter_mut().enumerate() {
        costs.push(if is_existing(index, network) { None } else { Some(of_network(network)?) });
        if costs[index].is_none() && !has_streets && network.located().next().is_some() {
            let cause = format!(
                "has no field \"{name}\", so a metre of it costs as much as on the cheapest of the other lines"
            );
            monitor.warn(
                Warning::new(cause)
                    .in_file(&network.name)
                    .cure("give it that field, if it should cost otherwise"),
            );
        }
    }
    Ok(costs)
}

/// Leaves out the lines that have no usable cost, with a warning. If that is all of them, the field is at fault, and
/// they stay so that they are refused.
fn skip_unusable(source: &mut Source, field: &Column, monitor: &dyn Monitor) {
    let fault = |feature: usize| number(field.values.get(feature)).err();
    let (unusable, usable): (Vec<_>, Vec<_>) =
        source.located().partition(|&feature| fault(feature).is_some());
    let Some(&first) = unusable.first().filter(|_| !usable.is_empty()) else { return };
    let cause = format!(
        "skipped {} without a usable cost (in feature {}, \"{}\" is {})",
        words::count(unusable.len(), "line"),
        first + 1,
        field.name,
        fault(first).unwrap_or_default(),
    );
    monitor.warn(Warning::new(cause).in_file(&source.name));
    source.retain(|feature| unusable.binary_search(&feature).is_err());
}

/// The cost of each line, from those of the features of each layer. A feature of several lines shares its cost among
/// them by their lengths. A layer without costs gets the least above 0 that any other line costs for its length.
pub(super) fn of_lines(lines: &Lines, fields: &[Option<Column>], space: &Space) -> Result<Vec<f64>> {
    let mut costs = of_priced_lines(lines, fields, space)?;
    if fields.iter().any(Option::is_none) {
        let length = |line: &[Xy]| line.windows(2).map(|step| space.distance(step[0], step[1])).sum::<f64>();
        let lengths = Vec::from_iter(lines.polylines.split(&lines.project(space)?).map(length));
        let rates = costs.iter().zip(&lengths).map(|(cost, length)| cost / length);
        let least = rates.filter(|rate| rate.is_normal()).min_by(f64::total_cmp).unwrap_or(1.0);
        for (line, _) in
            lines.origins.iter().enumerate().filter(|(_, origin)| fields[origin.source].is_none())
        {
            costs[line] = least * lengths[line];
        }
    }
    Ok(costs)
}

/// The same, but with 0 for the lines of a layer without costs.
fn of_priced_lines(lines: &Lines, fields: &[Option<Column>], space: &Space) -> Result<Vec<f64>> {
    let (mut costs, mut faults) = (Vec::with_capacity(lines.origins.len()), Vec::new());
    let mut vertices = lines.polylines.split(lines.vertices());
    for origins in lines.origins.chunk_by(|a, b| a == b) {
        let (origin, parts) = (origins[0], vertices.by_ref().take(origins.len()));
        let value = fields[origin.source]
            .as_ref()
            .map_or(Value::Integer(0), |field| field.values.get(origin.feature));
        let cost = number(value).unwrap_or_else(|fault| {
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
    let name = fields[lines.origins[*line].source].as_ref().map_or("", |field| &field.name);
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
