//! A coordinate reference system: what kind it is, how files spell it, and the way to degrees.

use std::cell::OnceCell;
use std::fmt;
use std::rc::Rc;

use super::Xy;
use super::binding::{Class, Dialect, Direction, Object};
use super::ellipsoid::Ellipsoid;
use crate::failure::{Failure, Result};
use crate::layer::CrsLabel;

/// A horizontal CRS. Cloning is cheap.
#[derive(Clone)]
pub(crate) struct Crs(Rc<Parts>);

struct Parts {
    /// With any shift to WGS 84 that the definition attached.
    whole: Object,
    bare: Object,
    /// None for a site grid, which is not tied to the Earth.
    globe: Option<Globe>,
    code: OnceCell<Option<String>>,
}

/// How a CRS lies on its ellipsoid.
pub(super) struct Globe {
    pub(super) ellipsoid: Ellipsoid,
    /// The longitude in the middle of the map, which is torn 180° from there.
    pub(super) central_meridian: f64,
    /// The size of the unit of longitude and latitude: 0.9 for grads.
    degrees_per_unit: f64,
    pub(super) projection: Option<Projection>,
}

pub(super) struct Projection {
    pub(super) metres_per_unit: f64,
    pub(super) is_web_mercator: bool,
    to_geodetic: Object,
}

impl Crs {
    /// Reads an authority code, a bare EPSG number, WKT of any dialect, PROJJSON or a PROJ string.
    pub(crate) fn parse(text: &str) -> Result<Self> {
        let text = text.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}' || c == '\0');
        let unknown = || Failure::new(format!("unknown coordinate system \"{}\"", excerpt(text)));
        let object = create(text).ok_or_else(unknown)?;
        let name = object.name().unwrap_or_else(|| excerpt(text));
        let is_code = !text.contains(['[', '{', '=']);
        Self::from_object(object, is_code).ok_or_else(|| {
            Failure::new(format!("\"{name}\" is neither a geographic nor a projected coordinate system"))
        })
    }

    /// The CRS that a file declares.
    pub(crate) fn from_label(label: &CrsLabel) -> Result<Self> {
        match (&label.code, &label.definition) {
            (Some(code), Some(definition)) => Self::parse(code).or_else(|_| Self::parse(definition)),
            (Some(text), None) | (None, Some(text)) => Self::parse(text),
            (None, None) => Err(Failure::new("the coordinate system has no definition")),
        }
    }

    fn from_object(object: Object, is_code: bool) -> Option<Self> {
        let whole = object.horizontal()?;
        let bare = whole.unbound()?.horizontal()?;
        let globe = match bare.class() {
            Class::Engineering => None,
            Class::Geographic | Class::Projected => Some(Globe::of(&bare)?),
            _ => return None,
        };
        // A code inside WKT is only a claim: people edit the parameters and leave it there.
        let code = bare.code().filter(|_| is_code).map_or_else(OnceCell::new, |code| Some(code).into());
        Some(Self(Rc::new(Parts { whole, bare, globe, code })))
    }

    /// Every spelling that a writer may need.
    pub(crate) fn label(&self) -> CrsLabel {
        if self.code() == Some("OGC:CRS84")
            && let Ok(usual) = Self::parse("EPSG:4326")
        {
            return usual.label();
        }
        CrsLabel { code: self.code().map(str::to_owned), ..self.label_without_code() }
    }

    /// All that a .prj needs. Finding a code can take a search of PROJ's whole database.
    pub(crate) fn label_without_code(&self) -> CrsLabel {
        let Parts { whole, bare, .. } = &*self.0;
        let definition = whole.wkt(Dialect::Wkt1).or_else(|| whole.wkt(Dialect::Wkt2));
        CrsLabel {
            code: None,
            esri_wkt: bare.wkt(Dialect::Esri).or_else(|| definition.clone()),
            definition,
            name: bare.name(),
            geographic: self.is_geographic(),
        }
    }

    fn code(&self) -> Option<&str> {
        let identify = || {
            // A code would lose the range of longitudes from 0 to 360.
            if self.globe()?.projection.is_none() && self.globe()?.central_meridian != 0.0 {
                return None;
            }
            [c"EPSG", c"ESRI", c"OGC"].into_iter().find_map(|authority| self.0.bare.identify(authority))
        };
        self.0.code.get_or_init(identify).as_deref()
    }

    /// Whether coordinates are longitude and latitude.
    pub(crate) fn is_geographic(&self) -> bool {
        self.globe().is_some_and(|globe| globe.projection.is_none())
    }

    /// Whether coordinates stand for places on the globe, unlike those of a site grid.
    pub(crate) fn is_on_globe(&self) -> bool {
        self.globe().is_some()
    }

    /// Whether the two give every place the same coordinates.
    pub(crate) fn is_same(&self, other: &Self) -> bool {
        let outline = |crs: &Self| (crs.is_geographic(), crs.globe().map(|globe| globe.central_meridian));
        let has_same_code = || self.code().is_some() && self.code() == other.code();
        Rc::ptr_eq(&self.0, &other.0)
            || (outline(self) == outline(other)
                && (self.0.bare.is_equivalent(&other.0.bare) || has_same_code()))
    }

    /// The metres in a unit, if this is a map that shows these points about as they are: north
    /// up, east to the right, and not in Web Mercator.
    pub(crate) fn upright_unit(&self, points: &[Xy]) -> Option<f64> {
        let globe = self.globe()?;
        let unit =
            globe.projection.as_ref().filter(|projection| !projection.is_web_mercator)?.metres_per_unit;
        let [x, y] =
            [0, 1].map(|axis| points.iter().map(|point| point[axis]).sum::<f64>() / points.len() as f64);
        let places = globe.degrees(&[[x, y], [x + 1.0 / unit, y], [x, y + 1.0 / unit]]);
        let [middle, right, up] = [places[0], places[1], places[2]];
        let tilt = ((up[0] - middle[0]) * middle[1].to_radians().cos()).atan2(up[1] - middle[1]);
        (right[0] > middle[0] && tilt.to_degrees().abs() < 10.0).then_some(unit)
    }

    /// Longitudes from Greenwich and latitudes, in degrees. A site grid's points stay as they are.
    pub(crate) fn degrees_from_greenwich(&self, points: &[Xy]) -> Vec<Xy> {
        let Some(globe) = self.globe() else { return points.to_vec() };
        let prime_meridian = self.0.bare.prime_meridian().unwrap_or(0.0);
        let mut places = globe.degrees(points);
        for [longitude, _] in &mut places {
            *longitude += prime_meridian;
            if longitude.abs() > 180.0 {
                *longitude -= 360f64.copysign(*longitude);
            }
        }
        places
    }

    pub(super) fn globe(&self) -> Option<&Globe> {
        self.0.globe.as_ref()
    }

    pub(super) fn object(&self) -> &Object {
        &self.0.whole
    }
}

