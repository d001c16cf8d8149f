//! The worst detour is marked, and a disconnected network shows its components.

use crate::studio::Studio;
use crate::svg::distance;

#[test]
fn the_route_and_the_straight_line_are_drawn_in_the_ratio_of_the_stretch() {
    let studio = Studio::new();
    studio.run("build samples/paris.csv paris.geojson -t 4");
    studio.run_for(
        3,
        "check paris.geojson --points samples/paris.csv -t 2 --picture check.svg --summary check.json",
    );
    let (svg, stretch) =
        (studio.svg("check.svg"), studio.json("check.json")["max_stretch"].as_f64().unwrap());
    assert!((svg.length("route") / svg.length("direct") / stretch - 1.0).abs() < 0.01);
    let (route, direct) = (&svg.lines("route")[0], &svg.lines("direct")[0]);
    for end in [route[0], route[route.len() - 1]] {
        assert!(direct.iter().any(|&at| distance(at, end) < 0.05));
        assert!(svg.dots("mark").iter().any(|&at| distance(at, end) < 0.05));
    }
    svg.assert_says(&format!("Largest stretch {stretch:.3}, above t = 2"));
    assert_eq!(svg.with("class", "label").iter().filter(|label| label["fill"] == "#c2183c").count(), 2);
    studio.draw("check paris.geojson -t 4.1").assert_says("within t = 4.1");
}

#[test]
fn a_detour_too_small_to_see_is_enlarged() {
    let studio = Studio::new();
    let lines = ["0 0, 0 30, 10 30, 10 0", "10 0, 90000 0", "90000 0, 90000 70000"];
    studio.write(
        "roads.csv",
        &format!("WKT\n{}", lines.map(|line| format!("\"LINESTRING ({line})\"\n")).concat()),
    );
    let svg = studio.draw("check roads.csv");
    svg.assert_says("Largest stretch 7.000");
    svg.assert_says("enlarged");
    assert!(svg.length("route") > 300.0 && !svg.lines("locator").is_empty());
}

#[test]
fn components_are_coloured_and_the_gap_is_marked() {
    let studio = Studio::new();
    let lines = ["0 0, 1000 0", "1000 0, 1000 1000", "1500 1000, 2000 1000", "4000 0, 4000 900"];
    studio.write(
        "roads.csv",
        &format!("WKT\n{}", lines.map(|line| format!("\"LINESTRING ({line})\"\n")).concat()),
    );
    studio.run_for(3, "check roads.csv -t 2 --picture check.svg");
    let svg = studio.svg("check.svg");
    svg.assert_says("Disconnected: 3 components");
    svg.assert_says("500 units apart");
    let coloured = svg.with("class", "component");
    assert_ne!(coloured[0]["stroke"], coloured[1]["stroke"]);
    assert!((svg.length("component") / svg.length("direct") - 1400.0 / 500.0).abs() < 0.01);
    assert!(svg.lines("route").is_empty());
}

#[test]
fn the_allowance_is_named_and_dropped_lines_look_dropped() {
    let studio = Studio::new();
    studio
        .write("rail.csv", "WKT\n\"LINESTRING (0 500, 500 1500, 1000 500)\"\n\"LINESTRING (0 0, 200 0)\"\n");
    studio.write("towns.csv", "x,y\n0,500\n1000,500\n0,0\n");
    let options = "--main-component --allowance 500";
    for (call, kept) in [
        ("check rail.csv --points towns.csv", "network"),
        ("build towns.csv new.csv --existing rail.csv", "existing"),
    ] {
        let svg = studio.draw(&format!("{call} {options}"));
        svg.assert_says("allowance 500");
        svg.assert_says("left out");
        assert!((svg.length("dropped") / svg.length(kept) - 200.0 / 2236.07).abs() < 0.001, "{call}");
    }
}
