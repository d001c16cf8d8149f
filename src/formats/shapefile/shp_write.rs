//! The .shp file and its index, as the ESRI Shapefile Technical Description of 1998 lays them out.

use std::io;

use shapefile::ShapeType;

use super::header::HEADER_BYTES;
use crate::formats::rows::{Sink, write_rows};
use crate::layer::{Geometry, Shape, bounds, signed_area};

pub(super) struct ShapeWriter<'a> {
    geometry: &'a Geometry,
    kind: ShapeType,
}

impl<'a> ShapeWriter<'a> {
    pub(super) fn new(geometry: &'a Geometry) -> Self {
        let kind = match (geometry.shape(), geometry.has_multi(), geometry.has_heights()) {
            (Shape::Line, _, false) => ShapeType::Polyline,
            (Shape::Line, _, true) => ShapeType::PolylineZ,
            (Shape::Polygon, _, false) => ShapeType::Polygon,
            (Shape::Polygon, _, true) => ShapeType::PolygonZ,
            (Shape::Point, false, false) => ShapeType::Point,
            (Shape::Point, false, true) => ShapeType::PointZ,
            (Shape::Point, true, false) => ShapeType::Multipoint,
            (Shape::Point, true, true) => ShapeType::MultipointZ,
        };
        Self { geometry, kind }
    }

    fn content_bytes(&self, row: usize) -> u64 {
        let (parts, points) =
            (self.geometry.parts(row).len() as u64, self.geometry.vertex_range(row).len() as u64);
        match self.kind {
            _ if points == 0 => 4,
            ShapeType::Point => 20,
            ShapeType::PointZ => 28,
            ShapeType::Multipoint => 40 + 16 * points,
            ShapeType::MultipointZ => 56 + 24 * points,
            ShapeType::PolylineZ | ShapeType::PolygonZ => 60 + 4 * parts + 24 * points,
            _ => 44 + 4 * parts + 16 * points,
        }
    }

    pub(super) fn file_bytes(&self) -> u64 {
        HEADER_BYTES as u64 + (0..self.geometry.len()).map(|row| 8 + self.content_bytes(row)).sum::<u64>()
    }

    pub(super) fn write_shapes(&self, out: Sink) -> io::Result<()> {
        out.write_all(&self.header(self.file_bytes()))?;
        write_rows(out, self.geometry.len(), |row, out| {
            out.extend((row as u32 + 1).to_be_bytes());
            out.extend(words(self.content_bytes(row)));
            self.write_content(row, out);
        })
    }

    pub(super) fn write_index(&self, out: Sink) -> io::Result<()> {
        let mut index = self.header(HEADER_BYTES as u64 + 8 * self.geometry.len() as u64);
        let mut offset = HEADER_BYTES as u64;
        for bytes in (0..self.geometry.len()).map(|row| self.content_bytes(row)) {
            index.extend([words(offset), words(bytes)].as_flattened());
            offset += 8 + bytes;
        }
        out.write_all(&index)
    }

    fn header(&self, file_bytes: u64) -> Vec<u8> {
        let mut header = 9994u32.to_be_bytes().to_vec();
        header.resize(24, 0);
        header.extend(words(file_bytes));
        header.extend([1000, self.kind as u32].map(u32::to_le_bytes).as_flattened());
        put_positions(&mut header, &bounds(self.geometry.vertices()).unwrap_or_default());
        put_positions(&mut header, &[self.height_range(0..self.geometry.vertices().len())]);
        header.resize(HEADER_BYTES, 0);
        header
    }

    fn write_content(&self, row: usize, out: &mut Vec<u8>) {
        let range = self.geometry.vertex_range(row);
        let vertices = &self.geometry.vertices()[range.clone()];
        let Some(corners) = bounds(vertices) else {
            return out.extend((ShapeType::NullShape as u32).to_le_bytes());
        };
        let put_count = |out: &mut Vec<u8>, count: usize| out.extend((count as u32).to_le_bytes());
        put_count(out, self.kind as usize);
        if self.geometry.shape() != Shape::Point {
            put_positions(out, &corners);
            put_count(out, self.geometry.parts(row).len());
            put_count(out, vertices.len());
            self.geometry.parts(row).fold(0, |start, part| {
                put_count(out, start);
                start + part.len()
            });
        } else if matches!(self.kind, ShapeType::Multipoint | ShapeType::MultipointZ) {
            put_positions(out, &corners);
            put_count(out, vertices.len());
        }
        let in_order = || self.geometry.part_range(row).flat_map(|part| self.vertices_in_order(part));
        in_order().for_each(|vertex| put_positions(out, &[self.geometry.vertices()[vertex]]));
        if self.geometry.has_heights() {
            if self.kind != ShapeType::PointZ {
                put_positions(out, &[self.height_range(range)]);
            }
            out.extend(
                in_order().flat_map(|vertex| self.geometry.height(vertex).unwrap_or(0.0).to_le_bytes()),
            );
        }
    }

    /// The format tells holes from outer rings only by their running anticlockwise.
    fn vertices_in_order(&self, part: usize) -> impl Iterator<Item = usize> {
        let range = self.geometry.part_vertices(part);
        let is_reversed = self.geometry.shape() == Shape::Polygon && {
            let area = signed_area(self.geometry.vertices()[range.clone()].iter().copied());
            if self.geometry.is_hole(part) { area < 0.0 } else { area > 0.0 }
        };
        range
            .clone()
            .map(move |vertex| if is_reversed { range.start + range.end - 1 - vertex } else { vertex })
    }

    fn height_range(&self, vertices: std::ops::Range<usize>) -> [f64; 2] {
        let heights = vertices.map(|vertex| [self.geometry.height(vertex).unwrap_or(0.0); 2]);
        heights.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]).unwrap_or_default()
    }
}

fn words(bytes: u64) -> [u8; 4] {
    ((bytes / 2) as u32).to_be_bytes()
}

fn put_positions(out: &mut Vec<u8>, positions: &[[f64; 2]]) {
    out.extend(positions.as_flattened().iter().flat_map(|value| value.to_le_bytes()));
}
