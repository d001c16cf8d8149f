//! How the coordinates of a raster are measured.

use std::f64::consts::{FRAC_PI_2, TAU};

use super::ellipsoid::Ellipsoid;
use super::globe::{Globe, Projection};
use super::system::Crs;
use super::xy::Xy;

/// A row at a pole gets this share of the equator's width, since no cell may have none.
const NARROWEST: f64 = 1e-9;

#[derive(Clone, Copy)]
pub(crate) struct GridScale(Kind);

#[derive(Clone, Copy)]
enum Kind {
    /// In the raster's own units, which are not known.
    Plain,
    /// In the raster's own plane, whose unit has so many metres.
    Map(f64),
    /// On the ground, from longitude and latitude in a unit of so many degrees.
    Geographic(Ellipsoid, f64),
    /// On the ground, since Mercator's plane has twice the true lengths at 60°.
    Mercator(Mercator),
}

#[derive(Clone, Copy)]
struct Mercator {
    ellipsoid: Ellipsoid,
    /// Whether latitudes are projected as if the Earth were a sphere, as in Web Mercator.
    is_spherical: bool,
    /// What x gains with a radian of longitude.
    per_radian: f64,
    /// The y of the equator.
    equator: f64,
    /// The x of the central meridian.
    middle: f64,
    metres_per_unit: f64,
}

impl Mercator {
    fn of(globe: &Globe, projection: &Projection) -> Self {
        let spots = globe.coordinates([0.0, 90.0].map(|east| [globe.central_meridian + east, 0.0]).to_vec());
        Self {
            ellipsoid: globe.ellipsoid,
            is_spherical: projection.is_web_mercator,
            per_radian: (spots[1][0] - spots[0][0]).abs() / FRAC_PI_2,
            equator: spots[0][1],
            middle: spots[0][0],
            metres_per_unit: projection.metres_per_unit,
        }
    }

    fn scale_at(self, y: f64) -> Xy {
        let on_sphere = ((y - self.equator) / self.per_radian).sinh().atan();
        let metres = if self.is_spherical {
            let [east, north] = radian(self.ellipsoid, on_sphere);
            [east, north * on_sphere.cos()]
        } else {
            // The true projection keeps angles, so its scale is the same in all directions.
            [radian(self.ellipsoid, self.ellipsoid.geodetic_latitude(on_sphere.to_degrees()).to_radians())[0];
                2]
        };
        metres.map(|metres| metres / self.per_radian)
    }
}

impl GridScale {
    pub(crate) fn of(crs: Option<&Crs>) -> Self {
        let Some(globe) = crs.and_then(Crs::globe) else { return Self(Kind::Plain) };
        Self(match &globe.projection {
            None => Kind::Geographic(globe.ellipsoid, globe.degrees(&[[1.0; 2]])[0][0]),
            Some(projection) if projection.is_mercator => Kind::Mercator(Mercator::of(globe, projection)),
            Some(projection) => Kind::Map(projection.metres_per_unit),
        })
    }

    pub(crate) fn is_in_metres(self) -> bool {
        !matches!(self.0, Kind::Plain)
    }

    /// Whether the raster lies in a plane whose unit is not the metre.
    pub(crate) fn has_other_unit(self) -> bool {
        matches!(self.0, Kind::Map(metres) | Kind::Mercator(Mercator { metres_per_unit: metres, .. }) if (metres - 1.0).abs() > 0.01)
    }

    pub(super) fn varies_by_row(self) -> bool {
        matches!(self.0, Kind::Geographic(..) | Kind::Mercator(_))
    }

    /// What x gains once round the Earth, if it is a longitude.
    pub(crate) fn full_turn(self) -> Option<f64> {
        if let Kind::Geographic(_, degrees) = self.0 { Some((360.0 / degrees).round()) } else { None }
    }

    /// What x gains once round the Earth, if that is the same in every row.
    pub(crate) fn period(self) -> Option<f64> {
        if let Kind::Mercator(map) = self.0 { Some(TAU * map.per_radian) } else { self.full_turn() }
    }

    /// The same spot, with so many turns round the Earth added that its x is the nearest to another.
    pub(crate) fn nearest_turn(self, [x, y]: Xy, other: f64) -> Xy {
        let period = self.period().filter(|period| (x - other).abs() > period / 2.0);
        [period.map_or(x, |period| x - period * ((x - other) / period).round()), y]
    }

    /// The same spot within the edges of Mercator's map, beyond which a raster may run on.
    pub(super) fn on_map(self, [x, y]: Xy) -> Xy {
        let Kind::Mercator(Mercator { per_radian, middle, .. }) = self.0 else { return [x, y] };
        let turns = (x - middle) / (TAU * per_radian);
        [if turns.abs() > 0.5 + 1e-9 { x - turns.round() * TAU * per_radian } else { x }, y]
    }

    /// The lengths of one unit of x and of one of y, at a y.
    pub(crate) fn at(self, y: f64) -> Xy {
        match self.0 {
            Kind::Plain => [1.0; 2],
            Kind::Map(metres) => [metres; 2],
            Kind::Geographic(ellipsoid, degrees) => {
                radian(ellipsoid, (y * degrees).to_radians()).map(|metres| metres * degrees.to_radians())
            }
            Kind::Mercator(map) => map.scale_at(y),
        }
    }
}

/// The metres in a radian of longitude and in one of latitude.
fn radian(Ellipsoid { radius, flattening, .. }: Ellipsoid, latitude: f64) -> Xy {
    let eccentricity_squared = flattening * (2.0 - flattening);
    let w = (1.0 - eccentricity_squared * latitude.sin().powi(2)).sqrt();
    [radius / w * latitude.cos().max(NARROWEST), radius * (1.0 - eccentricity_squared) / w.powi(3)]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::crs::Ruler;

    #[test]
    fn a_short_step_has_the_length_of_the_geodesic() {
        for (code, y, step) in [
            ("4326", 61.0, 1e-3),
            ("4807", -40.0, 1e-3),
            ("3857", 7e6, 100.0),
            ("3395", 8e6, 100.0),
            ("3994", -5e6, 100.0),
        ] {
            let crs = Crs::parse(code).unwrap();
            let ends = [[0.0, y], [step, y], [0.0, y - step / 2.0], [0.0, y + step / 2.0]];
            let lengths = Ruler::new(Some(&crs), &ends).lengths(&[[0, 1], [2, 3]]);
            for (scale, length) in GridScale::of(Some(&crs)).at(y).into_iter().zip(lengths) {
                assert!((scale * step / length - 1.0).abs() < 1e-7, "{code}: {scale} against {length}");
            }
        }
    }
}
