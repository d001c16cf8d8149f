//! A coordinate reference system: what kind it is, and how files spell it.

use std::fmt;
use std::sync::{Arc, OnceLock};

use super::binding::{self, Dialect};
use super::description::{Class, Description};
use super::globe::Globe;
use super::sample::sample;
use super::xy::Xy;
use super::{distortion, map_edge};
use crate::failure::{Failure, Result};
use crate::layer::CrsLabel;

/// A horizontal CRS. Cloning is cheap.
#[derive(Clone)]
pub(crate) struct Crs(Arc<Parts>);

struct Parts {
    /// The definition, with any shift to WGS 84 that is attached to it.
    whole: String,
    /// The same without that shift.
    bare: String,
    name: Option<String>,
    /// None for a site grid, which is not tied to the Earth.
    globe: Option<Globe>,
    code: OnceLock<Option<String>>,
}

impl Crs {
    /// Reads an authority code, a bare EPSG number, WKT of any dialect, PROJJSON or a PROJ string.
    pub(crate) fn parse(text: &str) -> Result<Self> {
        let text = text.trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}' || c == '\0');
        let unknown = || Failure::new(format!("unknown coordinate system \"{}\"", excerpt(text)));
        let description = describe(text).ok_or_else(unknown)?;
        let name = description.name().map_or_else(|| excerpt(text), str::to_owned);
        Self::from_description(description).ok_or_else(|| {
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

    /// The same map with coordinates in a unit of so many metres, unless that is its own unit.
    pub(crate) fn in_other_unit(&self, metres: f64) -> Option<Self> {
        self.globe()?.metres_per_unit().filter(|own| (own / metres - 1.0).abs() > 1e-9)?;
        Self::from_description(Description::new(&self.0.bare)?.in_unit(metres)?)
    }

    fn from_description(description: Description) -> Option<Self> {
        let is_code = description.is_from_code();
        let whole = description.horizontal()?;
        let bare = whole.unbound().horizontal()?;
        let globe = match bare.class() {
            Class::Engineering => None,
            Class::Geographic | Class::Projected => Some(Globe::of(&bare)?),
            Class::Other => return None,
        };
        // A code inside WKT is only a claim: people edit the parameters and leave it there.
        let code = bare.code().filter(|_| is_code).map_or_else(OnceLock::new, |code| Some(code).into());
        let name = bare.name().map(str::to_owned);
        Some(Self(Arc::new(Parts { whole: whole.definition, bare: bare.definition, name, globe, code })))
    }

    /// The text from which PROJ makes this CRS.
    pub(crate) fn definition(&self) -> &str {
        &self.0.whole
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

    /// The label with PROJJSON too. That of a registered CRS is the registry's, which has the code in it.
    pub(crate) fn label_with_projjson(&self) -> CrsLabel {
        let label = self.label();
        let described =
            label.code.as_deref().and_then(Description::new).or_else(|| Description::new(&self.0.whole));
        CrsLabel { projjson: described.map(|description| description.projjson()), ..label }
    }

    /// All that a .prj needs. Finding a code can take a search of PROJ's whole database.
    pub(crate) fn label_without_code(&self) -> CrsLabel {
        let Parts { whole, bare, name, .. } = &*self.0;
        let definition =
            binding::export(whole, Dialect::Wkt1).or_else(|| binding::export(whole, Dialect::Wkt2));
        CrsLabel {
            code: None,
            esri_wkt: binding::export(bare, Dialect::Esri).or_else(|| definition.clone()),
            definition,
            projjson: None,
            name: name.clone(),
            geographic: self.is_geographic(),
        }
    }

    fn code(&self) -> Option<&str> {
        let identify = || {
            // A code would lose the range of longitudes from 0 to 360.
            if self.globe()?.projection.is_none() && self.globe()?.central_meridian != 0.0 {
                return None;
            }
            binding::identify(&self.0.bare)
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
        self.0.bare == other.0.bare
            || (outline(self) == outline(other)
                && (binding::are_equivalent(&self.0.bare, &other.0.bare) || has_same_code()))
    }

    /// The indices of the points that are nowhere on Earth in this CRS.
    pub(crate) fn impossible(&self, points: &[Xy]) -> Vec<usize> {
        let holds = self.globe().map(|globe| globe.holds(points)).unwrap_or_default();
        (0..holds.len()).filter(|&index| !holds[index]).collect()
    }

    /// Whether all points are somewhere on Earth. On a map only a sample is tried, with the outermost points.
    pub(crate) fn seems_to_hold(&self, points: &[Xy]) -> bool {
        match self.is_geographic() {
            true => self.impossible(points).is_empty(),
            false => self.impossible(&sample(points, distortion::SAMPLE_SIDE)).is_empty(),
        }
    }

    /// The metres on the ground in a unit of x amid these points, if this map shows them about as they are:
    /// north up, east to the right, on one side of its edge, and not in Web Mercator.
    pub(crate) fn upright_unit(&self, points: &[Xy]) -> Option<f64> {
        let globe = self.globe()?;
        let unit =
            globe.projection.as_ref().filter(|projection| !projection.is_web_mercator)?.metres_per_unit;
        let [x, y] =
            [0, 1].map(|axis| points.iter().map(|point| point[axis]).sum::<f64>() / points.len() as f64);
        let places = globe.degrees(&[[x, y], [x + 1.0 / unit, y], [x, y + 1.0 / unit]]);
        let [middle, right, up] = [places[0], places[1], places[2]];
        let tilt = ((up[0] - middle[0]) * middle[1].to_radians().cos()).atan2(up[1] - middle[1]);
        let is_upright = right[0] > middle[0] && tilt.to_degrees().abs() < 10.0;
        let on_ground = distortion::scales_of_map(globe, &[[x, y]])[0]?.along_x();
        // A national grid is true to well within a percent, and its users expect its own metres.
        let metres = if (on_ground / unit - 1.0).abs() < 0.01 { unit } else { on_ground };
        (is_upright && !map_edge::runs_between(globe, points)).then_some(metres)
    }

    /// Longitudes from Greenwich and latitudes, in degrees. A site grid's points stay as they are.
    pub(crate) fn degrees_from_greenwich(&self, points: &[Xy]) -> Vec<Xy> {
        let Some(globe) = self.globe() else { return points.to_vec() };
        let mut places = globe.degrees(points);
        for [longitude, _] in &mut places {
            *longitude += globe.prime_meridian;
            if longitude.abs() > 180.0 {
                *longitude -= 360f64.copysign(*longitude);
            }
        }
        places
    }

    /// The inverse of [`Self::degrees_from_greenwich`].
    pub(crate) fn coordinates_of(&self, degrees: &[Xy]) -> Vec<Xy> {
        let Some(globe) = self.globe() else { return degrees.to_vec() };
        globe.coordinates(degrees.iter().map(|&[x, y]| [x - globe.prime_meridian, y]).collect())
    }

    pub(super) fn globe(&self) -> Option<&Globe> {
        self.0.globe.as_ref()
    }
}

impl fmt::Display for Crs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = self.0.name.clone().filter(|name| name != "unknown");
        f.write_str(
            &name
                .or_else(|| binding::export(&self.0.bare, Dialect::ProjString))
                .unwrap_or_else(|| "a custom CRS".to_owned()),
        )
    }
}

fn describe(text: &str) -> Option<Description> {
    if !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit()) {
        return Description::new(&format!("EPSG:{text}"))
            .or_else(|| Description::new(&format!("ESRI:{text}")));
    }
    if text.contains(['[', '{']) {
        return Description::new(text);
    }
    if text.contains('=') {
        return Description::new(&if text.contains("type=crs") {
            text.to_owned()
        } else {
            format!("{text} +type=crs")
        });
    }
    // PROJ takes other text for a part of a name, so that "foo" finds Amersfoort.
    let letters = |name: &str| name.to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
    match letters(text).as_str() {
        "" => None,
        "wgs84" | "crs84" => Description::new("EPSG:4326"),
        wanted => Description::new(text).filter(|found| {
            let by_code = text.split_once(':').is_some_and(|(authority, _)| authority.len() > 2);
            by_code || found.name().is_some_and(|name| letters(name) == wanted)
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
    fn threads_may_make_share_and_drop_systems_at_once() {
        let shared = Crs::parse("+proj=ortho +lat_0=50 +datum=WGS84").unwrap();
        let work = || {
            for _ in 0..10 {
                // The second point is off the map, and a failure changes PROJ's shared state.
                assert_eq!(shared.impossible(&[[0.0, 0.0], [9e6, 0.0]].repeat(500)).len(), 500);
                let own = std::thread::spawn(|| Crs::parse("EPSG:32632").unwrap()).join().unwrap();
                assert!((own.degrees_from_greenwich(&[[5e5, 0.0]])[0][0] - 9.0).abs() < 1e-12);
            }
        };
        std::thread::scope(|scope| (0..4).for_each(|_| drop(scope.spawn(work))));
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
