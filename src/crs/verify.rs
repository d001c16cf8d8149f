//! Catches coordinates that cannot be what their CRS says they are.

use super::system::{Globe, ROUNDING};
use super::{Crs, Xy, distortion};
use crate::failure::{Failure, Result};
use crate::layer::Geometry;

/// A projected point that comes back from the ellipsoid further off than this, in metres, was never
/// on the map. Some world projections have rough inverses, hence the room.
const ROUND_TRIP: f64 = 10_000.0;

/// Refuses a layer that has a vertex which is nowhere on Earth in this CRS.
pub(crate) fn verify(crs: &Crs, geometry: &Geometry) -> Result<()> {
    let Some(globe) = crs.globe() else { return Ok(()) };
    let points = geometry.vertices();
    let (stray, fault, cure) = match &globe.projection {
        None => {
            let places = globe.degrees(points);
            let Some(stray) = places.iter().position(|&place| !in_range(globe, place)) else { return Ok(()) };
            (stray, "is out of range for longitude and latitude in", cure_for_degrees(globe, &places))
        }
        Some(projection) => {
            let chosen = distortion::sample(points);
            let there: Vec<_> = chosen.iter().map(|&index| points[index]).collect();
            let back = globe.coordinates(globe.degrees(&there));
            let returns =
                |a: Xy, b: Xy| (a[0] - b[0]).hypot(a[1] - b[1]) * projection.metres_per_unit < ROUND_TRIP;
            let Some(stray) = there.iter().zip(back).position(|(&a, b)| !returns(a, b)) else {
                return Ok(());
            };
            (chosen[stray], "is nowhere on Earth in", ASSIGN.to_owned())
        }
    };
    let [x, y] = points[stray];
    Err(Failure::new(format!("({x:?}, {y:?}) {fault} {crs}"))
        .at(format!("feature {}", geometry.feature_of(stray) + 1))
        .cure(cure))
}

/// Whether there are points, and all could be longitudes and latitudes.
pub(crate) fn looks_like_degrees(points: &[Xy]) -> bool {
    !points.is_empty()
        && points.iter().all(|[x, y]| x.abs() <= 180.0 + ROUNDING && y.abs() <= 90.0 + ROUNDING)
}

const ASSIGN: &str =
    "name the true coordinate system with --input-crs, or pass --input-crs none for plain x and y";

fn in_range(globe: &Globe, [longitude, latitude]: Xy) -> bool {
    (longitude - globe.central_meridian).abs() <= 180.0 + ROUNDING && latitude.abs() <= 90.0 + ROUNDING
}

fn cure_for_degrees(globe: &Globe, places: &[Xy]) -> String {
    if places.iter().all(|&[x, y]| in_range(globe, [y, x])) {
        format!(
            "the axes may be swapped (longitude comes first; in a table, see --x-field and --y-field); \
             if not, {ASSIGN}"
        )
    } else if places.iter().all(|&[x, y]| looks_like_degrees(&[[x - 180.0, y]])) {
        format!(
            "for longitudes from 0 to 360 pass --input-crs \"+proj=longlat +datum=WGS84 +lon_wrap=180\"; \
             otherwise {ASSIGN}"
        )
    } else {
        ASSIGN.to_owned()
    }
}
