//! Excel's workbooks, read by the `calamine` crate.

use std::io::Cursor;

use calamine::{
    CellType, Data, DataRef, Error, Range, Reader, ReaderRef, SheetType, SheetVisible, Sheets, Xls, XlsError,
    Xlsb, Xlsx,
};

use super::{cells, xls_text};
use crate::failure::{Failure, Result};
use crate::formats::archive::Archive;
use crate::formats::grid::Grid;
use crate::formats::guard::catch_panic;
use crate::formats::limits;
use crate::formats::request::printable;

pub(super) struct Excel<'a> {
    sheets: Sheets<Cursor<&'a [u8]>>,
    file_bytes: usize,
}

impl<'a> Excel<'a> {
    /// Opens an .xls file.
    pub(super) fn open_old(bytes: &'a [u8]) -> Result<Self> {
        limits::check_repeated_text(xls_text::shown_bytes(bytes), bytes.len())?;
        // Excel puts a newer workbook that has a password in the container of the old format.
        let mark: Vec<u8> = "EncryptedPackage".encode_utf16().flat_map(u16::to_le_bytes).collect();
        guarded(|| Ok(Self { sheets: Sheets::Xls(Xls::new(Cursor::new(bytes))?), file_bytes: bytes.len() }))
            .map_err(|failure| memchr::memmem::find(bytes, &mark).map_or(failure, |_| has_password()))
    }

    pub(super) fn open_zipped(bytes: &'a [u8], archive: &mut Archive) -> Result<Self> {
        // The crate sets no limit on what it unpacks, and stops before the checksum of a sheet.
        archive.verify()?;
        let (file, is_binary) = (Cursor::new(bytes), archive.names().contains(&"xl/workbook.bin"));
        guarded(|| {
            let sheets =
                if is_binary { Sheets::Xlsb(Xlsb::new(file)?) } else { Sheets::Xlsx(Xlsx::new(file)?) };
            Ok(Self { sheets, file_bytes: bytes.len() })
        })
    }

    /// The sheets that hold cells, and not a chart or a macro: the name of each, and whether it is hidden.
    pub(super) fn sheets(&self) -> impl Iterator<Item = (&str, bool)> {
        let all = self.sheets.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
        all.map(|sheet| (sheet.name.as_str(), sheet.visible != SheetVisible::Visible))
    }

    pub(super) fn grid(&mut self, index: usize, most_rows: usize) -> Result<Grid> {
        let name = &self.sheets().nth(index).unwrap_or_default().0.to_owned();
        let (mut grid, mut text_bytes, file_bytes) = (Grid::default(), 0, self.file_bytes);
        // Whether to go on.
        let mut add = |(row, column): (u32, u32), cell: &Data, digits: usize| {
            let text = cells::text(cell, digits);
            text_bytes += text.len() as u64;
            limits::check_repeated_text(text_bytes, file_bytes)?;
            grid.push(row as usize, column, &text, matches!(cell, Data::String(_)))?;
            Ok(grid.len() <= most_rows)
        };
        guarded(|| {
            let workbook = match &mut self.sheets {
                Sheets::Xlsx(workbook) => workbook,
                // A range of references does not copy a shared text for each cell.
                Sheets::Xlsb(workbook) => {
                    let range = workbook.worksheet_range_ref(name)?;
                    return Ok(add_range(&range, |at, cell| add(at, &cell.clone().into(), 0)));
                }
                other => return Ok(add_range(&other.worksheet_range(name)?, |at, cell| add(at, cell, 0))),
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

/// Hands each cell to `add`, and returns the first outcome that says not to go on.
fn add_range<T: CellType>(
    range: &Range<T>,
    mut add: impl FnMut((u32, u32), &T) -> Result<bool>,
) -> Option<Result<bool>> {
    let (top, left) = range.start().unwrap_or_default();
    let mut outcomes =
        range.used_cells().map(|(row, column, cell)| add((top + row as u32, left + column as u32), cell));
    outcomes.find(|outcome| !matches!(outcome, Ok(true)))
}

fn guarded<T>(work: impl FnOnce() -> std::result::Result<T, Error>) -> Result<T> {
    let detail = match catch_panic(work) {
        Some(Ok(result)) => return Ok(result),
        Some(Err(Error::Xls(XlsError::Password))) => {
            return Err(has_password());
        }
        Some(Err(error)) => format!(" ({})", printable(&error.to_string(), 120)),
        None => String::new(),
    };
    Err(Failure::new(format!("is cut off, damaged, or not a workbook{detail}"))
        .cure("open it in a spreadsheet program, and save it again"))
}

fn has_password() -> Failure {
    Failure::new("is a workbook with a password").cure("save a copy without the password")
}
