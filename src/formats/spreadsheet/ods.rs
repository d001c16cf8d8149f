//! The sheets in the content.xml of an OpenDocument workbook.
//!
//! The `calamine` crate is not used: it gives every repeated or empty cell memory of its own, so that a file of
//! a few hundred bytes takes gigabytes.

use std::collections::HashSet;

use super::cells;
use crate::failure::{Result, Warnings};
use crate::formats::grid::{Grid, number_text};
use crate::formats::limits;
use crate::formats::xml::{Element, Xml};

pub(super) struct Table {
    pub(super) name: String,
    pub(super) is_hidden: bool,
    pub(super) grid: Grid,
}

/// `file_bytes` is the size of the packed workbook.
pub(super) fn read(content: &str, file_bytes: usize) -> Result<Vec<Table>> {
    let mut reader = Reader { file_bytes, ..Reader::default() };
    Xml::read(content, &mut Warnings::default(), |xml, root| reader.element(xml, &root))?;
    Ok(reader.tables)
}

#[derive(Default)]
struct Reader {
    tables: Vec<Table>,
    hidden_styles: HashSet<String>,
    /// In the last table, the index of the next row.
    row: usize,
    /// The cells so far, where a long text counts as several.
    cells: usize,
    file_bytes: usize,
}

/// Equal cells side by side.
struct Run {
    column: u32,
    count: u32,
    text: String,
    is_text: bool,
}

impl Reader {
    fn element(&mut self, xml: &mut Xml, element: &Element) -> Result<()> {
        match element.name() {
            "style" => xml.children(|xml, child| {
                if child.name() == "table-properties"
                    && child.attribute("display").is_some_and(|shown| shown == "false")
                {
                    self.hidden_styles.extend(element.attribute("name"));
                }
                xml.skip()
            }),
            "table" => {
                let is_hidden =
                    element.attribute("style-name").is_some_and(|style| self.hidden_styles.contains(&style));
                self.tables.push(Table {
                    name: element.attribute("name").unwrap_or_default(),
                    is_hidden,
                    grid: Grid::default(),
                });
                self.row = 0;
                xml.children(|xml, child| self.element(xml, &child))
            }
            "table-row" => self.read_row(xml, repeats(element, "number-rows-repeated")),
            // Drawings and links to other files may hold tables too.
            "shapes" | "dde-links" | "tracked-changes" => xml.skip(),
            _ => xml.children(|xml, child| self.element(xml, &child)),
        }
    }

    fn read_row(&mut self, xml: &mut Xml, rows: u32) -> Result<()> {
        let (mut runs, mut column) = (Vec::new(), 0u32);
        xml.children(|xml, cell| {
            let (count, (text, is_text)) = (repeats(&cell, "number-columns-repeated"), value(xml, &cell)?);
            if !text.trim_start().is_empty() {
                let size = (1 + text.len() / 16).saturating_mul(count as usize).saturating_mul(rows as usize);
                self.cells = self.cells.saturating_add(size);
                limits::check_repeated_cells(self.cells as u64, self.file_bytes)?;
                runs.push(Run { column, count, text, is_text });
            }
            column = column.saturating_add(count);
            Ok(())
        })?;
        let first = self.row;
        self.row = first.saturating_add(rows as usize);
        let Some(table) = self.tables.last_mut().filter(|_| !runs.is_empty()) else { return Ok(()) };
        for (row, run) in (first..self.row).flat_map(|row| runs.iter().map(move |run| (row, run))) {
            let mut columns = run.column..run.column.saturating_add(run.count);
            columns.try_for_each(|column| table.grid.push(row, column, &run.text, run.is_text))?;
        }
        Ok(())
    }
}

fn repeats(element: &Element, attribute: &str) -> u32 {
    element.attribute(attribute).and_then(|count| count.parse().ok()).unwrap_or(1).max(1)
}

/// A cell as text, and whether it is stored as text.
fn value(xml: &mut Xml, cell: &Element) -> Result<(String, bool)> {
    /// More spaces in a row than this are cut, as a count costs the file no room.
    const MOST_SPACES: u32 = 100;
    let mut paragraphs = Vec::new();
    let stands_for = |element: &Element| match element.name() {
        "s" => " ".repeat(repeats(element, "c").min(MOST_SPACES) as usize),
        "tab" => "\t".to_owned(),
        "line-break" => "\n".to_owned(),
        _ => String::new(),
    };
    xml.children(|xml, child| match child.name() {
        "p" => xml.text_without_tags(stands_for).map(|text| paragraphs.push(text)),
        _ => xml.skip(),
    })?;
    let shown = paragraphs.join("\n");
    let typed = match cell.attribute("value-type").as_deref() {
        Some("float" | "percentage" | "currency") => {
            let number = cell.attribute("value").and_then(|number| number.parse().ok());
            // A format such as 00000 is how postal codes keep their zeros.
            let is_padded = |number| {
                shown.starts_with('0') && shown.parse::<u32>().is_ok_and(|shown| f64::from(shown) == number)
            };
            number.map(|number| if is_padded(number) { shown.clone() } else { number_text(number) })
        }
        Some("date") => {
            cell.attribute("date-value").map(|date| date.trim_end_matches("T00:00:00").to_owned())
        }
        Some("time") => cell.attribute("time-value").and_then(|time| cells::duration(&time)),
        Some("boolean") => cell.attribute("boolean-value"),
        _ => None,
    };
    Ok(match typed {
        Some(text) => (text, false),
        None if shown.is_empty() => (cell.attribute("string-value").unwrap_or_default(), true),
        None => (shown, true),
    })
}
