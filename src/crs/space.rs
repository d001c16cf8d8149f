//! The plane or sphere in which the engine measures, and the conversion of coordinates to it and back.

use std::sync::OnceLock;

use rayon::prelude::*;

use super::distortion::{self, Scale};
use super::ellipsoid::canonical;
use super::globe::Globe;
use super::grid_scale::GridScale;
use super::local_plane::LocalPlane;
use super::map_edge;
use super::reprojection::{Reprojection, invert};
use super::sample::{sample, spread};
use super::system::Crs;
use super::xy::{self, Xy};
use crate::failure::{Cure, Failure, Result, Warning, Warnings};
use crate::spanner::Metric;
use crate::sphere;

/// The most distortion for which a local plane is chosen over the sphere: 1.005, less the little by
/// which the scale can dip between the places and the centre, where it is measured.
const ACCURATE: f64 = 1.005 - 2e-5;
/// Above this distortion a plane draws a warning.
const TOLERABLE: f64 = 1.01;

/// Above this distortion barriers are refused.
const MOST_FOR_BARRIERS: f64 = 1.1;

const REPROJECT_RASTER: &str = "reproject the raster to longitude and latitude";

/// Where the user wants distances to be taken.
#[derive(Clone)]
pub(crate) enum MetricRequest {
    Auto,
    Plane,
    Sphere,
    NamedPlane(Crs),
}

/// Where distances are taken, for layers in one CRS.
pub(crate) struct Space {
    crs: Option<Crs>,
    surface: Surface,
    /// Over the places.
    distortion: f64,
    /// Over the routes too, once they are known.
    distortion_with_routes: OnceLock<f64>,
    /// Whether it is the plane of a raster.
    is_grid: bool,
}

enum Surface {
    /// The layer's coordinates as they are.
    Own,
    Local(LocalPlane),
    Named(Crs, Reprojection),
    /// The conformal sphere.
    Sphere,
    /// The layer's coordinates as they are, which a [`GridScale`] measures on the ground.
    Rows,
}

impl Space {
    fn new(crs: Option<&Crs>, surface: Surface, distortion: f64) -> Self {
        Self {
            crs: crs.cloned(),
            surface,
            distortion,
            distortion_with_routes: OnceLock::new(),
            is_grid: false,
        }
    }

    /// Chooses for the places between which distances count. `lines` are the vertices of any network
    /// that trips follow. They count only if the edge of the map runs between them.
    pub(crate) fn choose(
        crs: Option<&Crs>,
        request: &MetricRequest,
        places: &[Xy],
        lines: &[Xy],
        warnings: &mut Warnings,
    ) -> Result<Self> {
        let Some((crs, globe)) = crs.zip(crs.and_then(Crs::globe)) else {
            let surface = match request {
                MetricRequest::Auto | MetricRequest::Plane => {
                    return Ok(Self::new(crs, Surface::Own, 1.0));
                }
                MetricRequest::Sphere => "the sphere".to_owned(),
                MetricRequest::NamedPlane(plane) => format!("the plane of {plane}"),
            };
            let cause =
                format!("to measure on {surface}, it must be known where on Earth the coordinates lie");
            return Err(Failure::new(cause).cure(Cure::AssignCrs));
        };
        let on = |surface, distortion| Self::new(Some(crs), surface, distortion);
        let on_sphere = |degrees: &[Xy]| on(Surface::Sphere, distortion::of_sphere(globe.ellipsoid, degrees));
        let is_map = globe.projection.as_ref().is_some_and(|projection| !projection.is_web_mercator);
        let space = match request {
            MetricRequest::NamedPlane(plane) => Self::in_named_plane(crs, plane, places, warnings)?,
            MetricRequest::Sphere => on_sphere(&canonical_degrees(globe, places)),
            _ if is_map => on(Surface::Own, distortion::of_projection(globe, places)),
            _ => {
                let degrees = canonical_degrees(globe, places);
                let plane = LocalPlane::around(&degrees, globe.ellipsoid);
                let distortion = plane.distortion;
                let will_do = distortion <= ACCURATE || matches!(request, MetricRequest::Plane);
                if will_do { on(Surface::Local(plane), distortion) } else { on_sphere(&degrees) }
            }
        };

        if space.map_edge_runs_between(places, lines) {
            let cause = format!("the edge of the map runs between these points on {}", space.name());
            if matches!(request, MetricRequest::Auto) {
                warnings.push(format!("{cause}, so distances are taken on the sphere"));
                return Ok(on_sphere(&canonical_degrees(globe, places)));
            }
            let cause = format!("{cause}, so the stretch on the ground can be far larger");
            warnings.add(Warning::new(cause).cure(Cure::UseSphere));
        }
        space.warn_of_distortion(Cure::UseSphere, warnings);
        Ok(space)
    }

