//! An SVG as Python's XML parser reads it, which refuses one that is not well formed.

use std::path::Path;
use std::process::Command;

use serde_json::Value;

pub type Xy = [f64; 2];

const TO_JSON: &str = "import json, sys, xml.etree.ElementTree as tree
print(json.dumps([dict(it.attrib, tag=it.tag.split('}')[1], text=it.text) for it in tree.parse(sys.argv[1]).iter()]))";

pub struct Svg(Vec<Value>);

impl Svg {
    pub fn read(path: &Path) -> Self {
        let output = Command::new("/usr/bin/python3").args(["-c", TO_JSON]).arg(path).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        Self(serde_json::from_slice(&output.stdout).unwrap())
    }

    /// The elements whose attribute has this value; `tag` is the element's name.
    pub fn with(&self, attribute: &str, value: &str) -> Vec<&Value> {
        self.0.iter().filter(|element| element[attribute] == value).collect()
    }

    pub fn size(&self) -> Xy {
        ["width", "height"].map(|side| number(&self.0[0], side))
    }

    pub fn texts(&self) -> Vec<&str> {
        self.with("tag", "text").iter().filter_map(|element| element["text"].as_str()).collect()
    }

    pub fn labels(&self) -> Vec<&str> {
        self.with("class", "label").iter().filter_map(|element| element["text"].as_str()).collect()
    }

    #[track_caller]
    pub fn assert_says(&self, words: &str) {
        assert!(self.texts().iter().any(|text| text.contains(words)), "no {words:?} in {:?}", self.texts());
    }

    /// The polylines of all paths of a class.
    pub fn lines(&self, class: &str) -> Vec<Vec<Xy>> {
        self.with("class", class).into_iter().flat_map(polylines).collect()
    }

    pub fn segments(&self, class: &str) -> Vec<[Xy; 2]> {
        self.lines(class).iter().flat_map(|line| line.windows(2).map(|pair| [pair[0], pair[1]])).collect()
    }

    pub fn length(&self, class: &str) -> f64 {
        self.segments(class).into_iter().map(|[a, b]| distance(a, b)).sum()
    }

    pub fn dots(&self, class: &str) -> Vec<Xy> {
        self.lines(class).iter().map(|line| line[0]).collect()
    }
}

pub fn polylines(path: &Value) -> Vec<Vec<Xy>> {
    let polyline = |data: &str| {
        let steps = data
            .trim_end_matches("h.01")
            .trim_end_matches('z')
            .split('l')
            .map(|pair| pair.split_once(' ').unwrap());
        let walk = steps.scan([0.0; 2], |at: &mut Xy, (x, y)| {
            *at = [at[0] + x.parse::<f64>().unwrap(), at[1] + y.parse::<f64>().unwrap()];
            Some(*at)
        });
        walk.collect()
    };
    path["d"].as_str().unwrap().split('M').skip(1).map(polyline).collect()
}

pub fn number(element: &Value, attribute: &str) -> f64 {
    element[attribute].as_str().unwrap().parse().unwrap()
}

pub fn distance(a: Xy, b: Xy) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}
