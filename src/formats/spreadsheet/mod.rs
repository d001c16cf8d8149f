//! Excel and OpenDocument workbooks, read by the `calamine` crate. A sheet becomes a [`Grid`].

mod cells;

use std::io::Cursor;

use calamine::{Data, DataRef, Ods, Reader, SheetType, SheetVisible, Sheets, Xls, Xlsb, Xlsx};

use super::archive::Archive;
use super::grid::Grid;
use super::guard::catch_panic;
use crate::failure::{Failure, Result};

pub(super) struct Workbook<'a>(Sheets<Cursor<&'a [u8]>>);

pub(super) struct Sheet {
    pub(super) name: String,
    pub(super) is_hidden: bool,
}

/// Whether a zip archive is a workbook, by the names of its files and its own extension.
pub(super) fn is_workbook(names: &[&str], extension: &str) -> bool {
    let has = |wanted: &str| names.contains(&wanted);
    (has("[Content_Types].xml") && names.iter().any(|name| name.starts_with("xl/")))
        || (has("content.xml") && has("META-INF/manifest.xml") && !["odt", "odp", "odg"].contains(&extension))
}

impl<'a> Workbook<'a> {
    pub(super) fn open(bytes: &'a [u8]) -> Result<Self> {
        let file = Cursor::new(bytes);
        if !super::archive::is_zip(bytes) {
            // Excel puts a newer workbook that has a password in the container of the old format.
            let mark: Vec<u8> = "EncryptedPackage".encode_utf16().flat_map(u16::to_le_bytes).collect();
            return guarded(|| Ok(Self(Sheets::Xls(Xls::new(file)?))))
                .map_err(|failure| memchr::memmem::find(bytes, &mark).map_or(failure, |_| has_password()));
        }
        let mut archive = Archive::open(bytes)?;
        // The crate sets no limit on what it unpacks, and stops before the checksum of a sheet.
        archive.verify()?;
        let has = |name: &str| archive.names().contains(&name);
        guarded(|| {
            Ok(Self(match (has("content.xml"), has("xl/workbook.bin")) {
                (true, _) => Sheets::Ods(Ods::new(file)?),
                (_, true) => Sheets::Xlsb(Xlsb::new(file)?),
                _ => Sheets::Xlsx(Xlsx::new(file)?),
            }))
        })
    }

    /// The sheets that hold cells, and not a chart or a macro.
    pub(super) fn sheets(&self) -> Vec<Sheet> {
        let all = self.0.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
        all.map(|sheet| Sheet { name: sheet.name.clone(), is_hidden: sheet.visible != SheetVisible::Visible })
            .collect()
    }

    /// The cells of a sheet, down to a number of rows that are not empty.
    pub(super) fn grid(&mut self, name: &str, most_rows: usize) -> Result<Grid> {
        let mut grid = Grid::default();
        // Whether to go on.
        let mut add = |(row, column): (u32, u32), cell: &Data, digits: usize| {
            let is_text = matches!(cell, Data::String(_));
            grid.push(row as usize, column, &cells::text(cell, digits), is_text)
                .map(|()| grid.len() <= most_rows)
        };
        guarded(|| {
            let Sheets::Xlsx(workbook) = &mut self.0 else {
                let range = self.0.worksheet_range(name)?;
                let (top, left) = range.start().unwrap_or_default();
                let mut outcomes = (range.used_cells())
                    .map(|(row, column, cell)| add((top + row as u32, left + column as u32), cell, 0));
                return Ok(outcomes.find(|outcome| !matches!(outcome, Ok(true))));
            };
            // Read cell by cell, a stray value in a far corner does not cost the memory of all between.
            let mut reader = workbook.worksheet_cells_reader(name)?;
            let digits: Vec<usize> = reader.styles().iter().map(cells::padded_digits).collect();
            while let Some((cell, style)) = reader.next_cell_with_style_id()? {
                let value = DataRef::clone(cell.get_value()).into();
                let outcome = add(cell.get_position(), &value, digits.get(style).copied().unwrap_or(0));
                if !matches!(outcome, Ok(true)) {
                    return Ok(Some(outcome));
                }
            }
            Ok(None)
        })?
        .transpose()?;
        Ok(grid)
    }
}

fn guarded<T>(work: impl FnOnce() -> std::result::Result<T, calamine::Error>) -> Result<T> {
    use calamine::{Error, OdsError, XlsError};
    let detail = match catch_panic(work) {
        Some(Ok(result)) => return Ok(result),
        Some(Err(Error::Xls(XlsError::Password) | Error::Ods(OdsError::Password))) => {
            return Err(has_password());
        }
        Some(Err(error)) => format!(" ({})", super::request::printable(&error.to_string(), 120)),
        None => String::new(),
    };
    Err(Failure::new(format!("is cut off, damaged, or not a workbook{detail}"))
        .cure("open it in a spreadsheet program, and save it again"))
}

fn has_password() -> Failure {
    Failure::new("is a workbook with a password").cure("save a copy without the password")
}
