//! The words that headers use for coordinates, hemispheres and units.

/// One of the two coordinates.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Axis {
    X,
    Y,
}

pub(super) const AXES: [Axis; 2] = [Axis::X, Axis::Y];

const LONGITUDE: &str = "longitude lon long lng longitud longitudine längengrad laengengrad länge";
const LATITUDE: &str = "latitude lat latitud latitudine breitengrad breite";
const X: &str = "x easting eastings east xcoord coordx rechtswert ostwert";
const Y: &str = "y northing northings north ycoord coordy hochwert nordwert";

/// Longitude and latitude in further languages. They are sought inside a name, as many scripts have no spaces.
const OTHER_LANGUAGES: [(&str, &str); 31] = [
    ("经度 东经 西经", "纬度 北纬 南纬"),           // Chinese
    ("經度 東經 西經", "緯度 北緯 南緯"),           // Chinese, traditional
    ("経度 東経 西経", "緯度"),                     // Japanese
    ("경도 동경 서경", "위도 북위 남위"),           // Korean
    ("долгота", "широта"),                          // Russian
    ("довгота", "широта"),                          // Ukrainian
    ("дължина", "ширина"),                          // Bulgarian
    ("дужина dužina", "širina"),                    // Serbian, Croatian
    ("الطول طول", "العرض عرض"),                     // Arabic, Persian, Urdu
    ("אורך", "רוחב"),                               // Hebrew
    ("देशांतर देशान्तर रेखांश", "अक्षांश"),                 // Hindi, Marathi
    ("দ্রাঘিমাংশ দ্রাঘিমা", "অক্ষাংশ"),                     // Bengali
    ("தீர்க்கரேகை", "அட்சரேகை"),                        // Tamil
    ("రేఖాంశం", "అక్షాంశం"),                            // Telugu
    ("ลองจิจูด", "ละติจูด"),                            // Thai
    ("kinhđộ kinhdo", "vĩđộ vido"),                 // Vietnamese
    ("bujur", "lintang"),                           // Indonesian
    ("longitudo", "latitudo"),                      // Swahili
    ("boylam", "enlem"),                            // Turkish
    ("μήκος μηκος μηκοσ", "πλάτος πλατος πλατοσ"),  // Greek
    ("długość dlugosc", "szerokość szerokosc"),     // Polish
    ("délka delka", "šířka sirka"),                 // Czech
    ("dĺžka", "šírka"),                             // Slovak
    ("hosszúság hosszusag", "szélesség szelesseg"), // Hungarian
    ("lengtegraad", "breedtegraad"),                // Dutch
    ("längdgrad", "breddgrad"),                     // Swedish
    ("længdegrad lengdegrad", "breddegrad"),        // Danish, Norwegian
    ("pituusaste", "leveysaste"),                   // Finnish
    ("pikkuskraad", "laiuskraad"),                  // Estonian
    ("ilguma", "platuma"),                          // Lithuanian
    ("laenge", "breite"),                           // German without umlauts
];

const EAST: &str = "e east eastern est este leste ost östliche timur";
const WEST: &str = "w west western ouest oeste ovest westliche barat з западная";
const NORTH: &str = "n north northern nord norte nördliche utara";
const SOUTH: &str = "s south southern sud süd sur sul südliche selatan ю южная";
/// Words that name both the axis and its negative hemisphere.
const WEST_LONGITUDE: &str = "西经 西經 西経 서경";
const SOUTH_LATITUDE: &str = "南纬 南緯 남위";

/// What follows the name of a coordinate in that of its hemisphere, as in `lat_dir`.
pub(super) const HEMISPHERE_SUFFIXES: &str = "h hem hemi hemisphere dir direction ref ind indicator";

const DEGREES: &str = "deg degs degree degrees dd grad grados graus degrés gradi dezimalgrad";
const OTHER_UNITS: &str = "m km ft meter meters metre metres feet decimal dec wgs84 double float real number";

/// Whether a word is in a list of words with spaces between them.
pub(super) fn is_among(word: &str, list: &str) -> bool {
    // Most words are in no list, and the search for a substring shows that fastest.
    list.contains(word) && list.as_bytes().split(|&byte| byte == b' ').any(|listed| listed == word.as_bytes())
}

/// The words of some text in lower case: `stopLat (deg)` is `stop lat deg`.
pub(super) fn all_words(text: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut after_lower = false;
    for c in text.chars() {
        if c.is_uppercase() && after_lower {
            spaced.push(' ');
        }
        after_lower = c.is_lowercase();
        // The ordinal sign counts as a letter, but is often typed for the degree sign.
        spaced.extend(if c.is_alphanumeric() && c != 'º' { c } else { ' ' }.to_lowercase());
    }
    spaced.split_whitespace().map(str::to_owned).collect()
}

/// A name, and the remark in brackets that may follow it.
fn split_remark(name: &str) -> (&str, &str) {
    name.split_at(name.find(['(', '[', '（']).unwrap_or(name.len()))
}

