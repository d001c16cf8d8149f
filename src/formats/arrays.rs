//! Layers as flat arrays, which is how they come from Python and go back.

use foldhash::HashMap;

use super::input::{self, Contents};
use super::request::{ReadOptions, Request};
use super::shapes::Shapes;
use crate::failure::{Failure, Result, Warnings};
use crate::layer::{Column, Content, CrsLabel, Layer, Nullable, Position, Shape, Values};

/// Features made of parts made of vertices, with their attributes.
pub struct Features {
    /// In any spelling that PROJ reads.
    pub crs: Option<String>,
    /// Whether a missing CRS is no reason to suspect degrees.
    pub is_meant_as_plane: bool,
    /// The number of features. One without parts has no location.
    pub len: usize,
    /// The vertices of all parts, in order.
    pub vertices: Vec<[f64; 2]>,
    /// The parts, in the order of their features.
    pub parts: Vec<Part>,
    /// An id for each feature.
    pub ids: Option<Cells>,
    /// Each field's name and values.
    pub fields: Vec<(String, Cells)>,
}

impl Features {
    /// Points in the plane, with their indices as ids.
    pub(crate) fn of_points(vertices: Vec<[f64; 2]>) -> Self {
        let len = vertices.len();
        let parts = (0..len as u32).map(|feature| Part { feature, len: 1, kind: Part::POINT }).collect();
        let ids = Cells { values: CellValues::Integer((0..len as i64).collect()), nulls: vec![false; len] };
        Self { crs: None, is_meant_as_plane: true, len, vertices, parts, ids: Some(ids), fields: Vec::new() }
    }
}

/// One point, line or ring.
#[derive(Clone, Copy)]
pub struct Part {
    /// The feature that it belongs to.
    pub feature: u32,
    /// The number of its vertices.
    pub len: u32,
    /// One of the constants of this type.
    pub kind: u8,
}

impl Part {
    /// A part of one vertex.
    pub const POINT: u8 = 0;
    /// A line string.
    pub const LINE: u8 = 1;
    /// The ring that starts a polygon.
    pub const OUTER_RING: u8 = 2;
    /// A further ring of the polygon before it.
    pub const HOLE: u8 = 3;
}

/// One value for each feature.
pub struct Cells {
    /// Where a cell is null, its value means nothing.
    pub values: CellValues,
    /// Whether each cell is null.
    pub nulls: Vec<bool>,
}

/// The values of one field.
pub enum CellValues {
    /// True or false.
    Boolean(Vec<bool>),
    /// Whole numbers.
    Integer(Vec<i64>),
    /// Real numbers.
    Real(Vec<f64>),
    /// For each cell an index into the distinct texts, those texts, and what they hold.
    Text(Vec<i64>, Vec<String>, TextKind),
    /// Bytes.
    Binary(Vec<Vec<u8>>),
}

/// What the texts of a field hold.
#[derive(Clone, Copy)]
pub enum TextKind {
    /// Any text.
    Plain,
    /// Dates in ISO 8601.
    Date,
    /// Dates with times in ISO 8601.
    DateTime,
    /// JSON values.
    Json,
}

/// Takes the features as those of a file are taken, with the same tests and warnings.
pub(crate) fn read(
    features: Features,
    name: &str,
    shape: Option<Shape>,
    options: &ReadOptions,
    warnings: &mut Warnings,
) -> Result<Contents> {
    let is_meant_as_plane = features.is_meant_as_plane;
    let contents =
        input::read_with(name, Request::new(shape, options, name.to_owned())?, warnings, |request| {
            if options.layer.is_some() {
                return Err(Failure::new("is in memory, so it has no layers to choose from"));
            }
            let geometry = gather(&features, shape)?.into_geometry(request)?;
            let Features { crs, len, ids, fields, .. } = features;
            let wanted = fields.into_iter().filter(|(name, _)| request.wants(name));
            let fields = wanted.map(|(name, cells)| Ok(Column { name, values: cells.into_values(len)? }));
            let fields = fields.collect::<Result<_>>()?;
            let ids = ids.map(|ids| ids.into_values(len)).transpose()?;
            Ok(Layer {
                name: name.to_owned(),
                crs: crs.as_deref().map(CrsLabel::of_text),
                geometry,
                ids,
                fields,
            })
        })?;
    Ok(Contents { is_meant_as_plane, ..contents })
}

