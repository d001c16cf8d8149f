//! Filling the empty tables of a database that no connection has open, by appending pages to its file.
//!
//! SQLite inserts rows one by one, on one thread. Rows that come in the order of their keys can instead be encoded
//! on all threads, and packed into a B-tree from the leaves up. The layout is that of sections 1.3 to 1.7 of
//! <https://www.sqlite.org/fileformat2.html>, and SQLite's `integrity_check` tests it.

use std::fs::File;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::Path;

use rusqlite::Connection;

use super::record::{Record, push_varint, varint_len};
use crate::formats::bytes::take;
use crate::formats::rows::format_chunks;

/// What a new database must be set to. Vacuuming would need a map of all pages.
pub(super) const SETTINGS: &str = "PRAGMA page_size = 4096; PRAGMA auto_vacuum = NONE";
const PAGE_BYTES: usize = 4096;
/// Where the file's header has the number of pages.
const PAGE_COUNT_OFFSET: u64 = 28;
/// SQLite locks bytes of this page, and so stores nothing in it. Pages count from 1.
const LOCK_PAGE: u32 = (1 << 30) / PAGE_BYTES as u32 + 1;
/// SQLite reads no longer row.
const MAX_RECORD_BYTES: usize = 1_000_000_000;
const BUFFER_BYTES: usize = 1 << 18;

// The kinds of B-tree page, and the sizes of their parts.
const LEAF: u8 = 13;
const INTERIOR: u8 = 5;
const LEAF_HEADER_BYTES: usize = 8;
const INTERIOR_HEADER_BYTES: usize = 12;
const OFFSET_BYTES: usize = 2;
const PAGE_NUMBER_BYTES: usize = 4;

/// The page at which a table's B-tree starts.
#[derive(Clone, Copy)]
pub(super) struct Root(u32);

impl Root {
    pub(super) fn of(database: &Connection, table: &str) -> rusqlite::Result<Self> {
        let query = "SELECT rootpage FROM sqlite_master WHERE type = 'table' AND name = ?1";
        database.query_row(query, [table], |row| row.get(0)).map(Self)
    }
}

/// A page that has been written, with the greatest key in it or below it.
#[derive(Clone, Copy)]
struct Child {
    page: u32,
    last_key: u64,
}

pub(super) struct Pages {
    file: BufWriter<File>,
    count: u32,
}

impl Pages {
    pub(super) fn open(path: &Path) -> io::Result<Self> {
        let mut file = File::options().write(true).open(path)?;
        let count = (file.seek(SeekFrom::End(0))? / PAGE_BYTES as u64) as u32;
        Ok(Self { file: BufWriter::with_capacity(BUFFER_BYTES, file), count })
    }

    /// Gives its rows to a table that has no more than its root page.
    ///
    /// `row` adds a row's values to the record and returns its key, or else does neither. Keys must rise from 0 or
    /// more. No trigger runs, and no value is converted to its column's type.
    pub(super) fn fill(
        &mut self,
        root: Root,
        rows: usize,
        row: impl Fn(usize, &mut Record) -> Option<i64> + Sync,
    ) -> io::Result<()> {
        let encode = |rows: Range<usize>, out: &mut Vec<u8>| {
            let mut record = Record::default();
            for index in rows {
                let Some(key) = row(index, &mut record) else { continue };
                out.extend(key.to_ne_bytes());
                out.extend(record.len().to_ne_bytes());
                record.move_to(out);
            }
        };
        let (mut leaf, mut last_key, mut children, mut cell) = (Page::new(LEAF), 0, Vec::new(), Vec::new());
        format_chunks(rows, encode, |mut chunk| {
            while let Some((key, length)) = take(&mut chunk).zip(take(&mut chunk)) {
                let key = u64::from_ne_bytes(key);
                let (record, rest) = chunk.split_at(usize::from_ne_bytes(length));
                chunk = rest;
                self.leaf_cell(&mut cell, key, record)?;
                if !leaf.has_room_for(&cell) {
                    children.push(Child { page: self.append(leaf.bytes())?, last_key });
                    leaf = Page::new(LEAF);
                }
                leaf.push(&cell);
                last_key = key;
            }
            Ok(())
        })?;
        if children.is_empty() {
            return self.replace_root(root, leaf);
        }
        children.push(Child { page: self.append(leaf.bytes())?, last_key });
        self.add_interior_pages(root, children, last_key)
    }