    /// A plane, as barriers need. A projected layer's own is given up for a local one if it will not do.
    pub(crate) fn plane(
        crs: Option<&Crs>,
        request: &MetricRequest,
        places: &[Xy],
        warnings: &mut Warnings,
    ) -> Result<Self> {
        let is_free = matches!(request, MetricRequest::Auto);
        let request =
            if let MetricRequest::NamedPlane(_) = request { request } else { &MetricRequest::Plane };
        // Its warnings would offer the sphere.
        let mut space = Self::choose(crs, request, places, &[], &mut Warnings::default())?;
        let will_do =
            |space: &Self| space.distortion <= MOST_FOR_BARRIERS && !space.map_edge_runs_between(places, &[]);
        if let Some(globe) = crs.and_then(Crs::globe).filter(|_| is_free && !will_do(&space)) {
            let plane = LocalPlane::around(&canonical_degrees(globe, places), globe.ellipsoid);
            (space.distortion, space.surface) = (plane.distortion, Surface::Local(plane));
        }
        if !will_do(&space) {
            let fault = match space.distortion <= MOST_FOR_BARRIERS {
                true => "the edge of the map runs between these points".to_owned(),
                false => format!(
                    "these points are too far apart for that: the distortion is {:.2}, above {MOST_FOR_BARRIERS},",
                    space.distortion
                ),
            };
            return Err(Failure::new(format!("barriers need a plane, but {fault} on {}", space.name()))
                .cure("take the points one region at a time, each up to about 7,000 km across")
                .or_cure(Cure::NameSuitablePlane));
        }
        space.warn_of_distortion("a smaller region has less".into(), warnings);
        Ok(space)
    }

    /// The coordinates of a raster, which are the only ones that its cells can be measured in.
    pub(crate) fn of_grid(crs: Option<&Crs>, places: &[Xy], warnings: &mut Warnings) -> Self {
        let (surface, distortion) = match crs.and_then(Crs::globe) {
            None => (Surface::Own, 1.0),
            Some(_) if GridScale::of(crs).varies_by_row() => (Surface::Rows, 1.0),
            Some(globe) => (Surface::Own, distortion::of_grid(globe, places)),
        };
        let space = Self { is_grid: true, ..Self::new(crs, surface, distortion) };
        space.warn_of_distortion(REPROJECT_RASTER.into(), warnings);
        space
    }

    fn warn_of_distortion(&self, cure: Cure, warnings: &mut Warnings) {
        if self.distortion > TOLERABLE && self.metric() == Metric::Plane {
            let cause = format!(
                "{} has a distortion of {:.3} over these points, so the stretch on the ground can be that \
                 many times larger",
                self.name(),
                self.distortion
            );
            warnings.add(Warning::new(cause).cure(cure));
        }
    }

