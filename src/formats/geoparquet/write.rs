//! A layer as GeoParquet 1.1: geometry as WKB, compressed with Snappy, which every reader has.

use std::io;
use std::sync::Arc;

use bytes::Bytes;
use parquet::basic::{Compression, Repetition};
use parquet::column::writer::get_column_writer;
use parquet::errors::{ParquetError, Result};
use parquet::file::metadata::KeyValue;
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::writer::{SerializedFileWriter, SerializedPageWriter, TrackedWrite};
use parquet::schema::types::Type;
use rayon::prelude::*;

use super::metadata;
use super::write_values::Source;
use crate::failure::Warnings;
use crate::formats::fields::{self, Names};
use crate::formats::request::list;
use crate::formats::rows::Sink;
use crate::formats::undefined_crs;
use crate::layer::{Layer, Values};

const GROUP_ROWS: usize = 1 << 17;

pub(in crate::formats) fn write(out: Sink, layer: &Layer, warnings: &mut Warnings) -> io::Result<()> {
    let mut fields = fields::with_ids(layer, warnings);
    let mut names = Names::default();
    let geometry_name = Names::taken(&fields).claim("geometry", usize::MAX);
    names.claim(&geometry_name, usize::MAX);
    names.fit(&mut fields, usize::MAX, "field names must differ", warnings);
    let sources: Vec<Source> = fields.par_iter().map(|field| Source::of(field.values)).collect();
    let mut columns: Vec<(&str, Source)> =
        fields.iter().map(|field| field.name.as_str()).zip(sources).collect();
    let has_offset =
        |text: &str| text.get(19..).is_some_and(|zone| zone.contains(['+', '-']) && !zone.ends_with("00:00"));
    let (mut changed, mut untyped) = (Vec::new(), Vec::new());
    for ((name, source), field) in columns.iter().zip(&fields) {
        match (source, field.values) {
            (Source::Plain(_), Values::Date(_) | Values::DateTime(_)) => untyped.push(name),
            (_, Values::DateTime(cells)) if cells.values().any(|text| has_offset(text)) => changed.push(name),
            _ => {}
        }
    }
    for (names, loss) in [
        (changed, "Parquet has no time zones; changed to UTC in"),
        (untyped, "times with and without a zone cannot share a Parquet column; written as text"),
    ] {
        if !names.is_empty() {
            warnings.push(format_args!("{loss}: {}", list(names)));
        }
    }
    if let Some(crs) = layer.crs.as_ref().filter(|crs| crs.projjson.is_none()) {
        warnings.add(undefined_crs::lost("GeoParquet", crs));
    }
    columns.push((&geometry_name, Source::Geometry(&layer.geometry)));
    let geo = KeyValue::new(metadata::KEY.to_owned(), metadata::write(layer, &geometry_name));
    write_columns(out, &columns, layer.geometry.len(), geo).map_err(|error| match error {
        // A full disk or a closed pipe keeps its kind, by which the caller words it.
        ParquetError::External(cause) => {
            cause.downcast::<io::Error>().map_or_else(io::Error::other, |error| *error)
        }
        other => io::Error::other(other),
    })
}

fn write_columns(out: Sink, columns: &[(&str, Source)], rows: usize, geo: KeyValue) -> Result<()> {
    let mut properties = (WriterProperties::builder().set_compression(Compression::SNAPPY))
        .set_statistics_enabled(EnabledStatistics::Chunk)
        .set_key_value_metadata(Some(vec![geo]));
    let mut types = Vec::new();
    for (name, source) in columns {
        let (physical, logical) = source.types();
        let kind = Type::primitive_type_builder(name, physical).with_repetition(Repetition::OPTIONAL);
        types.push(Arc::new(kind.with_logical_type(logical).build()?));
        properties = properties.set_column_dictionary_enabled((*name).into(), source.repeats());
        if let Source::Geometry(_) = source {
            properties = properties.set_column_statistics_enabled((*name).into(), EnabledStatistics::None);
        }
    }
    let (schema, properties) =
        (Type::group_type_builder("schema").with_fields(types).build()?, Arc::new(properties.build()));
    let mut file = SerializedFileWriter::new(out, Arc::new(schema), properties.clone())?;
    let descriptors = file.schema_descr().columns().to_vec();
    let encode = |first: usize, column: usize| {
        let mut chunk = TrackedWrite::new(Vec::new());
        let pages = Box::new(SerializedPageWriter::new(&mut chunk));
        let writer = get_column_writer(descriptors[column].clone(), properties.clone(), pages);
        let closed = columns[column].1.write(writer, first..rows.min(first + GROUP_ROWS))?;
        Ok((Bytes::from(chunk.into_inner()?), closed))
    };
    let firsts: Vec<usize> = (0..rows).step_by(GROUP_ROWS).collect();
    for firsts in firsts.chunks(rayon::current_num_threads()) {
        let group =
            |&first: &usize| (0..columns.len()).into_par_iter().map(|column| encode(first, column)).collect();
        for chunks in firsts.par_iter().map(group).collect::<Result<Vec<Vec<_>>>>()? {
            let mut group = file.next_row_group()?;
            chunks.into_iter().try_for_each(|(bytes, closed)| group.append_column(&bytes, closed))?;
            group.close()?;
        }
    }
    file.close().map(drop)
}