    /// Makes the cell of a row. What does not fit in a leaf goes to a chain of overflow pages.
    #[inline]
    fn leaf_cell(&mut self, cell: &mut Vec<u8>, key: u64, record: &[u8]) -> io::Result<()> {
        // The format lays down these three, and how they are used.
        const MAX_IN_LEAF: usize = PAGE_BYTES - 35;
        const MIN_IN_LEAF: usize = (PAGE_BYTES - 12) * 32 / 255 - 23;
        const PIECE_BYTES: usize = PAGE_BYTES - PAGE_NUMBER_BYTES;
        cell.clear();
        push_varint(cell, record.len() as u64);
        push_varint(cell, key);
        if record.len() <= MAX_IN_LEAF {
            cell.extend_from_slice(record);
            return Ok(());
        }
        if record.len() > MAX_RECORD_BYTES {
            return Err(io::Error::other("a feature of a GeoPackage cannot take more than 1 GB"));
        }
        let remainder = MIN_IN_LEAF + (record.len() - MIN_IN_LEAF) % PIECE_BYTES;
        let (in_leaf, rest) = record.split_at(if remainder <= MAX_IN_LEAF { remainder } else { MIN_IN_LEAF });
        cell.extend_from_slice(in_leaf);
        cell.extend(page_after(self.count).to_be_bytes());
        let mut pieces = rest.chunks(PIECE_BYTES).peekable();
        while let Some(piece) = pieces.next() {
            let next = if pieces.peek().is_some() { page_after(page_after(self.count)) } else { 0 };
            let mut page = [0; PAGE_BYTES];
            page[..PAGE_NUMBER_BYTES].copy_from_slice(&next.to_be_bytes());
            page[PAGE_NUMBER_BYTES..][..piece.len()].copy_from_slice(piece);
            self.append(&page)?;
        }
        Ok(())
    }

    /// Builds the levels above two or more leaves.
    fn add_interior_pages(&mut self, root: Root, mut children: Vec<Child>, last_key: u64) -> io::Result<()> {
        let cell_bytes = OFFSET_BYTES + PAGE_NUMBER_BYTES + varint_len(last_key);
        let capacity = (PAGE_BYTES - INTERIOR_HEADER_BYTES) / cell_bytes;
        while children.len() > capacity {
            // With equal shares, no page is left with a single child.
            let count = children.len().div_ceil(capacity);
            let parent = |index: usize| {
                let own = &children[index * children.len() / count..(index + 1) * children.len() / count];
                Ok(Child { page: self.append(Page::above(own).bytes())?, ..own[own.len() - 1] })
            };
            children = (0..count).map(parent).collect::<io::Result<_>>()?;
        }
        self.replace_root(root, Page::above(&children))
    }

    /// Returns the page's number.
    fn append(&mut self, page: &[u8; PAGE_BYTES]) -> io::Result<u32> {
        if self.count + 1 == LOCK_PAGE {
            self.file.write_all(&[0; PAGE_BYTES])?;
        }
        self.count = page_after(self.count);
        self.file.write_all(page).map(|()| self.count)
    }

    /// Also brings the file's header up to date, which leaves the database whole.
    fn replace_root(&mut self, Root(root): Root, mut page: Page) -> io::Result<()> {
        self.file.seek(SeekFrom::Start(u64::from(root - 1) * PAGE_BYTES as u64))?;
        self.file.write_all(page.bytes())?;
        self.file.seek(SeekFrom::Start(PAGE_COUNT_OFFSET))?;
        self.file.write_all(&self.count.to_be_bytes())?;
        // Seeking empties the buffer.
        self.file.seek(SeekFrom::End(0)).map(drop)
    }
}

fn page_after(page: u32) -> u32 {
    if page + 1 == LOCK_PAGE { page + 2 } else { page + 1 }
}

/// A page of a B-tree. The offsets of its cells follow the header, and the cells fill it from the end.
struct Page {
    bytes: [u8; PAGE_BYTES],
    cell_count: u16,
    free: Range<usize>,
}

impl Page {
    fn new(kind: u8) -> Self {
        let mut bytes = [0; PAGE_BYTES];
        bytes[0] = kind;
        let header_bytes = if kind == LEAF { LEAF_HEADER_BYTES } else { INTERIOR_HEADER_BYTES };
        Self { bytes, cell_count: 0, free: header_bytes..PAGE_BYTES }
    }

    /// An interior page. The last child has no cell, but is named in the header.
    fn above(children: &[Child]) -> Self {
        let (mut page, mut cell) = (Self::new(INTERIOR), Vec::new());
        let (others, last) = (&children[..children.len() - 1], children[children.len() - 1]);
        for child in others {
            cell.clear();
            cell.extend(child.page.to_be_bytes());
            push_varint(&mut cell, child.last_key);
            page.push(&cell);
        }
        page.bytes[LEAF_HEADER_BYTES..INTERIOR_HEADER_BYTES].copy_from_slice(&last.page.to_be_bytes());
        page
    }

    fn has_room_for(&self, cell: &[u8]) -> bool {
        OFFSET_BYTES + cell.len() <= self.free.len()
    }

    fn push(&mut self, cell: &[u8]) {
        let start = self.free.end - cell.len();
        self.bytes[start..self.free.end].copy_from_slice(cell);
        self.bytes[self.free.start..][..OFFSET_BYTES].copy_from_slice(&(start as u16).to_be_bytes());
        self.free = self.free.start + OFFSET_BYTES..start;
        self.cell_count += 1;
    }

