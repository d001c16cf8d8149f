//! Excel and OpenDocument workbooks. A sheet becomes a [`Grid`].

mod cells;
mod excel;
mod ods;
mod xls_text;

use super::archive::{self, Archive};
use super::grid::Grid;
use crate::failure::{Failure, Result};
use excel::Excel;

pub(super) struct Workbook<'a>(Kind<'a>);

enum Kind<'a> {
    Excel(Box<Excel<'a>>),
    OpenDocument(Vec<ods::Table>),
}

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
        let excel = |excel| Self(Kind::Excel(Box::new(excel)));
        if !archive::is_zip(bytes) {
            return Excel::open_old(bytes).map(excel);
        }
        let mut archive = Archive::open(bytes)?;
        let Some(content) = archive.members().iter().find(|member| member.name == "content.xml").cloned()
        else {
            return Excel::open_zipped(bytes, &mut archive).map(excel);
        };
        let content = String::from_utf8(archive.unpack(&content)?).map_err(|_| {
            Failure::new("is a workbook with a password, or is damaged")
                .cure("save a copy without a password")
        })?;
        Ok(Self(Kind::OpenDocument(
            ods::read(&content, bytes.len()).map_err(|failure| failure.inside("content.xml"))?,
        )))
    }

    pub(super) fn sheets(&self) -> Vec<Sheet> {
        let sheet = |(name, is_hidden): (&str, bool)| Sheet { name: name.to_owned(), is_hidden };
        match &self.0 {
            Kind::Excel(excel) => excel.sheets().map(sheet).collect(),
            Kind::OpenDocument(tables) => {
                tables.iter().map(|table| sheet((&table.name, table.is_hidden))).collect()
            }
        }
    }

    /// The cells of one of `sheets`, down to a number of rows that are not empty.
    pub(super) fn grid(&mut self, index: usize, most_rows: usize) -> Result<Grid> {
        match &mut self.0 {
            Kind::Excel(excel) => excel.grid(index, most_rows),
            Kind::OpenDocument(tables) => Ok(tables[index].grid.first_rows(most_rows)),
        }
    }
}
