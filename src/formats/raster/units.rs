//! Units of length, by name and by EPSG code. Each function gives the metres in one unit.

pub(super) const FOOT: f64 = 0.3048;
pub(super) const US_SURVEY_FOOT: f64 = 1200.0 / 3937.0;
const BRITISH_FOOT_1936: f64 = 0.304_800_749_1;

/// The unit of a band, which is free text such as "ft NAVD88" or "metres above sea level".
pub(crate) fn of_name(name: &str) -> Option<f64> {
    let name = name.to_lowercase().replace("feet", "foot").replace("meter", "metre").replace("u.s.", "us ");
    let name = name.replace("metres", "metre").replace("m.a.s.l", "masl");
    let words: Vec<&str> = name.split(|c: char| !c.is_alphanumeric() && c != '/').collect();
    let metres = words.iter().find_map(|word| of_word(word)).or_else(|| of_word(&words.concat()))?;
    let has = |word: &str| words.contains(&word);
    if has("per") {
        return None;
    }
    Some(match metres {
        FOOT if has("us") || has("survey") => US_SURVEY_FOOT,
        FOOT if has("british") && has("1936") => BRITISH_FOOT_1936,
        _ => metres,
    })
}

fn of_word(word: &str) -> Option<f64> {
    Some(match word {
        "m" | "metre" | "masl" | "mamsl" => 1.0,
        "dm" | "decimetre" => 0.1,
        "cm" | "centimetre" => 0.01,
        "mm" | "millimetre" => 0.001,
        "km" | "kilometre" => 1000.0,
        "ft" | "foot" | "internationalfoot" | "footinternational" | "footintl" | "intlfoot" => FOOT,
        "ussurveyfoot" | "surveyfoot" | "usfoot" | "footus" | "ftus" | "usft" => US_SURVEY_FOOT,
        "britishfoot1936" => BRITISH_FOOT_1936,
        "yd" | "yard" | "yards" => 3.0 * FOOT,
        "fathom" | "fathoms" => 6.0 * FOOT,
        _ => return None,
    })
}

pub(super) fn of_code(code: u16) -> Option<f64> {
    Some(match code {
        1025 => 0.001,
        1033 => 0.01,
        9001 => 1.0,
        9002 => FOOT,
        9003 => US_SURVEY_FOOT,
        9005 => 0.304_797_265_4,
        9014 => 6.0 * FOOT,
        9030 => 1852.0,
        9036 => 1000.0,
        9093 => 5280.0 * FOOT,
        9095 => BRITISH_FOOT_1936,
        9096 => 3.0 * FOOT,
        _ => return None,
    })
}

/// The unit of a vertical CRS in the EPSG registry.
pub(super) fn of_vertical_crs(code: u16) -> f64 {
    match code {
        5614 | 6130..=6132 | 8050 | 8051 | 8228 | 8897 => FOOT,
        5702 | 6358..=6360 | 8052 | 8053 => US_SURVEY_FOOT,
        5754 => BRITISH_FOOT_1936,
        _ => 1.0,
    }
}

/// The unit of the vertical part of a CRS in WKT of any dialect.
pub(super) fn of_vertical_wkt(wkt: &str) -> Option<f64> {
    let wkt = wkt.to_ascii_uppercase();
    let start = ["VERT_CS[", "VERTCS[", "VERTCRS["].into_iter().find_map(|keyword| wkt.find(keyword))?;
    let (_, unit) = wkt[start..].split_once("UNIT[")?;
    // The factor follows the quoted name.
    let after_name = unit.splitn(3, '"').nth(2)?;
    let metres: f64 = after_name.split([',', ']']).nth(1)?.trim().parse().ok()?;
    (metres.is_normal() && metres > 0.0).then_some(metres)
}