    /// Completes the header with the number of cells and where they start.
    fn bytes(&mut self) -> &[u8; PAGE_BYTES] {
        let counts = [self.cell_count, self.free.end as u16].map(u16::to_be_bytes);
        self.bytes[3..7].copy_from_slice(counts.as_flattened());
        &self.bytes
    }
}

#[cfg(test)]
mod tests {
    use rusqlite::types::ValueRef;

    use super::*;
    use crate::layer::Value;

    /// Fills a table in a file of at least so many pages, and has SQLite find each row by its key.
    fn write_and_read(first_pages: u32, columns: usize, rows: &[(i64, Value)]) {
        let file = tempfile::NamedTempFile::new().unwrap();
        let names: Vec<_> = (0..columns).map(|column| format!("c{column}")).collect();
        let database = Connection::open(file.path()).unwrap();
        let create = format!("CREATE TABLE t (id INTEGER PRIMARY KEY, {})", names.join(", "));
        database.execute_batch(&format!("{SETTINGS}; PRAGMA synchronous = OFF; {create}")).unwrap();
        let root = Root::of(&database, "t").unwrap();
        drop(database);
        if first_pages > 0 {
            file.as_file().set_len(u64::from(first_pages) * PAGE_BYTES as u64).unwrap();
        }
        let row = |index: usize, record: &mut Record| {
            record.push(Value::Null);
            (0..columns).for_each(|_| record.push(rows[index].1));
            Some(rows[index].0)
        };
        Pages::open(file.path()).unwrap().fill(root, rows.len(), row).unwrap();

        let database = Connection::open(file.path()).unwrap();
        // A check of the table alone does not mind pages that are not in use.
        let check = if first_pages > 0 { "PRAGMA integrity_check(t)" } else { "PRAGMA integrity_check" };
        assert_eq!(database.query_row(check, [], |row| row.get::<_, String>(0)).unwrap(), "ok");
        assert_eq!(database.query_row("SELECT count(*) FROM t", [], |row| row.get(0)), Ok(rows.len()));
        database.execute_batch("BEGIN").unwrap();
        let mut find = database.prepare("SELECT * FROM t WHERE id = ?1").unwrap();
        for &(key, value) in rows {
            let expected = match value {
                Value::Boolean(flag) => ValueRef::Integer(flag.into()),
                Value::Integer(number) => ValueRef::Integer(number),
                Value::Real(number) if !number.is_nan() => ValueRef::Real(number),
                Value::Text(text) => ValueRef::Text(text.as_bytes()),
                Value::Binary(bytes) => ValueRef::Blob(bytes),
                Value::Null | Value::Real(_) => ValueRef::Null,
            };
            assert!(find.query_row([key], |row| Ok(row.get_ref(columns)? == expected)).unwrap(), "{key}");
        }
    }

    fn bytes(count: usize) -> Vec<u8> {
        (0..count).map(|at| (at % 251) as u8).collect()
    }

    #[test]
    fn sqlite_reads_values_and_keys_of_every_size() {
        let keys: Vec<i64> = (1..63).flat_map(|bits| [(1 << bits) - 1, 1 << bits]).collect();
        let keys = || [0].into_iter().chain(keys.iter().copied()).chain([i64::MAX]);
        let others =
            [Value::Null, Value::Boolean(true), Value::Text(""), Value::Text("é\0"), Value::Binary(&[])];
        let reals = [0.1, 2.0, f64::INFINITY, f64::NAN].map(Value::Real);
        // The length of the header takes a second byte from 126 columns on.
        for columns in [1, 125, 126, 127, 1999] {
            for number in [|key: i64| key, |key: i64| !key] {
                let rows: Vec<_> = keys().map(|key| (key, Value::Integer(number(key)))).collect();
                write_and_read(0, columns, &rows);
            }
            write_and_read(0, columns, &keys().zip(others.into_iter().chain(reals)).collect::<Vec<_>>());
        }
    }

    #[test]
    fn sqlite_reads_rows_of_every_length_up_to_two_overflow_pages() {
        let bytes = bytes(2 * PAGE_BYTES + 600);
        let rows: Vec<_> =
            (0..bytes.len()).map(|length| (length as i64, Value::Binary(&bytes[..length]))).collect();
        write_and_read(0, 1, &rows);
    }

    /// Each row takes a leaf. With such long keys, an interior page has up to 272 children.
    #[test]
    fn sqlite_reads_trees_of_up_to_three_levels() {
        let bytes = bytes(PAGE_BYTES / 2);
        for count in [0, 1, 2, 272, 273, 545] {
            let rows: Vec<_> = (0..count).map(|row| ((1 << 60) + row, Value::Binary(&bytes))).collect();
            write_and_read(0, 1, &rows);
        }
    }

    /// Elsewhere the gigabyte before that page would be written out.
    #[cfg(unix)]
    #[test]
    fn the_page_of_locks_is_left_out() {
        let bytes = bytes(3 * PAGE_BYTES);
        for before in 1..8 {
            write_and_read(LOCK_PAGE - before, 1, &[1, 2, 3].map(|key| (key, Value::Binary(&bytes))));
        }
    }
}
