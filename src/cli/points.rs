//! A layer of points made ready for the engine, and the spanners built on it, measured on the ground.

use serde_json::{Value, json};

use super::console::Console;
use super::source::Source;
use super::words;
use crate::crs::{Crs, Reprojection, Ruler, Space, Wish, Xy};
use crate::failure::{Failure, Result};
use crate::{Error, Metric, Spanner};

/// Each member of a MultiPoint is a point; points are numbered in the order of the file.
pub(super) struct Points {
    pub(super) source: Source,
    /// The feature that each point belongs to.
    pub(super) rows: Vec<usize>,
    pub(super) space: Space,
    /// From the layer's CRS to that of the space, which is the network's where there is one.
    pub(super) way: Reprojection,
    /// The points as the engine takes them.
    pub(super) working: Vec<Xy>,
}

pub(super) const OTHER_PLANE: &str = "pass --metric sphere, or choose another plane with --plane-crs";

impl Points {
    /// Chooses the space for these points, among those for layers in `crs`.
    pub(super) fn new(source: Source, crs: Option<&Crs>, wish: &Wish, console: &Console) -> Result<Self> {
        let geometry = &source.layer.geometry;
        let rows = (0..geometry.len()).flat_map(|row| geometry.parts(row).map(move |_| row)).collect();
        let prepared = console.warned(|warnings| {
            let way = Reprojection::new(source.crs.as_ref(), crs, source.vertices(), warnings)?;
            let name = crs.map(Crs::to_string).unwrap_or_default();
            let cure = "check that the layers' coordinate systems are right";
            let places = source.placed(way.forward(source.vertices().to_vec()), &name, cure)?;
            let space = Space::choose(crs, wish, &places, warnings)?;
            let working = source.placed(space.project(&places), &space.name(), OTHER_PLANE)?;
            Ok((way, space, working))
        });
        let (way, space, working) = prepared.map_err(|failure| failure.in_file(&source.name))?;
        Ok(Self { source, rows, space, way, working })
    }

    /// From the engine's coordinates to the layer's.
    pub(super) fn unproject(&self, working: &[Xy]) -> Vec<Xy> {
        self.way.backward(&self.space.unproject(working))
    }

    /// A ruler for the points, and after them any further spots in the layer's CRS.
    pub(super) fn ruler(&self, further: &[Xy]) -> Result<Ruler> {
        let ruler = Ruler::new(self.source.crs.as_ref(), &[self.source.vertices(), further].concat());
        match ruler.first_lost().filter(|&point| point < self.rows.len()) {
            Some(point) => Err(self
                .source
                .lost(point, "its coordinate system")
                .cure("name the true one with --input-crs, or pass --input-crs none")),
            None => Ok(ruler),
        }
    }

    /// The engine's refusal, in terms of the user's file and options.
    pub(super) fn explain(&self, error: &Error) -> Failure {
        let source = &self.source;
        match *error {
            Error::NotFinite { point } | Error::OutOfRange { point } => {
                let [x, y] = source.vertices()[point];
                source
                    .fault(point, format!("({x:?}, {y:?}) is too large to measure distances from"))
                    .cure("remove it if it stands for a missing value, or scale the coordinates down")
            }
            Error::TooClose { first, second } => {
                let cause =
                    format!("it is too close to feature {} to measure between them", self.rows[first] + 1);
                source.fault(second, cause).cure("make the two equal, or scale the coordinates up")
            }
            Error::TooManyEdges { limit } => {
                Failure::new(format!("the spanner would have more than {}", words::count(limit, "edge")))
                    .in_file(&source.name)
                    .cure("raise --stretch")
            }
            Error::TooManyPoints { .. } => {
                Failure::new(error).in_file(&source.name).cure("--algorithm auto holds the most")
            }
            Error::Unsupported { .. } => {
                Failure::new(error).cure("leave out --algorithm, or for theta pass --metric plane")
            }
            _ => Failure::new(error).in_file(&source.name),
        }
    }

    /// The keys that describe the input in the summaries of `build` and `sweep`.
    pub(super) fn counts(&self, distinct: usize) -> Value {
        json!({"points": distinct, "duplicates": self.rows.len() - distinct, "skipped": self.source.skipped})
    }

    /// The same in words.
    pub(super) fn describe(&self, distinct: usize) -> String {
        let mut text = words::count(distinct, "point");
        if self.rows.len() > distinct {
            text += &format!(" ({} merged)", words::count(self.rows.len() - distinct, "duplicate"));
        }
        text
    }
}

/// The keys that say how distances were taken.
pub(super) fn space_summary(space: &Space) -> Value {
    let metric = if space.metric() == Metric::Sphere { "sphere" } else { "plane" };
    json!({"unit": words::unit(space.is_on_globe()), "metric": metric, "distortion": space.distortion()})
}

/// The same in words.
pub(super) fn describe_space(space: &Space) -> String {
    let distortion = format!(" (distortion {:.4})", space.distortion());
    format!("measured on {}{}", space.name(), if space.is_on_globe() { &distortion } else { "" })
}

/// One JSON object from the keys of several.
pub(super) fn merged(parts: impl IntoIterator<Item = Value>) -> Value {
    let keys = |part| if let Value::Object(keys) = part { Some(keys) } else { None };
    Value::Object(parts.into_iter().filter_map(keys).flatten().collect())
}

/// A spanner with the lengths that users see.
pub(super) struct Measured {
    pub(super) spanner: Spanner,
    /// The edges, then the links, whose feet are numbered after the points.
    pub(super) pairs: Vec<[usize; 2]>,
    pub(super) lengths: Vec<f64>,
    pub(super) total_length: f64,
    pub(super) mst_length: f64,
    pub(super) longest_edge: f64,
    pub(super) max_degree: usize,
}

impl Measured {
    pub(super) fn new(spanner: Spanner, point_count: usize, ruler: &Ruler) -> Self {
        let edges = spanner.edges();
        let links = spanner.links().iter().zip(point_count..).map(|(link, foot)| [link.point(), foot]);
        let pairs: Vec<_> = edges.iter().map(|edge| [edge.from(), edge.to()]).chain(links).collect();
        let lengths = ruler.lengths(&pairs);
        let backbone = edges.iter().zip(&lengths).filter(|(edge, _)| edge.in_mst());
        Self {
            total_length: lengths.iter().fold(0.0, |total, length| total + length),
            mst_length: backbone.fold(0.0, |total, (_, length)| total + length),
            longest_edge: lengths[..edges.len()].iter().copied().fold(0.0, f64::max),
            max_degree: (0..point_count).map(|point| spanner.degree(point)).max().unwrap_or(0),
            spanner,
            pairs,
            lengths,
        }
    }

    /// The total length over that of the minimum spanning tree, if there is one.
    pub(super) fn length_over_mst(&self) -> Option<f64> {
        (self.mst_length > 0.0).then(|| self.total_length / self.mst_length)
    }
}