/// The words of a name without a remark in brackets: `stopLat (deg)` is `stop lat`.
pub(super) fn words(name: &str) -> Vec<String> {
    all_words(split_remark(name).0)
}

impl Axis {
    fn pick<T>(self, x: T, y: T) -> T {
        if self == Self::X { x } else { y }
    }

    pub(super) fn other(self) -> Self {
        self.pick(Self::Y, Self::X)
    }

    /// The usual words for longitude or latitude.
    pub(super) fn degree_words(self) -> &'static str {
        self.pick(LONGITUDE, LATITUDE)
    }

    /// The usual words for x or y.
    pub(super) fn plane_words(self) -> &'static str {
        self.pick(X, Y)
    }

    /// The words for longitude or latitude in every language, spelled as `all_words` would.
    pub(super) fn every_degree_word(self) -> &'static [String] {
        static WORDS: std::sync::LazyLock<[Vec<String>; 2]> = std::sync::LazyLock::new(|| {
            AXES.map(|axis| {
                let lists = OTHER_LANGUAGES.iter().map(|&(x, y)| axis.pick(x, y));
                let listed = [axis.degree_words()].into_iter().chain(lists).flat_map(|list| list.split(' '));
                listed.map(|word| all_words(word).concat()).collect()
            })
        });
        &WORDS[self as usize]
    }

    /// Whether a name has a word for longitude or latitude, alone or inside another word.
    pub(super) fn is_in(self, name: &str) -> bool {
        let letters = all_words(name).concat();
        self.every_degree_word().iter().any(|word| letters.contains(word))
    }

    /// The sign that a word in lower case gives to this coordinate, if it names a hemisphere.
    pub(super) fn sign_of(self, word: &str) -> Option<f64> {
        let (positive, negative) = self.pick((EAST, WEST), (NORTH, SOUTH));
        is_among(word, positive).then_some(1.0).or_else(|| is_among(word, negative).then_some(-1.0))
    }

    /// The sign of the one hemisphere that a column's name or unit gives, as in `Longitude (°W)`.
    ///
    /// Words that the other coordinate's name has too, as in `lon_s` and `lat_s`, are no hemisphere.
    pub(super) fn stated_sign(self, name: &str, other_name: &str) -> Option<f64> {
        if self.pick(WEST_LONGITUDE, SOUTH_LATITUDE).split(' ').any(|word| name.contains(word)) {
            return Some(-1.0);
        }
        let (words, shared, remark) = (all_words(name), all_words(other_name), split_remark(name).1);
        // `(west is negative)` and `(-W)` describe the usual signs.
        if words.iter().any(|word| word.starts_with("neg") || word == "minus")
            || (remark.contains(['-', '\u{2212}']) && !remark.contains(|c: char| c.is_ascii_digit()))
        {
            return None;
        }
        let sign = |word: &String| match word.as_str() {
            "o" if self == Self::X => Some(sign_of_o(name)),
            word => self.sign_of(word),
        };
        let mut signs = words.iter().filter(|word| !shared.contains(word)).filter_map(sign);
        let first = signs.next()?;
        signs.all(|sign| sign == first).then_some(first)
    }

    /// Whether a remark or a unit says that a column holds this axis in degrees: `X (longitude)`, `degrees_east`.
    pub(super) fn is_in_degrees(self, text: &str) -> bool {
        let words = all_words(text);
        let has = |list| words.iter().any(|word| is_among(word, list));
        has(self.degree_words())
            || ((has(DEGREES) || text.contains('°')) && words.iter().any(|word| self.sign_of(word).is_some()))
    }
}

/// `O` is east (Ost) beside a German word for longitude, and west (ouest, oeste, ovest) in Romance languages.
pub(super) fn sign_of_o(longitude_name: &str) -> f64 {
    let name = longitude_name.to_lowercase();
    if name.contains("läng") || name.contains("laeng") { 1.0 } else { -1.0 }
}

fn is_hemisphere(word: &str) -> bool {
    word == "o" || AXES.iter().any(|axis| axis.sign_of(word).is_some())
}

/// Whether a name has a word or the sign for degrees.
pub(super) fn names_degrees(name: &str) -> bool {
    name.contains('°') || all_words(name).iter().any(|word| is_among(word, DEGREES))
}

/// Whether a word may differ between the names of a pair: a hemisphere, a unit, or `x` and `y`.
pub(super) fn is_qualifier(word: &str) -> bool {
    matches!(word, "x" | "y") || is_among(word, DEGREES) || is_hemisphere(word)
}

/// Whether a cell describes its column, as a unit (`degrees_north`, `[m]`) or an HXL tag (`#geo+lat`) does.
pub(super) fn is_description(cell: &str) -> bool {
    let words = all_words(cell);
    let is_unit = |word: &String| is_among(word, DEGREES) || is_among(word, OTHER_UNITS);
    if cell.starts_with('#') {
        return words.first().is_some_and(|tag| tag == "geo");
    }
    (cell.contains(['°', 'º']) || words.iter().any(is_unit))
        && words.iter().all(|word| is_unit(word) || is_hemisphere(word))
}
