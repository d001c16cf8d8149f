//! Which distance: the plane or sphere in which the engine works, and the way there and back.

use rayon::prelude::*;

use super::ellipsoid::{canonical, difference, dot, unit_vector};
use super::local_plane::LocalPlane;
use super::reprojection::invert;
use super::system::Globe;
use super::{Crs, Reprojection, Xy, distortion};
use crate::Metric;
use crate::failure::{Failure, Result, Warnings};

/// The most distortion for which a local plane is chosen over the sphere: 1.005, less the little by
/// which the scale can dip between the places and the centre, where it is measured.
const ACCURATE: f64 = 1.005 - 2e-5;
/// Above this distortion a plane draws a warning.
const TOLERABLE: f64 = 1.01;

/// What the user asked for.
pub(crate) enum Wish {
    Auto,
    Plane,
    Sphere,
    NamedPlane(Crs),
}

/// Where distances are taken, for layers in one CRS.
pub(crate) struct Space {
    crs: Option<Crs>,
    surface: Surface,
    distortion: f64,
}

enum Surface {
    /// The layer's coordinates as they are.
    Own,
    Local(LocalPlane),
    Named(Crs, Reprojection),
    /// The conformal sphere.
    Sphere,
}

impl Space {
    /// Chooses for the places between which distances count.
    pub(crate) fn choose(
        crs: Option<&Crs>,
        wish: &Wish,
        places: &[Xy],
        warnings: &mut Warnings,
    ) -> Result<Self> {
        let Some(globe) = crs.and_then(Crs::globe) else {
            let option = match wish {
                Wish::Auto | Wish::Plane => {
                    return Ok(Self { crs: crs.cloned(), surface: Surface::Own, distortion: 1.0 });
                }
                Wish::Sphere => "--metric sphere",
                Wish::NamedPlane(_) => "--plane-crs",
            };
            return Err(Failure::new(format!("{option} needs to know where on Earth the coordinates lie"))
                .cure("name their coordinate system with --input-crs"));
        };
        let is_map = globe.projection.as_ref().is_some_and(|projection| !projection.is_web_mercator);
        let sphere = |places: &[Xy]| (Surface::Sphere, distortion::of_sphere(globe.ellipsoid, places));
        let (surface, distortion) = match wish {
            Wish::NamedPlane(plane) => named_plane(crs, plane, places, warnings)?,
            Wish::Sphere => sphere(&canonical_degrees(globe, places)),
            Wish::Auto | Wish::Plane if is_map => (Surface::Own, distortion::of_projection(globe, places)),
            Wish::Auto | Wish::Plane => {
                let places = canonical_degrees(globe, places);
                let plane = LocalPlane::around(&places, globe.ellipsoid);
                let distortion = plane.distortion;
                let will_do = distortion <= ACCURATE || matches!(wish, Wish::Plane);
                if will_do { (Surface::Local(plane), distortion) } else { sphere(&places) }
            }
        };
        let space = Self { crs: crs.cloned(), surface, distortion };
        if distortion > TOLERABLE && space.metric() == Metric::Plane {
            warnings.push(format!(
                "{} has a distortion of {distortion:.3} over these points, so the stretch on the ground can \
                 be that many times larger; --metric sphere measures on the globe",
                space.name()
            ));
        }
        Ok(space)
    }

    pub(crate) fn crs(&self) -> Option<&Crs> {
        self.crs.as_ref()
    }

    pub(crate) fn metric(&self) -> Metric {
        if matches!(self.surface, Surface::Sphere) { Metric::Sphere } else { Metric::Plane }
    }

    /// The largest scale over the places divided by the smallest; 1 without a CRS.
    pub(crate) fn distortion(&self) -> f64 {
        self.distortion
    }

    /// Whether the engine works on the layer's own coordinates.
    pub(crate) fn is_own_plane(&self) -> bool {
        matches!(self.surface, Surface::Own)
    }

    /// Whether lengths can be given in metres.
    pub(crate) fn is_on_globe(&self) -> bool {
        self.globe().is_some()
    }

