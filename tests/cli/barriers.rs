//! `--within` and `--avoid`.

use serde_json::{Value, json};

use crate::common::{reference_data, sample};
use crate::scratch::{Scratch, assert_near, features, field, number, parts};

const GREECE: &str = "@greece.csv --within @greece_land.geojson";

pub fn polygon(ring: &[[f64; 2]]) -> Value {
    json!({"type": "Polygon", "coordinates": [ring.iter().chain(&ring[..1]).collect::<Vec<_>>()]})
}

pub fn rectangle([west, south]: [f64; 2], [east, north]: [f64; 2]) -> Value {
    polygon(&[[west, south], [east, south], [east, north], [west, north]])
}

/// How many edges GEOS finds in the barriers, each of which is `within:FILE` or `avoid:FILE`.
pub fn edges_in_barriers(scratch: &Scratch, network: &str, tolerance: f64, barriers: &[String]) -> usize {
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cli/in_barriers.py");
    let words =
        [script, network, &tolerance.to_string()].map(str::to_owned).into_iter().chain(barriers.to_vec());
    let words: Vec<_> = words.map(|word| word.replace(' ', "~")).collect();
    let output = scratch.gdal(&format!("/usr/bin/python3 {}", words.join(" "))).stdout;
    let counts: Vec<usize> = output.split_whitespace().map(|count| count.parse().unwrap()).collect();
    assert!(counts[1] > 0);
    counts[0]
}

fn plane_length(layer: &Value) -> f64 {
    let lines = features(layer).iter().flat_map(parts);
    lines
        .map(|line| line.windows(2).map(|at| (at[0][0] - at[1][0]).hypot(at[0][1] - at[1][1])).sum::<f64>())
        .sum()
}

#[test]
#[ignore = "needs GEOSPANNER_DATA"]
fn every_reference_row_with_no_edge_in_the_sea() {
    let table = std::fs::read_to_string(reference_data().join("answers/ground.tsv")).unwrap();
    let rows: Vec<Vec<_>> = table
        .lines()
        .map(|row| row.split('\t').collect())
        .filter(|row: &Vec<_>| row[1] == "--within")
        .collect();
    assert_eq!(rows.len(), 6);
    let scratch = Scratch::new();
    for row in rows {
        let [points, _, land, stretch, routes, length] = row[..] else { panic!("{row:?}") };
        let summary = scratch.summary(&format!("build %{points} out.geojson --within %{land} -t {stretch}"));
        assert_eq!(summary["routes"].to_string(), routes, "{row:?}");
        assert_near(plane_length(&scratch.json("out.geojson")), length.parse().unwrap(), 1e-9);
        let within = format!("within:{}", reference_data().join(land).display());
        assert_eq!(edges_in_barriers(&scratch, "out.geojson", 1e-6, &[within]), 0);
        scratch.ok(&format!("check out.geojson --points %{points} --within %{land} -t {stretch}"));
    }
}

#[test]
#[ignore = "needs GEOSPANNER_DATA"]
fn amenities_among_invalid_buildings() {
    let (scratch, buildings) = (Scratch::new(), "ground/areas/helsinki_buildings.zip");
    let inputs = format!("%ground/roads/helsinki_amenities.csv --avoid %{buildings} -t 1.5");
    let run = scratch.ok(&format!("build {inputs} out.geojson --summary summary.json"));
    run.says(&["helsinki_buildings.zip: ", "with rings that cross or touch"]);
    assert!(number(&scratch.json("summary.json")["links"]) > 400.0);
    let avoid = format!("avoid:/vsizip/{}", reference_data().join(buildings).display());
    assert_eq!(edges_in_barriers(&scratch, "out.geojson", 2e-8, &[avoid]), 0);
    scratch.ok(&format!("check out.geojson --points {inputs}"));
}

