//! Ways to hold a location that are recognised but not read, so that the refusal can name them.

use super::numbers;
use super::sample::Sample;
use super::words::{all_words, is_among};
use crate::failure::{Cure, Failure, Result};
use crate::formats::encoding;
use crate::formats::request::quote;

#[derive(Clone, Copy, PartialEq)]
enum Form {
    /// `(50.9, 6.9)`
    BothCoordinates,
    HexWkb,
    GeoJson,
}

impl Form {
    fn of(cell: &str) -> Option<Self> {
        let hex = ["\\x", "0x"].iter().find_map(|prefix| cell.strip_prefix(prefix)).unwrap_or(cell);
        // WKB opens with its byte order, and its shortest geometry, a point, has 21 bytes.
        if hex.len() >= 42
            && (hex.starts_with("00") || hex.starts_with("01"))
            && hex.bytes().all(|byte| byte.is_ascii_hexdigit())
        {
            return Some(Self::HexWkb);
        }
        if cell.starts_with('{') && cell.contains("coordinates") {
            return Some(Self::GeoJson);
        }
        let inner = cell.trim_start_matches("geo:").trim_matches(['(', ')', '[', ']']);
        let parts: Vec<&str> = inner.split([',', ';', ' ', '/']).filter(|p| !p.is_empty()).take(4).collect();
        let is_number = |part: &&str| part.contains(char::is_numeric) && numbers::looks_like_coordinate(part);
        let is_pair = (2..=3).contains(&parts.len()) && parts.iter().all(is_number);
        // `1,5` is one number with a decimal comma, and `1/5/2024` is a date.
        let may_be_one_value = numbers::is_decimal(cell) || cell.contains('/');
        let is_clearly_two = inner.len() < cell.len() || parts.iter().all(|part| part.contains('.'));
        (is_pair && (is_clearly_two || !may_be_one_value)).then_some(Self::BothCoordinates)
    }

    /// The form that all the cells with a value have, if they share one.
    fn of_column<'a>(cells: impl Iterator<Item = Option<&'a String>>) -> Option<Self> {
        let mut forms = cells.flatten().filter(|cell| !numbers::is_missing(cell)).map(|cell| Self::of(cell));
        let first = forms.next()??;
        forms.all(|form| form == Some(first)).then_some(first)
    }

    fn refusal(self, column: &str) -> Failure {
        let (what, cure) = match self {
            Self::BothCoordinates => ("both coordinates in one cell", "split it into two columns"),
            Self::HexWkb => ("geometry as hexadecimal WKB", "export it as WKT, in PostGIS with ST_AsEWKT"),
            Self::GeoJson => ("geometry as GeoJSON", "export the layer as a GeoJSON file"),
        };
        Failure::new(format!("the column {} holds {what}, which cannot be read", quote(column))).cure(cure)
    }
}

/// Refuses a column that is named for geometry and holds it in another form than WKT.
pub(super) fn check_geometry_column(header: &[String], rows: &[Vec<String>], column: usize) -> Result<()> {
    let form = Form::of_column(rows.iter().map(|row| row.get(column)));
    form.map_or(Ok(()), |form| Err(form.refusal(&header[column])))
}

/// Refuses a table whose header names no location, if one of its columns holds one.
pub(super) fn check_any_column(text: &str, sample: &Sample, least_width: usize) -> Result<()> {
    const ROWS: usize = 20;
    let widest = sample.rows.iter().take(ROWS).map(|row| row.width).max().unwrap_or(0);
    let mut rows = sample.rows.iter().filter(|row| !row.starts_with_hash()).skip_while(|r| r.width < widest);
    let is_name = |cell: &String| cell.is_empty() || cell.contains(char::is_alphabetic);
    let Some(header) = rows.next().filter(|row| row.width >= least_width && row.cells.iter().all(is_name))
    else {
        return Ok(());
    };
    for (column, name) in header.cells.iter().enumerate() {
        if let Some(form) = Form::of_column(rows.clone().take(ROWS).map(|row| row.cells.get(column))) {
            return Err(form
                .refusal(name)
                .or_cure(Cure::NameCoordinateFields.when("if other columns hold x and y"))
                .at(encoding::line_at(text, header.start)));
        }
    }
    Ok(())
}

/// Refuses whole degrees that have their minutes in the next column, and would be read without them.
pub(super) fn check_minutes(header: &[String], rows: &[Vec<String>], pair: [usize; 2]) -> Result<()> {
    const MINUTES: &str = "m mm min mins minute minutes minuten minuto minutos minuti мин минуты";
    let names_minutes = |name: &String| {
        name.contains(['\'', '′', '分', '분'])
            || name.to_lowercase().ends_with("min")
            || all_words(name).iter().any(|word| is_among(word, MINUTES))
    };
    let has_minutes = |&column: &usize| {
        let is_whole = |cell: &String| cell.trim_end_matches(".0").chars().all(|c| c != '.' && c != ',');
        header.get(column + 1).is_some_and(names_minutes)
            && !pair.contains(&(column + 1))
            && rows.iter().filter_map(|row| row.get(column)).all(is_whole)
    };
    if !pair.iter().all(has_minutes) {
        return Ok(());
    }
    let [degrees, minutes] = [pair[1], pair[1] + 1].map(|column| quote(&header[column]));
    Err(Failure::new(format!(
        "degrees, minutes and seconds in separate columns ({degrees}, {minutes}) cannot be read"
    ))
    .cure("join them in one column for each coordinate, as in 50°56'15\"N or 50.9375")
    .or_cure(Cure::NameCoordinateFields.when("if the table has such columns")))
}