    /// The surface in words.
    pub(crate) fn name(&self) -> String {
        match (&self.surface, &self.crs) {
            (Surface::Own, None) => "the file's own plane (no CRS)".to_owned(),
            (Surface::Own, Some(crs)) | (Surface::Named(crs, _), _) => format!("the plane of {crs}"),
            (Surface::Local(LocalPlane { centre: [x, y], .. }), _) => {
                let (east, north) = (if *x < 0.0 { 'W' } else { 'E' }, if *y < 0.0 { 'S' } else { 'N' });
                format!("a stereographic plane centred on {:.2}°{north} {:.2}°{east}", y.abs(), x.abs())
            }
            (Surface::Sphere, _) => "the sphere".to_owned(),
        }
    }

    /// The size of the engine's unit of length, where it is known.
    pub(crate) fn metres_per_unit(&self) -> Option<f64> {
        let of_map = |globe: &Globe| globe.projection.as_ref().map(|projection| projection.metres_per_unit);
        match &self.surface {
            Surface::Own => of_map(self.globe()?),
            Surface::Named(plane, _) => of_map(plane.globe()?),
            Surface::Local(_) => Some(1.0),
            Surface::Sphere => self.globe().map(|globe| globe.ellipsoid.radius),
        }
    }

    /// The distance between two of the engine's points, in its units.
    pub(crate) fn distance(&self, a: Xy, b: Xy) -> f64 {
        if self.metric() == Metric::Plane {
            return (a[0] - b[0]).hypot(a[1] - b[1]);
        }
        let chord = difference(unit_vector(a), unit_vector(b));
        2.0 * (dot(chord, chord).sqrt() / 2.0).min(1.0).asin()
    }

    /// From the layer's coordinates to the engine's.
    pub(crate) fn project(&self, points: &[Xy]) -> Vec<Xy> {
        let Some(globe) = self.globe() else { return points.to_vec() };
        match &self.surface {
            Surface::Own => points.to_vec(),
            // A map would part the two spellings of a place on 180°, if only by rounding.
            Surface::Named(_, way) if globe.projection.is_none() => {
                way.forward(globe.coordinates(canonical_degrees(globe, points)))
            }
            Surface::Named(_, way) => way.forward(points.to_vec()),
            Surface::Local(plane) => {
                let mut points = canonical_degrees(globe, points);
                plane.project(&mut points);
                points
            }
            Surface::Sphere => {
                let (mut points, ellipsoid) = (canonical_degrees(globe, points), globe.ellipsoid);
                points.par_iter_mut().for_each(|[_, y]| *y = ellipsoid.conformal_latitude(*y));
                points
            }
        }
    }

    /// From the engine's coordinates to the layer's.
    pub(crate) fn unproject(&self, points: &[Xy]) -> Vec<Xy> {
        let Some(globe) = self.globe() else { return points.to_vec() };
        match &self.surface {
            Surface::Own => points.to_vec(),
            Surface::Named(_, way) => way.backward(points),
            Surface::Local(plane) => {
                let inverse = |mut points: Vec<Xy>| {
                    plane.unproject(&mut points);
                    globe.coordinates(points)
                };
                invert(points, |points| self.project(&points), inverse)
            }
            Surface::Sphere => {
                let ellipsoid = globe.ellipsoid;
                globe.coordinates(
                    points.par_iter().map(|&[x, y]| [x, ellipsoid.geodetic_latitude(y)]).collect(),
                )
            }
        }
    }

    fn globe(&self) -> Option<&Globe> {
        self.crs.as_ref()?.globe()
    }
}

fn named_plane(
    crs: Option<&Crs>,
    plane: &Crs,
    places: &[Xy],
    warnings: &mut Warnings,
) -> Result<(Surface, f64)> {
    let Some(map) = plane.globe().filter(|globe| globe.projection.is_some()) else {
        return Err(Failure::new(format!("{plane} is not a projected coordinate system"))
            .cure("give --plane-crs a projected one, or leave it out"));
    };
    let way = Reprojection::new(crs, Some(plane), &[], warnings)?;
    let mut samples =
        way.forward(distortion::sample(places).into_iter().map(|index| places[index]).collect());
    samples.retain(|&point| super::is_finite(point));
    let distortion = distortion::of_projection(map, &samples);
    Ok((if way.is_identity() { Surface::Own } else { Surface::Named(plane.clone(), way) }, distortion))
}

fn canonical_degrees(globe: &Globe, points: &[Xy]) -> Vec<Xy> {
    let mut places = globe.degrees(points);
    places.iter_mut().for_each(|place| *place = canonical(*place));
    places
}
