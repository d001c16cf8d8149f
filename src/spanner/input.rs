//! What callers hand in: positions, and the metric to read them by.

/// How coordinates are read and distances measured.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Metric {
    /// Euclidean distance between `[x, y]`, in the coordinates' own unit.
    #[default]
    Plane,
    /// Great-circle distance between `[longitude, latitude]` in degrees. Lengths are in radians: multiply
    /// by the sphere's radius. Longitudes ±180 are one place, as are all longitudes at a pole.
    Sphere,
}

/// Anything with two coordinates: arrays, tuples, the points of `geo`, or a type of your own.
pub trait Position {
    /// `[x, y]`, or `[longitude, latitude]`.
    fn coordinates(&self) -> [f64; 2];
}

impl Position for [f64; 2] {
    fn coordinates(&self) -> [f64; 2] {
        *self
    }
}

impl Position for (f64, f64) {
    fn coordinates(&self) -> [f64; 2] {
        [self.0, self.1]
    }
}

impl Position for geo_types::Coord {
    fn coordinates(&self) -> [f64; 2] {
        [self.x, self.y]
    }
}

impl Position for geo_types::Point {
    fn coordinates(&self) -> [f64; 2] {
        self.0.coordinates()
    }
}

impl<T: Position + ?Sized> Position for &T {
    fn coordinates(&self) -> [f64; 2] {
        (**self).coordinates()
    }
}

pub(super) fn coordinates(points: impl IntoIterator<Item = impl Position>) -> Vec<[f64; 2]> {
    points.into_iter().map(|point| point.coordinates()).collect()
}
