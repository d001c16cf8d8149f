//! An open Parquet file, whose counts are not trusted and whose faults never panic.

use std::collections::HashSet;
use std::sync::atomic::{AtomicU64, Ordering};

use bytes::Bytes;
use parquet::basic::Encoding;
use parquet::column::reader::get_typed_column_reader;
use parquet::data_type::DataType;
use parquet::errors::ParquetError;
use parquet::file::metadata::FileMetaData;
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::schema::types::SchemaDescriptor;

use super::depth;
use crate::failure::{Failure, Result};
use crate::formats::guard::catch_panic;
use crate::formats::limits;
use crate::formats::request::printable;

pub(super) struct File {
    pub(super) reader: SerializedFileReader<Bytes>,
    pub(super) rows: usize,
    /// The size of the file.
    length: usize,
    /// The bytes of all values so far. A dictionary lets a small file repeat a long text without end.
    decoded_bytes: AtomicU64,
}

/// A value of a column with its levels, which say where it lies in nested lists.
pub(super) struct Entry<'a, T> {
    /// Nothing for a null, or an empty list.
    pub(super) value: Option<&'a T>,
    /// 0 starts a row, and a higher one a member of the list at that depth.
    pub(super) repetition: i16,
}

impl File {
    pub(super) fn open(bytes: Vec<u8>) -> Result<Self> {
        let length = bytes.len();
        if bytes.ends_with(b"PARE") {
            return Err(Failure::new("is encrypted").cure("export it without encryption"));
        } else if !bytes.ends_with(b"PAR1") {
            return Err(
                Failure::new("the file is cut off, or is not Parquet").cure("copy or export it again")
            );
        }
        limits::check_nesting(
            depth::of_schema(&bytes).ok_or_else(|| damaged(" (its footer cannot be read)"))?,
        )?;
        let reader = guarded(|| Ok(SerializedFileReader::new(Bytes::from(bytes))?))?;
        let groups = reader.metadata().row_groups();
        let count = |number: i64| u64::try_from(number).map_err(|_| damaged(""));
        let rows = count(reader.metadata().file_metadata().num_rows())?;
        if groups.iter().map(|group| i128::from(group.num_rows().max(0))).sum::<i128>() != i128::from(rows) {
            return Err(damaged(" (its counts of rows disagree)"));
        }
        limits::check_points(rows)?;
        limits::check_repeated_cells(rows, length)?;
        let file = Self { reader, rows: rows as usize, length, decoded_bytes: AtomicU64::new(0) };
        limits::check_table(0, file.schema().num_columns())?;
        Ok(file)
    }

    pub(super) fn metadata(&self) -> &FileMetaData {
        self.reader.metadata().file_metadata()
    }

    pub(super) fn schema(&self) -> &SchemaDescriptor {
        self.metadata().schema_descr()
    }

    /// The columns of values that make up a field. A plain field has one.
    pub(super) fn leaves(&self, field: usize) -> impl Iterator<Item = usize> {
        (0..self.schema().num_columns()).filter(move |&leaf| self.schema().get_column_root_idx(leaf) == field)
    }

    /// Refuses fields whose pages unpack to too much, before any page is unpacked.
    pub(super) fn check_pages(&self, fields: impl Iterator<Item = usize>) -> Result<()> {
        let fields: HashSet<usize> = fields.collect();
        let chunks =
            self.reader.metadata().row_groups().iter().flat_map(|group| group.columns().iter().enumerate());
        let wanted = chunks.filter(|(leaf, _)| fields.contains(&self.schema().get_column_root_idx(*leaf)));
        let bytes = wanted.map(|(_, chunk)| chunk.uncompressed_size().max(0) as u64);
        limits::check_repeated_text(bytes.fold(0, u64::saturating_add), self.length)
    }

    pub(super) fn count_bytes(&self, bytes: usize) -> Result<()> {
        let before = self.decoded_bytes.fetch_add(bytes as u64, Ordering::Relaxed);
        limits::check_repeated_text(before + bytes as u64, self.length)
    }

    /// How many rows of a column to decode at once. They are counted only after that.
    fn batch_rows(&self, group: usize, leaf: usize) -> usize {
        const ROWS: usize = 8192;
        const BYTES: usize = 256 << 20;
        let chunk = self.reader.metadata().row_group(group).column(leaf);
        // In this encoding each value gets a copy of the start of the one before, which may be the whole chunk.
        match chunk.encodings().any(|encoding| encoding == Encoding::DELTA_BYTE_ARRAY) {
            true => (BYTES / chunk.uncompressed_size().max(1) as usize).clamp(1, ROWS),
            false => ROWS,
        }
    }

    /// Visits the entries of a column. Memory is taken as they come, and they must fill just the stated rows.
    pub(super) fn visit<T: DataType>(
        &self,
        leaf: usize,
        size: impl Fn(&T::T) -> usize,
        mut visit: impl FnMut(Entry<T::T>) -> Result<()>,
    ) -> Result<()> {
        let defined = self.schema().column(leaf).max_def_level();
        let (mut values, mut definitions, mut repetitions) = (Vec::new(), Vec::new(), Vec::new());
        for group in 0..self.reader.num_row_groups() {
            let mut column = guarded(|| {
                Ok(get_typed_column_reader::<T>(self.reader.get_row_group(group)?.get_column_reader(leaf)?))
            })?;
            let batch_rows = self.batch_rows(group, leaf);
            let mut rows_left = self.reader.metadata().row_group(group).num_rows().max(0) as usize;
            while rows_left > 0 {
                values.clear();
                definitions.clear();
                repetitions.clear();
                let (rows, _, entries) = guarded(|| {
                    Ok(column.read_records(
                        rows_left.min(batch_rows),
                        Some(&mut definitions),
                        Some(&mut repetitions),
                        &mut values,
                    )?)
                })?;
                let starts = if repetitions.is_empty() {
                    entries
                } else {
                    repetitions.iter().filter(|&&level| level == 0).count()
                };
                rows_left = (rows_left.checked_sub(rows).filter(|_| rows > 0 && starts == rows))
                    .ok_or_else(|| damaged(" (a column has too few rows)"))?;
                self.count_bytes(values.iter().map(&size).sum())?;
                let mut values = values.iter();
                for entry in 0..entries {
                    let is_defined = definitions.get(entry).is_none_or(|&level| level == defined);
                    let value = is_defined.then(|| values.next().ok_or_else(|| damaged(""))).transpose()?;
                    visit(Entry { value, repetition: repetitions.get(entry).copied().unwrap_or(0) })?;
                }
            }
        }
        Ok(())
    }
}

pub(super) fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_panic(work).unwrap_or_else(|| Err(damaged("")))
}

impl From<ParquetError> for Failure {
    fn from(error: ParquetError) -> Self {
        damaged(&format!(" ({})", printable(&error.to_string(), 120)))
    }
}

pub(super) fn damaged(detail: &str) -> Failure {
    Failure::new(format!("the file is damaged{detail}")).cure("copy or export it again")
}