impl fmt::Display for Crs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = self.0.bare.name().filter(|name| name != "unknown");
        f.write_str(&name.or_else(|| self.0.bare.proj_string()).unwrap_or_else(|| "a custom CRS".to_owned()))
    }
}

impl Globe {
    fn of(crs: &Object) -> Option<Self> {
        let recipe = crs.proj_string().unwrap_or_default();
        let parameter = |key: &str| recipe.split(' ').find_map(|word| word.strip_prefix(key));
        let angle = |key: &str| parameter(key).and_then(|value| value.parse::<f64>().ok());
        let (major, minor) = crs.radii()?;
        let mut ellipsoid = Ellipsoid::new(major, (major - minor) / major);
        if crs.class() == Class::Geographic {
            let central_meridian = angle("+lon_wrap=").unwrap_or(0.0);
            return Some(Self {
                ellipsoid,
                central_meridian,
                degrees_per_unit: degrees(crs)?,
                projection: None,
            });
        }

        // Before it had a method of its own, Web Mercator was spelt as Mercator on a sphere. Its
        // latitudes are those of WGS 84 all the same.
        let radius = angle("+R=").or(angle("+b="));
        let is_web_mercator = parameter("+proj=") == Some("webmerc")
            || (parameter("+proj=") == Some("merc") && radius == Some(Ellipsoid::WGS84_RADIUS));
        if is_web_mercator {
            ellipsoid = Ellipsoid::wgs84();
        }
        let geodetic = crs.geodetic().filter(|geodetic| geodetic.class() == Class::Geographic)?;
        let to_geodetic = crs.transformation_to(&geodetic)?;
        let of_zone = angle("+zone=").map(|zone| 6.0 * zone - 183.0);
        Some(Self {
            ellipsoid,
            central_meridian: angle("+lon_0=").or(of_zone).unwrap_or(0.0),
            degrees_per_unit: degrees(&geodetic)?,
            projection: Some(Projection { metres_per_unit: crs.unit()?, is_web_mercator, to_geodetic }),
        })
    }

