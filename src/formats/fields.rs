//! Fitting a layer's ids and field names to what a format allows.

use std::collections::HashSet;

use super::request::{list, quote};
use crate::failure::Warnings;
use crate::layer::{Layer, Value, Values};

/// A column under the name that it is written with.
pub(super) struct Field<'a> {
    pub(super) name: String,
    pub(super) values: &'a Values,
}

pub(super) fn attributes(layer: &Layer) -> Vec<Field<'_>> {
    layer.fields.iter().map(|column| Field { name: column.name.clone(), values: &column.values }).collect()
}

/// The attributes after a field for the ids, for formats that have no ids of their own.
pub(super) fn with_ids<'a>(layer: &'a Layer, warnings: &mut Warnings) -> Vec<Field<'a>> {
    let mut fields = attributes(layer);
    let Some(ids) = &layer.ids else { return fields };
    let mut name = "id".to_owned();
    if let Some(namesake) = fields.iter().find(|field| field.name.eq_ignore_ascii_case("id")) {
        // Ids that count from 1 are the record numbers, which every format has.
        if namesake.values == ids || (0..ids.len()).all(|row| ids.get(row) == Value::Integer(row as i64 + 1))
        {
            return fields;
        }
        name = Names::taken(&fields).claim("fid", usize::MAX);
        warnings.push(format_args!("a field is named 'id' already, so the feature ids are in '{name}'"));
    }
    fields.insert(0, Field { name, values: ids });
    fields
}

/// Names in use, whatever their letter case.
#[derive(Default)]
pub(super) struct Names(HashSet<String>);

impl Names {
    pub(super) fn taken(fields: &[Field]) -> Self {
        Self(fields.iter().map(|field| field.name.to_lowercase()).collect())
    }

    /// The wanted name if it is free and short enough, else the nearest that is.
    pub(super) fn claim(&mut self, wanted: &str, most_bytes: usize) -> String {
        let wanted = if wanted.is_empty() { "field".to_owned() } else { wanted.replace('\0', "_") };
        let mut suffix = String::new();
        for attempt in 1.. {
            let name =
                format!("{}{suffix}", &wanted[..wanted.floor_char_boundary(most_bytes - suffix.len())]);
            if self.0.insert(name.to_lowercase()) {
                return name;
            }
            suffix = format!("_{attempt}");
        }
        unreachable!("there are more suffixes than fields")
    }

    /// Renames the fields that clash or are too long, and says so. Names that fit go first, and stay.
    pub(super) fn fit(
        &mut self,
        fields: &mut [Field],
        most_bytes: usize,
        why: &str,
        warnings: &mut Warnings,
    ) {
        let mut fits = |name: &str| {
            (1..=most_bytes).contains(&name.len())
                && !name.contains('\0')
                && self.0.insert(name.to_lowercase())
        };
        let misfits: Vec<&mut Field> = fields.iter_mut().filter(|field| !fits(&field.name)).collect();
        let mut changes = Vec::new();
        for field in misfits {
            let name = self.claim(&field.name, most_bytes);
            changes.push(format!("{} to {}", quote(&field.name), quote(&name)));
            field.name = name;
        }
        if !changes.is_empty() {
            warnings.push(format_args!("{why}: renamed {}", changes.join(", ")));
        }
    }
}

/// One warning for all the fields that suffer the same loss, if there are any.
pub(super) fn warn_of(
    fields: &[Field],
    suffers: impl Fn(&Values) -> bool,
    loss: &str,
    warnings: &mut Warnings,
) {
    let names: Vec<&str> =
        fields.iter().filter(|field| suffers(field.values)).map(|f| f.name.as_str()).collect();
    if !names.is_empty() {
        warnings.push(format_args!("{loss}: {}", list(names)));
    }
}

/// Whether a column has a real number that passes a test.
pub(super) fn any_real(values: &Values, test: impl Fn(f64) -> bool) -> bool {
    matches!(values, Values::Real(cells) if cells.iter().flatten().any(|&number| test(number)))
}
