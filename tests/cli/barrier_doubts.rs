//! Barriers that are easily misread: across 180°, round ponds, and far from the middle of a map.

use serde_json::{Value, json};

use crate::barriers::{polygon, rectangle};
use crate::scratch::{Scratch, Xy, assert_near, number};

const ACROSS: [Xy; 2] = [[179.99, -17.1], [-179.99, -16.5]];
const WEST: [Xy; 2] = [[179.5, -17.1], [179.5, -16.5]];

#[track_caller]
fn kilometres(points: [Xy; 2], option: &str, barrier: &Value) -> f64 {
    let scratch = Scratch::new();
    scratch.points("p.geojson", &points);
    scratch.features("b.geojson", [barrier.clone()]);
    scratch.ok(&format!("build p.geojson - {option} b.geojson")).never_says(&["180°", "link"]);
    number(&scratch.summary(&format!("build p.geojson o.geojson {option} b.geojson"))["total_length"]) / 1e3
}

#[test]
fn an_island_across_180_degrees_is_gone_round_however_it_is_drawn() {
    let (south, north) = (-17.0, -16.6);
    let with_seam = [179.8, 180.0, -180.0, -179.8];
    let with_seam: Vec<_> = with_seam
        .map(|x| [x, south])
        .into_iter()
        .chain(with_seam.map(|x| [x, north]).into_iter().rev())
        .collect();
    let islands = [
        rectangle([179.8, south], [-179.8, north]),
        rectangle([-179.8, south], [179.8, north]),
        rectangle([179.8, south], [180.2, north]),
        rectangle([-180.2, south], [-179.8, north]),
        polygon(&with_seam),
    ];
    for island in &islands {
        assert_near(kilometres(ACROSS, "--avoid", island), 92.3, 1e-3);
        assert_near(kilometres(WEST, "--avoid", island), 66.4, 1e-3);
        let sea = json!({"type": "Polygon", "coordinates": [
            rectangle([-180.0, -90.0], [180.0, 90.0])["coordinates"][0], island["coordinates"][0]
        ]});
        assert_near(kilometres(ACROSS, "--within", &sea), 92.3, 1e-3);
    }
    for east in [-179.8, 180.2] {
        let wall = json!({"type": "LineString", "coordinates": [[179.8, -16.8], [east, -16.8]]});
        assert_near(kilometres(ACROSS, "--avoid", &wall), 79.0, 2e-3);
        assert_near(kilometres(WEST, "--avoid", &wall), 66.4, 1e-3);
    }
}

#[test]
fn the_whole_world_and_antarctica_are_read_as_drawn() {
    for world in [[180.0, 90.0], [180.0, 30.0], [179.9, 89.0]].map(|[x, y]| rectangle([-x, -y], [x, y])) {
        assert_near(kilometres(WEST, "--within", &world), 66.4, 1e-3);
    }
    let coast = |longitudes: &[f64]| longitudes.iter().map(|&x| [x, -70.0]).collect::<Vec<_>>();
    let to_the_pole = [coast(&[-180.0, -60.0, 60.0, 180.0]), vec![[180.0, -90.0], [-180.0, -90.0]]].concat();
    for land in [to_the_pole, coast(&[-179.0, -60.0, 60.0, 179.0])] {
        assert_near(kilometres([[10.0, -72.0], [10.0, -71.0]], "--within", &polygon(&land)), 111.6, 1e-3);
        assert_near(kilometres([[10.0, -69.0], [10.0, -68.0]], "--avoid", &polygon(&land)), 111.5, 1e-3);
    }
}

#[test]
fn a_side_that_may_run_either_way_is_named() {
    let scratch = Scratch::new();
    scratch.points("p.geojson", &WEST);
    scratch.features("b.geojson", [rectangle([160.0, 0.0], [-160.0, 10.0])]);
    scratch.ok("build p.geojson - --avoid b.geojson").says(&["more than 180°", "feature 1", "add a vertex"]);
}

#[test]
fn a_harbour_is_linked_to_the_sea_and_not_to_a_pond() {
    let scratch = Scratch::new();
    scratch.write("land.csv", "wkt\n\"POLYGON ((0 0, 9000 0, 9000 6000, 0 6000, 0 0), (4000 500, 4300 500, 4300 800, 4000 800, 4000 500))\"\n");
    let build = |y: f64, options: &str| {
        scratch.write("p.csv", format!("x,y,name\n-500,-500,A\n4100,{y},B\n9500,-500,C\n"));
        scratch.ok(&format!("build p.csv o.geojson --overwrite --summary s.json --avoid land.csv {options}"))
    };
    build(300.0, "").says(&["1 point lies in a barrier", "enclosed part", "(B)", "--main-component"]);
    for (y, options) in [(300.0, "--main-component"), (600.0, "--main-component"), (250.0, "")] {
        build(y, options).never_says(&["enclosed", "no route"]);
        assert_eq!(scratch.json("s.json")["components"], 1);
        scratch.ok(&format!("check o.geojson --points p.csv -t 2 --avoid land.csv {options}"));
    }
    // Here the pond is as near as the sea, and has the lower coordinates.
    scratch.write("land.csv", "wkt\n\"POLYGON ((0 0, 4200 0, 4200 6000, 0 6000, 0 0), (3000 500, 4000 500, 4000 800, 3000 800, 3000 500))\"\n");
    build(600.0, "").never_says(&["enclosed", "no route"]);
}

#[test]
fn the_distortion_covers_the_routes() {
    let scratch = Scratch::new();
    scratch.points("p.geojson", &[[-123.0, 33.0], [122.0, 35.0]]);
    scratch.features("japan.geojson", [rectangle([130.0, 31.0], [141.0, 41.0])]);
    let line = "build p.geojson o.geojson --avoid japan.geojson --plane-crs 3832";
    scratch.ok(line).says(&["along the routes", "--plane-crs"]);
    assert!(number(&scratch.summary(line)["distortion"]) > 1.074);
}

#[test]
fn polygons_that_overlap_need_no_word() {
    let scratch = Scratch::new();
    scratch.points("p.geojson", &[[9.9, 50.1], [10.4, 50.1]]);
    scratch.features(
        "b.geojson",
        [rectangle([10.0, 50.0], [10.2, 50.2]), rectangle([10.1, 50.1], [10.3, 50.3])],
    );
    scratch.ok("build p.geojson - --avoid b.geojson").never_says(&["warning"]);
}
