//! A table's coordinate system: from its WKT, its `crs` column, its .prj, or the names of its coordinates.

use super::layout::Layout;
use super::names::CRS_COLUMN;
use super::table::Table;
use super::words::{all_words, is_among};
use super::{numbers, sidecars};
use crate::failure::{Cure, Failure, Result, Warning, Warnings};
use crate::formats::request::quote;
use crate::formats::source::Sidecar;
use crate::layer::CrsLabel;

/// A column that may name the coordinate system.
#[derive(Clone, Copy)]
pub(super) struct CrsColumn {
    pub(super) index: usize,
    /// Whether its name, such as `epsg`, makes a bare number a code.
    takes_numbers: bool,
    /// Whether it has the name that our writer gives it, and so is no attribute.
    is_ours: bool,
}

impl CrsColumn {
    pub(super) fn find(layout: &Layout) -> Option<Self> {
        if let Some(index) = layout.names.iter().rposition(|name| name == CRS_COLUMN) {
            return Some(Self { index, takes_numbers: false, is_ours: true });
        }
        // Our writer leaves attributes of these names as they are, and they may describe an earlier state.
        let mut names = layout.names.iter().enumerate().filter(|_| !layout.is_like_ours);
        names.find_map(|(index, name)| {
            let name = all_words(name).concat();
            let takes_numbers = is_among(&name, "epsg epsgcode srid");
            (takes_numbers || is_among(&name, "crs srs")).then_some(Self {
                index,
                takes_numbers,
                is_ours: false,
            })
        })
    }

    fn code(self, cell: &str) -> Option<String> {
        let cell = cell.to_ascii_uppercase().replace(' ', "");
        let code = match cell.strip_prefix("URN:OGC:DEF:CRS:") {
            Some(urn) => urn.replace("::", ":"),
            None if self.takes_numbers && cell.parse::<u32>().is_ok_and(|code| code > 0) => {
                format!("EPSG:{cell}")
            }
            None => cell,
        };
        (CrsLabel::is_code(&code) && code.starts_with(char::is_alphabetic)).then_some(code)
    }
}

/// What is known of the coordinates themselves.
pub(super) struct Coordinates<'a> {
    /// The code in their own cells, such as the SRID before WKT.
    pub(super) code: Option<String>,
    /// Whether they are named or spelled as longitude and latitude.
    pub(super) in_degrees: bool,
    pub(super) vertices: &'a [[f64; 2]],
}

impl Coordinates<'_> {
    /// Whether a projected CRS must be about something else, such as another pair of columns.
    fn are_surely_degrees(&self) -> bool {
        // Most and not all, as a few may be codes for no data.
        let in_range = self.vertices.iter().filter(|[x, y]| x.abs().max(y.abs()) <= 360.0);
        self.in_degrees && 2 * in_range.count() >= self.vertices.len()
    }
}

/// The coordinate system, and the column that gave it if that is to be no attribute.
pub(super) fn find(
    coordinates: &Coordinates,
    table: &Table,
    column: Option<CrsColumn>,
    sidecar: Sidecar,
    warnings: &mut Warnings,
) -> Result<(Option<CrsLabel>, Option<usize>)> {
    let stated = column.map(|column| stated(column, coordinates, table, warnings)).transpose()?.flatten();
    let used_column = column.filter(|column| column.is_ours).map(|column| column.index);
    match (coordinates.code.clone().map(label), stated) {
        (Some(own), Some(stated)) if stated.as_ref() == Some(&own) => return Ok((stated, used_column)),
        (Some(own), Some(Some(stated))) => {
            let [own_code, stated] = [own.code.clone(), stated.code].map(Option::unwrap_or_default);
            let cause = format!("the WKT is read in its own {own_code}, although a column names {stated}");
            warnings.add(Warning::new(cause).cure(Cure::AssignCrs.when("if the column is right")));
            return Ok((Some(own), None));
        }
        (Some(own), _) => return Ok((Some(own), None)),
        (None, Some(stated)) if stated.is_some() || !coordinates.in_degrees => {
            return Ok((stated, used_column));
        }
        (None, _) => {}
    }
    let is_projected = |wkt: &String| wkt.contains("PROJCS") || wkt.contains("PROJCRS");
    let definition =
        sidecars::projection(sidecar)?.filter(|wkt| !(is_projected(wkt) && coordinates.are_surely_degrees()));
    let defined = definition.map(|wkt| CrsLabel { definition: Some(wkt), ..CrsLabel::default() });
    Ok((defined.or(coordinates.in_degrees.then(CrsLabel::wgs84)), None))
}

/// What a column says, if it is one code throughout, or `none` throughout. Empty cells do not count.
fn stated(
    column: CrsColumn,
    coordinates: &Coordinates,
    table: &Table,
    warnings: &mut Warnings,
) -> Result<Option<Option<CrsLabel>>> {
    let cells = &table.columns[column.index];
    if table.len() > 0 && cells.iter().all(|cell| cell == "none" || cell.is_empty()) {
        return Ok(cells.iter().any(|cell| cell == "none").then_some(None));
    }
    let are_degrees = coordinates.are_surely_degrees();
    let (mut first, mut first_unknown, mut above) = (None, None, "");
    for (row, cell) in cells.iter().enumerate() {
        if std::mem::replace(&mut above, cell) == cell || numbers::is_missing(cell) {
            continue;
        }
        match column.code(cell) {
            None => drop(first_unknown.get_or_insert(row)),
            Some(code) if are_degrees && is_surely_projected(&code) => {}
            Some(code) => {
                let found = label(code);
                let (first_row, first) = first.get_or_insert_with(|| (row, found.clone()));
                if *first != found {
                    let [above, here] = [*first_row, row].map(|row| quote(cells.get(row)));
                    return Err(two_systems(&above, &here).at(table.place(row)));
                }
            }
        }
    }
    let Some((_, first)) = first else { return Ok(None) };
    let Some(row) = first_unknown else { return Ok(Some(Some(first))) };
    let cause =
        format!("{} is no code of a coordinate system, so its column is not used", quote(cells.get(row)));
    warnings.add(Warning::new(cause).at(table.place(row)).cure(Cure::AssignCrs));
    Ok(None)
}

pub(super) fn two_systems(above: &str, here: &str) -> Failure {
    Failure::new(format!("the rows are in two coordinate systems, {above} and {here}"))
        .cure("split the table into one file for each")
}

/// Whether a code is in the blocks that hold most of EPSG's projected systems, UTM and the web's among them.
fn is_surely_projected(code: &str) -> bool {
    // The exceptions in those blocks. This is the only use of a code's meaning, as formats do without PROJ.
    const GEOGRAPHIC: [u32; 12] =
        [3819, 3821, 3823, 3824, 3888, 3889, 3906, 20033, 20040, 20041, 20045, 20046];
    let number = code.strip_prefix("EPSG:").and_then(|number| number.parse().ok());
    number.is_some_and(|number| matches!(number, 2000..4000 | 20000..32768) && !GEOGRAPHIC.contains(&number))
}

fn label(code: String) -> CrsLabel {
    let label = CrsLabel { code: Some(code), ..CrsLabel::default() };
    if label.is_wgs84() { CrsLabel::wgs84() } else { label }
}
