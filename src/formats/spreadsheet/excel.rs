//! Excel's workbooks, read by the `calamine` crate.

use std::io::Cursor;

use calamine::{Data, DataRef, Error, Reader, SheetType, SheetVisible, Sheets, Xls, XlsError, Xlsb, Xlsx};

use super::cells;
use crate::failure::{Failure, Result};
use crate::formats::archive::Archive;
use crate::formats::grid::Grid;
use crate::formats::guard::catch_panic;
use crate::formats::request::printable;

pub(super) struct Excel<'a>(Sheets<Cursor<&'a [u8]>>);

impl<'a> Excel<'a> {
    /// Opens an .xls file.
    pub(super) fn open_old(bytes: &'a [u8]) -> Result<Self> {
        // Excel puts a newer workbook that has a password in the container of the old format.
        let mark: Vec<u8> = "EncryptedPackage".encode_utf16().flat_map(u16::to_le_bytes).collect();
        guarded(|| Ok(Self(Sheets::Xls(Xls::new(Cursor::new(bytes))?))))
            .map_err(|failure| memchr::memmem::find(bytes, &mark).map_or(failure, |_| has_password()))
    }

    pub(super) fn open_zipped(bytes: &'a [u8], archive: &mut Archive) -> Result<Self> {
        // The crate sets no limit on what it unpacks, and stops before the checksum of a sheet.
        archive.verify()?;
        let (file, is_binary) = (Cursor::new(bytes), archive.names().contains(&"xl/workbook.bin"));
        guarded(|| {
            Ok(Self(if is_binary { Sheets::Xlsb(Xlsb::new(file)?) } else { Sheets::Xlsx(Xlsx::new(file)?) }))
        })
    }

    /// The sheets that hold cells, and not a chart or a macro: the name of each, and whether it is hidden.
    pub(super) fn sheets(&self) -> impl Iterator<Item = (&str, bool)> {
        let all = self.0.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet);
        all.map(|sheet| (sheet.name.as_str(), sheet.visible != SheetVisible::Visible))
    }

    pub(super) fn grid(&mut self, index: usize, most_rows: usize) -> Result<Grid> {
        let name = &self.sheets().nth(index).unwrap_or_default().0.to_owned();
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
