//! Fitting a layer's ids and field names to what a format allows.

use std::collections::{HashMap, HashSet};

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
pub(super) struct Names {
    used: HashSet<String>,
    /// For a stem and a number of digits, the first suffix that has not been tried. Without it, a thousand
    /// fields of one name would each try all the suffixes of those before.
    next_suffix: HashMap<(String, u32), u64>,
}

impl Names {
    pub(super) fn taken(fields: &[Field]) -> Self {
        Self::of(fields.iter().map(|field| &field.name))
    }

    pub(super) fn of<'a>(names: impl IntoIterator<Item = &'a String>) -> Self {
        Self { used: names.into_iter().map(|name| name.to_lowercase()).collect(), ..Self::default() }
    }

    /// The wanted name if it is free and short enough, else the nearest that is: `name_1`, `name_2` and so on.
    pub(super) fn claim(&mut self, wanted: &str, most_bytes: usize) -> String {
        let wanted = if wanted.is_empty() { "field".to_owned() } else { wanted.replace('\0', "_") };
        let cut = |bytes: usize| &wanted[..wanted.floor_char_boundary(bytes)];
        if self.used.insert(cut(most_bytes).to_lowercase()) {
            return cut(most_bytes).to_owned();
        }
        for digits in 1.. {
            let stem = cut(most_bytes - 1 - digits as usize);
            let next = self.next_suffix.entry((stem.to_lowercase(), digits)).or_insert(10u64.pow(digits - 1));
            while *next < 10u64.pow(digits) {
                let name = format!("{stem}_{next}");
                *next += 1;
                if self.used.insert(name.to_lowercase()) {
                    return name;
                }
            }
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
                && self.used.insert(name.to_lowercase())
        };
        let misfits: Vec<&mut Field> = fields.iter_mut().filter(|field| !fits(&field.name)).collect();
        let mut changes = Vec::new();
        for field in misfits {
            let name = self.claim(&field.name, most_bytes);
            changes.push(format!("{} to {}", quote(&field.name), quote(&name)));
            field.name = name;
        }
        if !changes.is_empty() {
            warnings.push(format_args!("{why}: renamed {}", first_few(&changes)));
        }
    }
}

/// Some changes for a message, as many as can be read.
pub(super) fn first_few(changes: &[String]) -> String {
    const SHOWN: usize = 20;
    match changes.split_at_checked(SHOWN) {
        Some((shown, rest @ [_, ..])) => format!("{} and {} more", shown.join(", "), rest.len()),
        _ => changes.join(", "),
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
    matches!(values, Values::Real(cells) if cells.values().any(|&number| test(number)))
}
