//! Streets and terrain under a network.

use crate::studio::Studio;
use crate::svg::Svg;

const TOWN: &str = "--along samples/streets.geojson --main-component";
const SHADINGS: [&str; 3] = ["higher or steeper", "costlier", "blocked or no data"];

fn shadings(svg: &Svg) -> [bool; 3] {
    SHADINGS.map(|meaning| svg.texts().contains(&meaning))
}

#[test]
fn a_network_is_drawn_to_scale_over_its_streets() {
    let studio = Studio::new();
    let svg = studio.draw(&format!("build samples/stops.csv out.gpkg {TOWN} -t 1.3 --summary built.json"));
    let built = studio.json("built.json");
    svg.assert_says(&format!("{} routes", built["routes"]));
    svg.assert_says("lines to choose from");
    let [backbone, shortcuts, links, streets] =
        ["backbone", "shortcut", "link", "street"].map(|it| svg.length(it));
    let share = built["mst_length"].as_f64().unwrap() / built["total_length"].as_f64().unwrap();
    assert!(((backbone + links) / (backbone + links + shortcuts) - share).abs() < 0.01);
    assert!(streets > 1.5 * (backbone + shortcuts));
}

#[test]
fn a_check_shows_the_trip_beside_the_best_route() {
    let studio = Studio::new();
    studio.run(&format!("build samples/stops.csv out.gpkg {TOWN} -t 2"));
    let svg = studio.draw(&format!("check out.gpkg --points samples/stops.csv {TOWN} --summary found.json"));
    svg.assert_says("best route");
    let stretch = studio.json("found.json")["max_stretch"].as_f64().unwrap();
    assert!(stretch > 1.5 && (svg.length("route") / svg.length("direct") / stretch - 1.0).abs() < 0.02);
    assert!(svg.length("street") > svg.length("network"));
}

#[test]
fn each_map_of_a_sweep_has_its_ground() {
    let studio = Studio::new();
    let svg = studio.draw(&format!("sweep samples/stops.csv {TOWN} -t 1.2,inf"));
    svg.assert_says("t = ∞");
    assert_eq!(svg.with("class", "street").len(), 2);
    let svg =
        studio.draw("sweep samples/hills.csv --elevation samples/hills.tif --cell-size 400m -t 1.2,inf");
    assert_eq!((svg.with("tag", "image").len(), shadings(&svg)), (2, [true, false, false]));
}

#[test]
fn the_legend_names_the_shadings_that_are_drawn() {
    let studio = Studio::new();
    let head = "ncols 3\nnrows 3\nxllcorner 1000\nyllcorner 1000\ncellsize 10\n";
    studio.write("cover.asc", &format!("{head}1 1 1\n1 2 1\n1 3 1\n"));
    studio.write("farms.csv", "x,y\n1005,1005\n1025,1005\n");
    for (costs, wanted) in [
        ("1=1,2=1,3=1", [false; 3]),
        ("1=1,2=5,3=5", [false, true, false]),
        ("1=1,2=1,3=blocked", [false, false, true]),
        ("1=1,2=5,3=blocked", [false, true, true]),
    ] {
        let svg = studio.draw(&format!("build farms.csv out.gpkg --cost cover.asc --costs {costs}"));
        assert_eq!(shadings(&svg), wanted, "{costs}");
        assert_eq!(svg.with("tag", "image").len(), wanted.iter().filter(|&&is_drawn| is_drawn).count());
    }
}
