//! The fields that sections take from the streets that they follow.

use crate::failure::{FieldSetting, Result, Warning};
use crate::jobs::lines::Lines;
use crate::jobs::monitor::Monitor;
use crate::layer::{Column, Values};

/// The fields that sections may have themselves in any command, besides those that start with `from_` or `to_`.
const OWN: &str = "length cost rank mst kind line_id tier flow priority length_sum cost_sum served bypass";

/// The field `line_id` and then the named ones, with a row for each line.
pub(super) fn of_lines(
    Lines { sources, origins, .. }: &Lines,
    id_field: Option<&str>,
    names: &[String],
    monitor: &dyn Monitor,
) -> Result<Vec<Column>> {
    let ids = sources[0].ids(id_field, monitor)?;
    let of_lines = |values: &Values| values.take(origins.iter().map(|origin| Some(origin.feature)));
    let mut columns = vec![Column::new("line_id", of_lines(&ids))];
    for field in sources[0].fields(names, FieldSetting::Carried)? {
        let name = carried_name(&field.name);
        if name != field.name {
            let cause = format!(
                "sections may have their own \"{}\", so that of the streets is called \"{name}\"",
                field.name
            );
            monitor.warn(Warning::new(cause));
        }
        columns.push(Column::new(&name, of_lines(&field.values)));
    }
    Ok(columns)
}

/// A field gets `line_` in front of its name if that may be taken.
fn carried_name(name: &str) -> String {
    let lower = name.to_lowercase();
    let is_taken =
        OWN.split(' ').any(|own| own == lower) || lower.starts_with("from_") || lower.starts_with("to_");
    if is_taken { format!("line_{name}") } else { name.to_owned() }
}