#[test]
#[ignore = "needs GEOSPANNER_DATA"]
fn the_whole_world_serves_as_it_comes() {
    let scratch = Scratch::new();
    let italy =
        scratch.summary("build %ground/areas/italy_towns.fgb out.fgb --within %ground/areas/ne_10m_land.zip");
    assert_near(number(&italy["total_length"]), 7_425_734.0, 0.01);
    // Land to stay within and the sea to avoid are the same barrier, in degrees or on a map of the world.
    scratch.gdal("ogr2ogr -t_srs EPSG:8857 land.gpkg %gis/polygons/ne_110m_land.json");
    for points in ["@fiji.csv", "@arctic.csv", "@greece.csv"] {
        let barriers = [
            "--within %ground/areas/ne_50m_land.zip",
            "--avoid %ground/areas/ne_50m_ocean.zip",
            "--within land.gpkg",
        ];
        let [land, sea, coarse] =
            barriers.map(|barriers| scratch.summary(&format!("build {points} out.fgb {barriers}")));
        assert_eq!(land["components"], sea["components"], "{points}");
        assert_near(number(&land["total_length"]), number(&sea["total_length"]), 1e-3);
        assert!(number(&coarse["routes"]) > 0.0);
    }
}

#[test]
fn the_sample_keeps_out_of_the_sea_where_a_plain_build_does_not() {
    let scratch = Scratch::new();
    let run = scratch
        .ok(&format!("build {GREECE} roads.geojson -t 1.5 --routes routes.geojson --summary summary.json"));
    run.says(&["there is no route between", "groups of points"]);
    let (summary, roads) = (scratch.json("summary.json"), scratch.json("roads.geojson"));
    assert!(number(&summary["components"]) > 5.0 && number(&summary["links"]) > 0.0);
    assert_near(field(&roads, "length").iter().map(number).sum(), number(&summary["total_length"]), 1e-12);
    assert_eq!(features(&scratch.json("routes.geojson")).len() as f64, number(&summary["routes"]));

    let land = [format!("within:{}", sample("greece_land.geojson").display())];
    assert_eq!(edges_in_barriers(&scratch, "roads.geojson", 1e-5, &land), 0);
    scratch.features("nothing.geojson", [rectangle([0.0, 0.0], [0.1, 0.1])]);
    scratch.ok("build @greece.csv plain.geojson -t 1.5 --avoid nothing.geojson");
    assert!(edges_in_barriers(&scratch, "plain.geojson", 1e-5, &land) > 30);

    scratch.ok(&format!("check roads.geojson --points {GREECE} -t 1.5"));
    scratch.run(&format!("check roads.geojson --points {GREECE} -t 1.2 --violations bad.geojson")).exits(3);
    assert!(
        field(&scratch.json("bad.geojson"), "stretch").iter().all(|it| (1.2..=1.5).contains(&number(it)))
    );
    let sweep = scratch.summary(&format!("sweep {GREECE} -t 1.5,inf"));
    assert_eq!(sweep["results"][0]["total_length"], summary["total_length"]);
    assert_eq!(
        number(&sweep["results"][1]["routes"]),
        number(&summary["points"]) - number(&summary["components"])
    );
}

#[test]
fn barriers_that_touch_nothing_give_the_lines_of_a_plain_build() {
    let scratch = Scratch::new();
    scratch.features("box.geojson", [rectangle([4.0, 46.0], [17.0, 57.0])]);
    for points in ["@germany.csv", "@germany.shp"] {
        let lines = |options: &str| {
            let layer = scratch.ok(&format!("build {points} -t 1.5 {options}")).json();
            let mut lines: Vec<_> = features(&layer).iter().flat_map(parts).collect();
            lines.iter_mut().for_each(|line| line.sort_by(|a, b| a.partial_cmp(b).unwrap()));
            lines
        };
        assert_eq!(lines("--within box.geojson"), lines(""), "{points}");
    }
}

