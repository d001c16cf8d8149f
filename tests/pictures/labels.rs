//! Names are text, stay text whatever they hold, and keep clear of each other.

use crate::studio::Studio;
use crate::svg::number;

#[test]
fn names_are_text_and_do_not_overlap() {
    let svg = Studio::new().draw("build samples/germany.geojson out.geojson");
    let labels = svg.labels();
    assert!(["Berlin", "Köln", "Düsseldorf"].iter().all(|name| labels.contains(name)));
    assert!(labels.len() > 60, "only {} names", labels.len());

    let font = ttf_parser::Face::parse(dejavu::sans_condensed::regular(), 0).unwrap();
    let advance = |it: char| f64::from(font.glyph_hor_advance(font.glyph_index(it).unwrap()).unwrap());
    let boxes = svg.with("class", "label").into_iter().zip(&labels).map(|(element, name)| {
        let [x, y, size] = ["x", "y", "font-size"].map(|attribute| number(element, attribute));
        let width = name.chars().map(advance).sum::<f64>() * size / f64::from(font.units_per_em());
        let before =
            element["text-anchor"].as_str().map_or(0.0, |it| if it == "end" { width } else { width / 2.0 });
        [x - before, y - 0.75 * size, x - before + width, y + 0.2 * size]
    });
    let mut taken: Vec<[f64; 4]> =
        svg.dots("point").iter().map(|&[x, y]| [x - 1.0, y - 1.0, x + 1.0, y + 1.0]).collect();
    for (a, name) in boxes.zip(&labels) {
        assert!(
            !taken.iter().any(|b| a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3]),
            "{name} covers something"
        );
        taken.push(a);
    }
}

#[test]
fn the_field_can_be_chosen_or_left_out() {
    let studio = Studio::new();
    assert!(studio.draw("build samples/fiji.csv out.geojson --label country").labels().contains(&"TO"));
    assert!(studio.draw("build samples/fiji.csv out.geojson --label none").labels().is_empty());
}

#[test]
fn markup_and_control_characters_stay_text() {
    let studio = Studio::new();
    studio.write(
        "a&b<c>.csv",
        "name,x,y\n</text><b/>,1000,0\n\"A & B\n]]>\",0,1000\nbell\u{7}here,2000,2000\n",
    );
    let svg = studio.draw("build a&b<c>.csv out.geojson");
    assert_eq!(svg.labels(), ["</text><b/>", "A & B ]]>", "bell here"]);
    svg.assert_says("a&b<c>");
}

#[test]
fn a_script_beyond_the_font_is_kept_in_svg_and_reported_for_png() {
    let studio = Studio::new();
    studio.write("asia.csv", "name,lon,lat\n東京,139.69,35.69\nВладивосток,131.89,43.12\n");
    assert!(!studio.run("build asia.csv asia.svg").contains("font"));
    assert_eq!(studio.svg("asia.svg").labels(), ["東京", "Владивосток"]);
    let messages = studio.run("build asia.csv asia.png");
    assert!(messages.contains("cannot set 1 of") && messages.contains("東京"), "{messages}");
}

#[test]
fn a_city_is_named_before_its_suburbs_whatever_their_values() {
    let studio = Studio::new();
    let suburb = |at: i32| format!("Suburb{at},{},{},{}\n", 500 + at % 7 - 3, 500 + at / 7 - 3, 100 + at);
    let suburbs = String::from_iter((0..49).filter(|&at| at != 24).map(suburb));
    let others = "Far,0,0,unknown\nOff,1000,1000,-5\nCity,500,500,900000\n";
    studio.write("towns.csv", &format!("name,x,y,population\n{suburbs}{others}"));
    assert!(!studio.run("build towns.csv lines.csv --picture map.svg").contains("population"));
    for svg in [studio.svg("map.svg"), studio.draw("check lines.csv --points towns.csv")] {
        assert!(["City", "Far", "Off"].iter().all(|name| svg.labels().contains(name)), "{:?}", svg.labels());
    }
    assert!(studio.draw("sweep towns.csv -t 2").with("class", "point").len() > 1, "dots differ in size");
}
