//! The parts of a CRS, read from PROJ's description of it in PROJJSON.

use std::f64::consts::PI;

use proj::Proj;
use serde_json::Value;

use super::binding::{self, SharedProj};
use super::ellipsoid::Ellipsoid;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Class {
    Geographic,
    Projected,
    Engineering,
    Other,
}

#[derive(Clone)]
pub(super) struct Description {
    /// The text from which PROJ makes this CRS.
    pub(super) definition: String,
    json: Value,
}

impl Description {
    /// Reads a code, WKT, PROJJSON or a PROJ string.
    pub(super) fn new(definition: &str) -> Option<Self> {
        let crs = SharedProj::new(|| Proj::new(definition).ok())?;
        let json = crs.with(|crs| crs.to_projjson(Some(false), None, None).ok())?;
        Some(Self { definition: definition.to_owned(), json: serde_json::from_str(&json).ok()? })
    }

    fn of_part(json: &Value) -> Self {
        Self { definition: json.to_string(), json: json.clone() }
    }

    pub(super) fn projjson(&self) -> String {
        self.json.to_string()
    }

    pub(super) fn class(&self) -> Class {
        match self.json["type"].as_str().unwrap_or_default().trim_start_matches("Derived") {
            "GeographicCRS" => Class::Geographic,
            "ProjectedCRS" => Class::Projected,
            "EngineeringCRS" => Class::Engineering,
            _ => Class::Other,
        }
    }

    pub(super) fn name(&self) -> Option<&str> {
        self.json.get("source_crs").unwrap_or(&self.json)["name"].as_str()
    }

    /// Authority and code, if the CRS carries them.
    pub(super) fn code(&self) -> Option<String> {
        let id = self.json.get("id").unwrap_or(&self.json["ids"][0]);
        let code = id["code"].as_str().map_or_else(|| id["code"].to_string(), str::to_owned);
        Some(format!("{}:{code}", id["authority"].as_str()?))
    }

    /// Whether the CRS was looked up in PROJ's database, and not spelled out.
    pub(super) fn is_from_code(&self) -> bool {
        !self.definition.contains(['[', '{', '='])
    }

    /// The CRS without heights.
    pub(super) fn horizontal(self) -> Option<Self> {
        let has_heights = self.json["type"] == "CompoundCRS" || !self.axis(2).is_null();
        if !has_heights {
            return Some(self);
        }
        let part = Self::new(&binding::horizontal(&self.definition)?)?;
        // The part of a registered CRS is registered too, and its entry also has the codes of its datum and units.
        let registered = part.code().filter(|_| self.is_from_code()).and_then(|code| Self::new(&code));
        Some(registered.unwrap_or(part))
    }

    /// The CRS without any shift to WGS 84 that is attached to it.
    pub(super) fn unbound(&self) -> Self {
        if self.json["type"] == "BoundCRS" { Self::of_part(&self.json["source_crs"]) } else { self.clone() }
    }

    /// The longitude and latitude that a projected CRS is made from.
    pub(super) fn geographic_base(&self) -> Option<Self> {
        self.bases().map(Self::of_part).find(|base| base.class() == Class::Geographic)
    }

    /// The size of the first axis's unit, in metres or radians.
    pub(super) fn unit(&self) -> Option<f64> {
        size_of_unit(&self.axis(0)["unit"]).filter(|size| *size > 0.0)
    }

    /// A projected CRS with coordinates in a unit of so many metres. Its parameters keep their own units.
    pub(super) fn in_unit(&self, metres: f64) -> Option<Self> {
        let mut json = self.json.clone();
        let name = if (metres - 0.3048).abs() < 1e-9 {
            "foot"
        } else if (metres - 1200.0 / 3937.0).abs() < 1e-9 {
            "US survey foot"
        } else if metres == 1.0 {
            "metre"
        } else {
            "unknown"
        };
        for axis in json.get_mut("coordinate_system")?.get_mut("axis")?.as_array_mut()? {
            axis["unit"] =
                serde_json::json!({"type": "LinearUnit", "name": name, "conversion_factor": metres});
        }
        json["name"] = format!("{} (in {name})", self.name()?).into();
        json.as_object_mut()?.retain(|key, _| key != "id" && key != "ids");
        Self::new(&json.to_string())
    }

    pub(super) fn ellipsoid(&self) -> Option<Ellipsoid> {
        let shape = &self.datum()?["ellipsoid"];
        let metres = |key: &str| measure(&shape[key], 1.0);
        let major = metres("semi_major_axis").or(metres("radius"))?;
        let minor = match shape["inverse_flattening"].as_f64().filter(|inverse| *inverse != 0.0) {
            Some(inverse) => (1.0 - 1.0 / inverse) * major,
            None => metres("semi_minor_axis").unwrap_or(major),
        };
        (minor > 0.0 && minor <= major).then(|| Ellipsoid::new(major, (major - minor) / major))
    }

    /// Degrees east of Greenwich.
    pub(super) fn prime_meridian(&self) -> f64 {
        let radians = self.datum().and_then(|datum| measure(&datum["prime_meridian"]["longitude"], DEGREE));
        radians.unwrap_or(0.0).to_degrees()
    }

    fn axis(&self, index: usize) -> &Value {
        &self.json["coordinate_system"]["axis"][index]
    }

    /// This CRS, the one that it is derived from, and so on.
    fn bases(&self) -> impl Iterator<Item = &Value> {
        std::iter::successors(Some(&self.json), |crs| crs.get("base_crs"))
    }

    fn datum(&self) -> Option<&Value> {
        self.bases().find_map(|crs| crs.get("datum").or(crs.get("datum_ensemble")))
    }
}

const DEGREE: f64 = PI / 180.0;

/// In metres or radians.
fn size_of_unit(unit: &Value) -> Option<f64> {
    match unit.as_str() {
        Some("metre") => Some(1.0),
        Some("degree") => Some(DEGREE),
        _ => unit["conversion_factor"].as_f64(),
    }
}

/// A number with its unit, or a bare one in the usual unit, in metres or radians.
fn measure(value: &Value, usual_unit: f64) -> Option<f64> {
    match value.as_f64() {
        Some(number) => Some(number * usual_unit),
        None => Some(value["value"].as_f64()? * size_of_unit(&value["unit"])?),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn measures_in_other_units_are_converted() {
        let paris = Description::new("EPSG:27572").unwrap();
        assert!((paris.prime_meridian() - 2.337_229_17).abs() < 1e-8);
        assert!((paris.geographic_base().unwrap().unit().unwrap().to_degrees() - 0.9).abs() < 1e-12);
        // Clarke 1858, and the grid on it, are defined in Clarke's feet.
        let trinidad = Description::new("EPSG:2314").unwrap();
        assert!((trinidad.ellipsoid().unwrap().radius - 6_378_293.645).abs() < 1e-3);
        assert!((trinidad.unit().unwrap() - 0.304_797_265_4).abs() < 1e-12);
    }
}