#[test]
fn barriers_are_read_in_every_format_and_any_crs() {
    let scratch = Scratch::new();
    let expected = scratch.summary(&format!("build {GREECE} out.fgb"));
    let copies = [
        "-t_srs EPSG:2100 land.shp",
        "-t_srs EPSG:3857 land.gpkg",
        "land.fgb",
        "land.kml",
        "-lco GEOMETRY=AS_WKT land.csv",
    ];
    for copy in copies {
        scratch.gdal(&format!("ogr2ogr {copy} @greece_land.geojson"));
        let file = copy.rsplit(' ').next().unwrap();
        let found = scratch.summary(&format!("build @greece.csv out.fgb --within {file}"));
        assert_eq!(found["routes"], expected["routes"], "{copy}");
        assert_near(number(&found["total_length"]), number(&expected["total_length"]), 1e-4);
    }
}

#[test]
fn layers_combine_and_lines_are_walls() {
    let scratch = Scratch::new();
    scratch.points("points.geojson", &[[1.0, 5.0], [9.0, 5.0]]);
    scratch.features("west.geojson", [rectangle([0.0, 0.0], [5.0, 10.0])]);
    scratch.features("east.geojson", [rectangle([5.0, 0.0], [10.0, 10.0])]);
    let wall = json!({"type": "LineString", "coordinates": [[5, 2], [5, 8]]});
    scratch.features("wall.geojson", [wall.clone()]);
    scratch.features(
        "mixed.geojson",
        [wall, rectangle([4.0, -1.0], [6.0, 2.0]), rectangle([4.0, 8.0], [6.0, 11.0])],
    );
    scratch.gdal("ogr2ogr wall.shp wall.geojson");
    scratch.gdal("ogr2ogr -nln wall all.gpkg wall.geojson");
    scratch.gdal("ogr2ogr -update -nln west all.gpkg west.geojson");
    let build = |barriers: &str| {
        scratch.summary(&format!("build points.geojson out.csv --input-crs none {barriers}"))
    };
    let both = "--within west.geojson --within east.geojson";
    assert_eq!(build(both)["total_length"], 8.0);
    for walls in ["--avoid wall.geojson", "--avoid wall.shp", "--avoid all.gpkg --avoid-layer wall"] {
        assert_eq!(build(&format!("{both} {walls}"))["total_length"], 10.0, "{walls}");
    }
    assert_eq!(build(&format!("{both} --avoid mixed.geojson"))["components"], 2);
    assert_eq!(build("--within all.gpkg")["links"], 1);
    scratch.run("build points.geojson --avoid all.gpkg").exits(1).says(&["all.gpkg", "--avoid-layer"]);
    scratch.ok("build points.geojson --avoid mixed.geojson").never_says(&["skipped"]);
}

/// After projection, a vertex of one polygon would be off the other's side.
#[test]
fn a_side_that_is_shared_in_degrees_stays_closed() {
    let scratch = Scratch::new();
    scratch.points("points.geojson", &[[9.0, 50.0], [13.0, 50.0]]);
    for (upper, lower) in [(&[10.3, 11.9][..], &[][..]), (&[], &[10.3, 11.9]), (&[10.7], &[11.1])] {
        let ring = |between: &[f64], far: f64| {
            let side = [&[10.0], between, &[12.0]].concat().into_iter().map(|x| [x, 50.0]);
            polygon(&side.chain([[12.0, far], [10.0, far]]).collect::<Vec<_>>())
        };
        scratch.features("lakes.geojson", [ring(upper, 53.0), ring(lower, 47.0)]);
        let summary = scratch.summary("build points.geojson out.csv --avoid lakes.geojson");
        assert!(number(&summary["total_length"]) > 700_000.0, "{summary}");
    }
}