fn gather(features: &Features, shape: Option<Shape>) -> Result<Shapes> {
    let (mut shapes, mut positions) = (Shapes::new(shape), Vec::<Position>::new());
    let (mut parts, mut vertices) = (features.parts.iter().peekable(), &features.vertices[..]);
    for feature in 0..features.len {
        let mut added = Ok(());
        while let Some(part) = parts.next_if(|part| part.feature as usize == feature) {
            let own = vertices.split_off(..part.len as usize).ok_or_else(mismatch)?;
            positions.clear();
            positions.extend(own.iter().map(|&[x, y]| [x, y, f64::NAN]));
            added = added.and_then(|()| match (part.kind, own) {
                (Part::POINT, &[point]) => shapes.point_or_empty(point, None),
                (Part::LINE, _) => shapes.line(&positions),
                (Part::OUTER_RING | Part::HOLE, _) => shapes.ring(&positions, part.kind == Part::HOLE),
                _ => Err(mismatch()),
            });
        }
        shapes.end_feature_or_skip(added, || format!("feature {}", feature + 1))?;
    }
    if parts.next().is_some() || !vertices.is_empty() { Err(mismatch()) } else { Ok(shapes) }
}

fn mismatch() -> Failure {
    Failure::new("its arrays do not fit together")
}

/// A layer of lines as arrays.
pub(crate) fn of_lines(Content { geometry, fields, .. }: &Content, crs: Option<String>) -> Features {
    let parts_of = |feature: usize| {
        geometry.parts(feature).map(move |part| Part {
            feature: feature as u32,
            len: part.len() as u32,
            kind: Part::LINE,
        })
    };
    let (parts, fields) = rayon::join(
        || (0..geometry.len()).flat_map(parts_of).collect(),
        || fields.iter().map(|field| (field.name.clone(), Cells::of(&field.values))).collect(),
    );
    Features {
        crs,
        is_meant_as_plane: false,
        len: geometry.len(),
        vertices: geometry.vertices().to_vec(),
        parts,
        ids: None,
        fields,
    }
}

impl Cells {
    fn into_values(self, len: usize) -> Result<Values> {
        fn column<T>(values: impl IntoIterator<Item = T>, nulls: &[bool]) -> Nullable<T> {
            values.into_iter().zip(nulls).map(|(value, is_null)| (!is_null).then_some(value)).collect()
        }
        let values = match self.values {
            CellValues::Boolean(values) => Values::Boolean(column(values, &self.nulls)),
            CellValues::Integer(values) => Values::Integer(column(values, &self.nulls)),
            CellValues::Real(values) => Values::Real(column(values, &self.nulls)),
            CellValues::Text(indices, texts, kind) => {
                let text = |index: i64| texts.get(index as usize).map_or("", String::as_str).into();
                let typed = match kind {
                    TextKind::Plain => Values::Text,
                    TextKind::Date => Values::Date,
                    TextKind::DateTime => Values::DateTime,
                    TextKind::Json => Values::Json,
                };
                typed(column(indices.into_iter().map(text), &self.nulls))
            }
            CellValues::Binary(values) => {
                Values::Binary(column(values.into_iter().map(Into::into), &self.nulls))
            }
        };
        if values.len() == len { Ok(values) } else { Err(mismatch()) }
    }

    fn of(values: &Values) -> Self {
        fn split<T, U: Default>(column: &Nullable<T>, mut value: impl FnMut(&T) -> U) -> (Vec<U>, Vec<bool>) {
            column.iter().map(|cell| (cell.map(&mut value).unwrap_or_default(), cell.is_none())).unzip()
        }
        fn cells<U>((values, nulls): (Vec<U>, Vec<bool>), wrap: impl FnOnce(Vec<U>) -> CellValues) -> Cells {
            Cells { values: wrap(values), nulls }
        }
        match values {
            Values::Boolean(column) => cells(split(column, |&value| value), CellValues::Boolean),
            Values::Integer(column) => cells(split(column, |&value| value), CellValues::Integer),
            Values::Real(column) => cells(split(column, |&value| value), CellValues::Real),
            Values::Binary(column) => cells(split(column, |bytes| bytes.to_vec()), CellValues::Binary),
            Values::Text(column) | Values::Date(column) | Values::DateTime(column) | Values::Json(column) => {
                let (mut texts, mut known) = (Vec::new(), HashMap::default());
                for text in column.values() {
                    known.entry(&**text).or_insert_with(|| {
                        texts.push(text.to_string());
                        texts.len() as i64 - 1
                    });
                }
                cells(split(column, |text| known[&**text]), |indices| {
                    CellValues::Text(indices, texts, TextKind::Plain)
                })
            }
        }
    }
}