    /// Makes the distortion cover some routes in a plane, and gives a warning if they make it notably worse.
    pub(crate) fn add_distortion_along<'a>(&self, routes: impl Iterator<Item = &'a [Xy]>) -> Option<Warning> {
        let globe = self.globe().filter(|_| !matches!(self.surface, Surface::Rows | Surface::Sphere))?;
        let mut segments: Vec<_> =
            routes.flat_map(|route| route.windows(2)).map(|ends| [ends[0], ends[1]]).collect();
        let mut spots = sample(segments.as_flattened(), distortion::SAMPLE_SIDE);
        // The scale may be at its worst inside a long segment, or on the great circle that a route should follow.
        segments.sort_unstable_by(|a, b| xy::distance(b[0], b[1]).total_cmp(&xy::distance(a[0], a[1])));
        segments.truncate(distortion::SAMPLE_SIDE.pow(2));
        let places = globe.degrees(&self.unproject(segments.as_flattened()));
        let arcs = places.chunks_exact(2).flat_map(|ends| quarters([ends[0], ends[1]], sphere::halfway));
        spots.extend(self.project(&globe.coordinates(arcs.collect())));
        spots.extend(segments.into_iter().flat_map(|ends| quarters(ends, |a, b| Some(xy::midpoint(a, b)))));
        spots.retain(|&spot| xy::is_finite(spot));

        let nominal = globe.metres_per_unit().filter(|_| self.is_grid).map(Scale::uniform);
        let along = distortion::of_scales(self.scales(&spots)?.into_iter().chain(nominal));
        // Differences in the last digits come from taking other samples.
        let found = *self
            .distortion_with_routes
            .get_or_init(|| if along > 1.0001 * self.distortion { along } else { self.distortion });
        let cause = format!(
            "{} has a distortion of {found:.3} along the routes, so the stretch on the ground can be that many times larger",
            self.name()
        );
        let cure = if self.is_grid { REPROJECT_RASTER.into() } else { Cure::NameSuitablePlane };
        (found > TOLERABLE && found > self.distortion + 0.001).then(|| Warning::new(cause).cure(cure))
    }

    fn in_named_plane(crs: &Crs, plane: &Crs, places: &[Xy], warnings: &mut Warnings) -> Result<Self> {
        let Some(map) = plane.globe().filter(|globe| globe.projection.is_some()) else {
            let cause = format!("{plane} is not a projected coordinate system");
            return Err(Failure::new(cause).cure(Cure::UseProjectedPlane));
        };
        // A missing datum shift moves all points alike, so it needs no warning here.
        let reprojection = Reprojection::new(Some(crs), Some(plane), &[], warnings)?;
        let mut samples = reprojection.forward(sample(places, distortion::SAMPLE_SIDE));
        samples.retain(|&point| xy::is_finite(point));
        let distortion = distortion::of_projection(map, &samples);
        let surface = if reprojection.is_identity() {
            Surface::Own
        } else {
            Surface::Named(plane.clone(), reprojection)
        };
        Ok(Self::new(Some(crs), surface, distortion))
    }

    fn map_edge_runs_between(&self, places: &[Xy], lines: &[Xy]) -> bool {
        let Some(map) = self.map() else { return false };
        let both = [places, lines].map(|points| spread(points, distortion::SAMPLE_SIDE)).concat();
        let mut on_map = self.project(&both);
        on_map.retain(|&point| xy::is_finite(point));
        map_edge::runs_between(map, &on_map)
    }

    pub(crate) fn crs(&self) -> Option<&Crs> {
        self.crs.as_ref()
    }

    pub(crate) fn metric(&self) -> Metric {
        if matches!(self.surface, Surface::Sphere) { Metric::Sphere } else { Metric::Plane }
    }

    /// The largest scale over the places and any routes, divided by the smallest; 1 without a CRS.
    pub(crate) fn distortion(&self) -> f64 {
        *self.distortion_with_routes.get().unwrap_or(&self.distortion)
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
            (Surface::Rows, _) => "the ellipsoid, row by row".to_owned(),
        }
    }

    /// The metres on the ground in the engine's unit of length, at each of its points, if that is known.
    pub(crate) fn scales(&self, points: &[Xy]) -> Option<Vec<Scale>> {
        let ellipsoid = self.globe()?.ellipsoid;
        let (scales, nominal) = match &self.surface {
            Surface::Own | Surface::Named(..) => {
                (distortion::scales_of_map(self.map()?, points), self.map()?.metres_per_unit()?)
            }
            Surface::Local(plane) => {
                (distortion::scales(points, 1.0, ellipsoid, |corners| plane.unproject(corners.to_vec())), 1.0)
            }
            Surface::Rows => {
                let scale = GridScale::of(self.crs.as_ref());
                return Some(points.iter().map(|&[_, y]| Scale::along_axes(scale.at(y))).collect());
            }
            Surface::Sphere => {
                let radian =
                    |y: f64| ellipsoid.radius / ellipsoid.parallel(ellipsoid.geodetic_latitude(y)).scale;
                return Some(points.par_iter().map(|&[_, y]| Scale::uniform(radian(y))).collect());
            }
        };
        Some(scales.into_iter().map(|scale| scale.unwrap_or(Scale::uniform(nominal))).collect())
    }

    /// The distance between two of the engine's points, in its units.
    pub(crate) fn distance(&self, a: Xy, b: Xy) -> f64 {
        if self.metric() == Metric::Plane { xy::distance(a, b) } else { sphere::angle(a, b) }
    }

    /// The middle of a straight line in the plane. On a raster round the globe, the line may cross the seam.
    pub(super) fn midpoint(&self, a: Xy, b: Xy) -> Xy {
        let is_grid = matches!(self.surface, Surface::Rows);
        xy::midpoint(a, if is_grid { GridScale::of(self.crs.as_ref()).nearest_turn(b, a[0]) } else { b })
    }

    /// From the layer's coordinates to the engine's.
    pub(crate) fn project(&self, points: &[Xy]) -> Vec<Xy> {
        let Some(globe) = self.globe() else { return points.to_vec() };
        match &self.surface {
            Surface::Own | Surface::Rows => points.to_vec(),
            // 180° east and 180° west are one place, which a map would show as two, if only by rounding.
            Surface::Named(_, reprojection) if globe.projection.is_none() => {
                reprojection.forward(globe.coordinates(canonical_degrees(globe, points)))
            }
            Surface::Named(_, reprojection) => reprojection.forward(points.to_vec()),
            Surface::Local(plane) => plane.project(canonical_degrees(globe, points)),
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
            // A raster may run on beyond 180°.
            Surface::Rows if globe.projection.is_none() => globe.coordinates(globe.degrees(points)),
            Surface::Rows => {
                let scale = GridScale::of(self.crs.as_ref());
                points.iter().map(|&point| scale.on_map(point)).collect()
            }
            Surface::Named(_, reprojection) => reprojection.backward(points),
            Surface::Local(plane) => {
                let inverse = |points| globe.coordinates(plane.unproject(points));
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

    /// The projected CRS in whose plane the engine works, if there is one.
    fn map(&self) -> Option<&Globe> {
        match &self.surface {
            Surface::Own => self.globe(),
            Surface::Named(plane, _) => plane.globe(),
            Surface::Local(_) | Surface::Sphere | Surface::Rows => None,
        }
    }
}

/// The three spots that part the way between two ends into quarters.
fn quarters([a, b]: [Xy; 2], halfway: impl Fn(Xy, Xy) -> Option<Xy>) -> impl Iterator<Item = Xy> {
    let spots = halfway(a, b).map(|middle| [halfway(a, middle), Some(middle), halfway(middle, b)]);
    spots.into_iter().flatten().flatten()
}

fn canonical_degrees(globe: &Globe, points: &[Xy]) -> Vec<Xy> {
    let mut places = globe.degrees(points);
    places.iter_mut().for_each(|place| *place = canonical(*place));
    places
}
