//! How a CRS lies on its ellipsoid, and the way from its coordinates to degrees and back.

use super::binding::{self, Dialect, Direction};
use super::description::{Class, Description};
use super::ellipsoid::Ellipsoid;
use super::transformation::Transformation;
use super::xy::{ROUNDING, Xy, distance};

/// A projected point that comes back from the ellipsoid further off than this, in metres, was never
/// on the map. Some world projections have rough inverses, hence the room.
const ROUND_TRIP: f64 = 10_000.0;

pub(super) struct Globe {
    pub(super) ellipsoid: Ellipsoid,
    /// The longitude in the middle of the map, whose edge is 180° from there.
    pub(super) central_meridian: f64,
    /// Degrees east of Greenwich.
    pub(super) prime_meridian: f64,
    /// The size of the unit of longitude and latitude: 0.9 for grads.
    degrees_per_unit: f64,
    pub(super) projection: Option<Projection>,
}

pub(super) struct Projection {
    pub(super) metres_per_unit: f64,
    pub(super) is_web_mercator: bool,
    /// Whether it is Mercator's, in any of its forms, with the equator as a straight line.
    pub(super) is_mercator: bool,
    to_geographic: Transformation,
}

impl Globe {
    pub(super) fn of(crs: &Description) -> Option<Self> {
        let proj_string = binding::export(&crs.definition, Dialect::ProjString).unwrap_or_default();
        let parameter = |key: &str| proj_string.split(' ').find_map(|word| word.strip_prefix(key));
        let number = |key: &str| parameter(key).and_then(|value| value.parse::<f64>().ok());
        let (ellipsoid, prime_meridian) = (crs.ellipsoid()?, crs.prime_meridian());
        if crs.class() == Class::Geographic {
            return Some(Self {
                ellipsoid,
                central_meridian: number("+lon_wrap=").unwrap_or(0.0),
                prime_meridian,
                degrees_per_unit: degrees_per_unit(crs)?,
                projection: None,
            });
        }

        // Before it had a method of its own, Web Mercator was defined as Mercator on a sphere. Its
        // latitudes are those of WGS 84 all the same.
        let radius = number("+R=").or(number("+b="));
        let is_web_mercator = parameter("+proj=") == Some("webmerc")
            || (parameter("+proj=") == Some("merc") && radius == Some(Ellipsoid::WGS84_RADIUS));
        let is_mercator = matches!(parameter("+proj="), Some("webmerc" | "merc"));
        let geographic = crs.geographic_base()?;
        let to_geographic = Transformation::between(&crs.definition, &geographic.definition)?;
        let middle_of_zone = number("+zone=").map(|zone| 6.0 * zone - 183.0);
        Some(Self {
            ellipsoid: if is_web_mercator { Ellipsoid::wgs84() } else { ellipsoid },
            central_meridian: number("+lon_0=").or(middle_of_zone).unwrap_or(0.0),
            prime_meridian,
            degrees_per_unit: degrees_per_unit(&geographic)?,
            projection: Some(Projection {
                metres_per_unit: crs.unit()?,
                is_web_mercator,
                is_mercator,
                to_geographic,
            }),
        })
    }

    /// The size of the map's unit, if this is a projected CRS.
    pub(super) fn metres_per_unit(&self) -> Option<f64> {
        self.projection.as_ref().map(|projection| projection.metres_per_unit)
    }

    /// Longitudes and latitudes in degrees, on the CRS's own datum and from its own prime meridian.
    pub(super) fn degrees(&self, points: &[Xy]) -> Vec<Xy> {
        let mut points = points.to_vec();
        if let Some(projection) = &self.projection {
            projection.to_geographic.apply(Direction::Forward, &mut points);
        }
        if self.degrees_per_unit != 1.0 {
            points.as_flattened_mut().iter_mut().for_each(|angle| *angle *= self.degrees_per_unit);
        }
        points
    }

    /// The inverse of [`Self::degrees`].
    pub(super) fn coordinates(&self, mut points: Vec<Xy>) -> Vec<Xy> {
        for point in &mut points {
            if self.projection.is_none() {
                point[0] = self.central_meridian + self.east_of_centre(point[0]);
            }
            *point = point.map(|angle| angle / self.degrees_per_unit);
        }
        if let Some(projection) = &self.projection {
            projection.to_geographic.apply(Direction::Inverse, &mut points);
        }
        points
    }

    /// A longitude from -180 at the map's left edge to 180 at its right.
    pub(super) fn east_of_centre(&self, longitude: f64) -> f64 {
        let east = longitude - self.central_meridian;
        if east.abs() > 180.0 + ROUNDING { east - 360.0 * (east / 360.0).round() } else { east }
    }

    /// For each point, whether it stands for a place on Earth.
    pub(super) fn holds(&self, points: &[Xy]) -> Vec<bool> {
        let places = self.degrees(points);
        let Some(unit) = self.metres_per_unit() else {
            let in_range = |[longitude, latitude]: &Xy| {
                (longitude - self.central_meridian).abs() <= 180.0 + ROUNDING
                    && latitude.abs() <= 90.0 + ROUNDING
            };
            return places.iter().map(in_range).collect();
        };
        let back = self.coordinates(places);
        points.iter().zip(back).map(|(&point, back)| distance(point, back) * unit < ROUND_TRIP).collect()
    }
}

fn degrees_per_unit(geographic: &Description) -> Option<f64> {
    // Files give the degree and the grad to 15 digits or fewer.
    let size = geographic.unit()?.to_degrees();
    Some([1.0, 0.9].into_iter().find(|usual| (size - usual).abs() < 1e-6).unwrap_or(size))
}