#[test]
fn land_that_is_cut_at_180_degrees_is_one_and_a_wall_round_the_earth_has_no_end() {
    let scratch = Scratch::new();
    scratch.points("points.geojson", &[[179.2, -16.5], [-179.2, -16.5]]);
    scratch.features(
        "land.geojson",
        [rectangle([179.0, -17.0], [180.0, -16.0]), rectangle([-180.0, -16.9], [-179.0, -16.2])],
    );
    let summary = scratch.summary("build points.geojson out.geojson --within land.geojson");
    assert_eq!((&summary["components"], &summary["links"]), (&json!(1), &json!(0)));
    assert_near(number(&summary["total_length"]), 170_800.0, 1e-3);
    assert_eq!(parts(&features(&scratch.json("out.geojson"))[0]).len(), 2);

    scratch.points("points.geojson", &[[20.0, 44.0], [20.0, 46.0]]);
    scratch.lines("wall.geojson", &[&[[-180.0, 45.0], [180.0, 45.0]]]);
    assert_eq!(scratch.summary("build points.geojson out.geojson --avoid wall.geojson")["components"], 2);
}

#[test]
fn a_point_in_a_barrier_is_linked_and_a_long_link_draws_a_warning() {
    let scratch = Scratch::new();
    scratch.features("land.geojson", [rectangle([0.0, 0.0], [100.0, 100.0])]);
    for (x, is_far) in [(101.0, false), (190.0, true)] {
        scratch.points("points.geojson", &[[10.0, 50.0], [x, 50.0]]);
        let run = scratch.ok("build points.geojson --within land.geojson --input-crs none");
        let layer = run.json();
        assert_eq!(field(&layer, "kind"), ["edge", "link"]);
        assert_eq!(parts(&features(&layer)[1]), [[[x, 50.0], [100.0, 50.0]]]);
        assert_eq!(
            run.stderr.contains("1 point far inside a barrier") && run.stderr.contains("feature 2"),
            is_far
        );
    }
}

#[test]
fn what_cannot_serve_is_refused_with_a_cure() {
    let scratch = Scratch::new();
    scratch.features("box.geojson", [rectangle([4.0, 46.0], [17.0, 57.0])]);
    scratch.features("antipodes.geojson", [rectangle([-171.0, -51.0], [-170.0, -50.0])]);
    scratch.lines("line.geojson", &[&[[4.0, 46.0], [17.0, 57.0]]]);
    let failures: [(&str, &[&str]); 6] = [
        ("@germany.csv --avoid @paris.csv", &["paris.csv", "holds points", "buffer"]),
        ("@germany.csv --within @germany.shp", &["germany.shp", "holds points", "buffer"]),
        ("@germany.csv --within line.geojson", &["line.geojson", "holds lines", "polygons"]),
        (
            "@germany.csv --within box.geojson --avoid box.geojson",
            &["box.geojson", "no free space", "which to avoid"],
        ),
        (
            "@germany.csv --within antipodes.geojson",
            &["antipodes.geojson", "no free space", "coordinate systems"],
        ),
        ("@world.csv --avoid box.geojson", &["world.csv", "too far apart", "one region at a time"]),
    ];
    for (inputs, phrases) in failures {
        scratch.run(&format!("build {inputs} out.gpkg")).exits(1).says(phrases);
    }
    for wrong in ["--metric sphere", "--existing line.geojson", "--snap 1"] {
        scratch.run(&format!("build @germany.csv out.gpkg --avoid box.geojson {wrong}")).exits(2);
    }
    scratch.run("check line.geojson --within box.geojson").exits(2).says(&["--points"]);
    scratch.run("build @germany.csv box.geojson --within box.geojson --overwrite").exits(1);
    assert!(!scratch.path("out.gpkg").exists());
}

#[test]
fn land_on_both_sides_of_180_is_one_island() {
    let scratch = Scratch::new();
    let half = |west: f64, east: f64| rectangle([west, -18.0], [east, -16.0]);
    scratch.features("land.geojson", [half(177.0, 180.0), half(-180.0, -177.0)]);
    for [west, east] in [[177.5, -179.5], [179.5, -177.5]] {
        scratch.points("towns.geojson", &[[west, -17.0], [east, -17.0]]);
        let built = scratch.summary("build towns.geojson out.geojson --within land.geojson");
        assert_eq!([&built["routes"], &built["links"], &built["components"]], [1, 0, 1]);
    }
}