    /// Longitudes and latitudes in degrees, on the CRS's own datum and from its own prime meridian.
    pub(super) fn degrees(&self, points: &[Xy]) -> Vec<Xy> {
        let mut points = points.to_vec();
        if let Some(projection) = &self.projection {
            projection.to_geodetic.transform(Direction::Forward, &mut points);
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
            projection.to_geodetic.transform(Direction::Inverse, &mut points);
        }
        points
    }

    /// A longitude from -180 at the map's left edge to 180 at its right.
    pub(super) fn east_of_centre(&self, longitude: f64) -> f64 {
        let east = longitude - self.central_meridian;
        if east.abs() > 180.0 + ROUNDING { east - 360.0 * (east / 360.0).round() } else { east }
    }
}

/// How far past 180° or a pole rounding may have pushed an angle, in degrees: a tenth of a millimetre.
pub(super) const ROUNDING: f64 = 1e-9;

fn degrees(geographic: &Object) -> Option<f64> {
    // Files give the degree and the grad to 15 digits or fewer.
    let size = geographic.unit()?.to_degrees();
    Some([1.0, 0.9].into_iter().find(|usual| (size - usual).abs() < 1e-6).unwrap_or(size))
}

fn create(text: &str) -> Option<Object> {
    if !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit()) {
        return Object::parse(&format!("EPSG:{text}")).or_else(|| Object::parse(&format!("ESRI:{text}")));
    }
    if text.contains(['[', '{']) {
        return Object::parse(text);
    }
    if text.contains('=') {
        return Object::parse(&if text.contains("type=crs") {
            text.to_owned()
        } else {
            format!("{text} +type=crs")
        });
    }
    // PROJ takes other text for a part of a name, so that "foo" finds Amersfoort.
    let letters = |name: &str| name.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
    match letters(text).as_str() {
        "" => None,
        "wgs84" | "crs84" => Object::parse("EPSG:4326"),
        wanted => Object::parse(text).filter(|found| {
            let by_code = text.split_once(':').is_some_and(|(authority, _)| authority.len() > 2);
            by_code || found.name().is_some_and(|name| letters(&name) == wanted)
        }),
    }
}

fn excerpt(text: &str) -> String {
    let mut start: String = text.chars().take(60).map(|c| if c.is_control() { ' ' } else { c }).collect();
    if text.chars().nth(60).is_some() {
        start.push('…');
    }
    start
}

#[cfg(test)]
mod tests {
    use super::*;

    fn code(text: &str) -> Option<String> {
        Crs::parse(text).unwrap().label().code
    }

    #[test]
    fn every_spelling_finds_its_code() {
        let esri = Crs::parse("EPSG:25832").unwrap().label().esri_wkt.unwrap();
        for text in ["25832", "epsg:25832", "urn:ogc:def:crs:EPSG::25832", "EPSG:25832+7837"] {
            assert_eq!(code(text).as_deref(), Some("EPSG:25832"), "{text}");
        }
        assert_eq!(code(&format!("\u{feff}{esri}\r\n")).as_deref(), Some("EPSG:25832"));
        for text in ["WGS84", "OGC:CRS84", "EPSG:4979", "+proj=longlat +datum=WGS84"] {
            assert_eq!(code(text).as_deref(), Some("EPSG:4326"), "{text}");
        }
    }

    #[test]
    fn edited_wkt_loses_the_code_it_claims() {
        let wkt = Crs::parse("EPSG:25832").unwrap().label().definition.unwrap();
        assert_eq!(code(&wkt.replace("500000", "123456")), None);
    }

    #[test]
    fn an_ellipsoid_alone_names_no_datum() {
        assert_eq!(code("+proj=utm +zone=31 +ellps=intl"), None);
        assert_eq!(code("+proj=utm +zone=31 +datum=WGS84").as_deref(), Some("EPSG:32631"));
    }

    #[test]
    fn what_is_no_map_is_refused() {
        for text in ["", "foo", "EPSG:99999", "EPSG:4978", "EPSG:5703", "+proj=nonsense", "PROJCS[", "a\0b"] {
            assert!(Crs::parse(text).is_err(), "{text}");
        }
    }

    #[test]
    fn web_mercator_is_known_in_every_spelling() {
        let is_web =
            |text| Crs::parse(text).unwrap().globe().unwrap().projection.as_ref().unwrap().is_web_mercator;
        for text in
            ["3857", "3785", "900913", "ESRI:102100", "+proj=merc +a=6378137 +b=6378137 +nadgrids=@null"]
        {
            assert!(is_web(text), "{text}");
        }
        assert!(!is_web("3395"));
    }
}
