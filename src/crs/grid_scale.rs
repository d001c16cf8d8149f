//! How the coordinates of a raster are measured.

use super::ellipsoid::Ellipsoid;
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
    /// On the ground, since the plane of Web Mercator has twice the true lengths at 60°.
    WebMercator(Ellipsoid),
}

impl GridScale {
    pub(crate) fn of(crs: Option<&Crs>) -> Self {
        let Some(globe) = crs.and_then(Crs::globe) else { return Self(Kind::Plain) };
        Self(match &globe.projection {
            None => Kind::Geographic(globe.ellipsoid, globe.degrees(&[[1.0; 2]])[0][0]),
            Some(projection) if projection.is_web_mercator => Kind::WebMercator(globe.ellipsoid),
            Some(projection) => Kind::Map(projection.metres_per_unit),
        })
    }

    pub(crate) fn is_in_metres(self) -> bool {
        !matches!(self.0, Kind::Plain)
    }

    /// Whether the raster lies in a plane whose unit is not the metre.
    pub(crate) fn has_other_unit(self) -> bool {
        matches!(self.0, Kind::Map(metres) if (metres - 1.0).abs() > 0.01)
    }

    pub(super) fn varies_by_row(self) -> bool {
        matches!(self.0, Kind::Geographic(..) | Kind::WebMercator(_))
    }

    /// What x gains once round the Earth, if it is a longitude.
    pub(crate) fn full_turn(self) -> Option<f64> {
        if let Kind::Geographic(_, degrees) = self.0 { Some((360.0 / degrees).round()) } else { None }
    }

    /// The lengths of one unit of x and of one of y, at a y.
    pub(crate) fn at(self, y: f64) -> Xy {
        match self.0 {
            Kind::Plain => [1.0; 2],
            Kind::Map(metres) => [metres; 2],
            Kind::Geographic(ellipsoid, degrees) => {
                radian(ellipsoid, (y * degrees).to_radians()).map(|metres| metres * degrees.to_radians())
            }
            Kind::WebMercator(ellipsoid) => {
                let latitude = (y / ellipsoid.radius).sinh().atan();
                let [east, north] = radian(ellipsoid, latitude);
                [east, north * latitude.cos()].map(|metres| metres / ellipsoid.radius)
            }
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
        for (code, y, step) in [("4326", 61.0, 1e-3), ("4807", -40.0, 1e-3), ("3857", 7e6, 100.0)] {
            let crs = Crs::parse(code).unwrap();
            let ends = [[0.0, y], [step, y], [0.0, y - step / 2.0], [0.0, y + step / 2.0]];
            let lengths = Ruler::new(Some(&crs), &ends).lengths(&[[0, 1], [2, 3]]);
            for (scale, length) in GridScale::of(Some(&crs)).at(y).into_iter().zip(lengths) {
                assert!((scale * step / length - 1.0).abs() < 1e-7, "{code}: {scale} against {length}");
            }
        }
    }
}
