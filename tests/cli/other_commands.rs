//! `convert`, `sweep`, `generate`, pictures and the manual.

use serde_json::{Value, json};

use crate::scratch::{Scratch, assert_near, features, field, number, pairs, positions};

#[test]
fn convert_keeps_places_and_fields_through_a_chain_of_formats() {
    let scratch = Scratch::new();
    let wanted = scratch.ok("convert @germany.shp").json();
    let mut last = "@germany.shp".to_owned();
    for format in ["gpkg", "fgb", "geojson", "shp"] {
        scratch.ok(&format!("convert {last} step.{format}"));
        last = format!("step.{format}");
    }
    let found = scratch.ok(&format!("convert {last}")).json();
    assert_eq!((positions(&found), &found["crs"]), (positions(&wanted), &wanted["crs"]));
    assert_eq!(field(&found, "name"), field(&wanted, "name"));
    assert_eq!(field(&found, "population"), field(&wanted, "population"));
}

#[test]
fn convert_skips_what_has_no_place_and_keeps_the_ids() {
    let scratch = Scratch::new();
    scratch.write("in.csv", "name,x,y,size\na,0,0,1\nb,,,2\nc,1,0,3\n");
    let summary = scratch.summary("convert in.csv out.gpkg --fields size");
    assert_eq!((&summary["points"], &summary["skipped"]), (&json!(2), &json!(1)));
    assert_eq!(features(&scratch.ok("convert out.gpkg").json())[1]["properties"], json!({"size": 3}));
    assert_eq!(pairs(&scratch.ok("build out.gpkg").json()), [[1, 3]]);
    assert_eq!(features(&scratch.ok("convert in.csv --id-field name").json())[1]["id"], "c");
}

#[test]
fn layers_are_named_and_chosen() {
    let scratch = Scratch::new();
    scratch.ok("convert @paris.csv all.gpkg");
    scratch.ok("convert @fiji.csv all.gpkg --output-layer islands");
    scratch.run("build all.gpkg").exits(1).says(&["paris", "islands", "--layer"]);
    scratch.ok("build all.gpkg roads.gpkg --layer islands --output-layer ferries");
    scratch.ok("check roads.gpkg --layer ferries --points all.gpkg --points-layer islands -t 2");
    scratch.run("check roads.gpkg --points all.gpkg").exits(1).says(&["all.gpkg", "--points-layer"]);
    scratch.ok("build @paris.csv both.gpkg --nodes both.gpkg");
    scratch.ok("check both.gpkg --layer both --points both.gpkg --points-layer nodes -t 2");
}

#[test]
fn sweep_agrees_with_build() {
    let scratch = Scratch::new();
    let table = scratch.ok("sweep @germany.csv -t 2,1.1,1.5 --summary sweep.json --picture sweep.png").stdout;
    let summary = scratch.json("sweep.json");
    assert_eq!(table.lines().count(), 4);
    let results = summary["results"].as_array().unwrap();
    for ((result, row), stretch) in results.iter().zip(table.lines().skip(1)).zip(["1.1", "1.5", "2"]) {
        let built = scratch.summary(&format!("build @germany.csv out.geojson -t {stretch}"));
        for key in ["stretch", "edges", "total_length", "longest_edge", "max_degree"] {
            assert_eq!(result[key], built[key], "{key}");
        }
        assert_near(
            number(&result["length_over_mst"]),
            number(&built["total_length"]) / number(&built["mst_length"]),
            1e-12,
        );
        assert_eq!(
            row.replace(',', "").split_whitespace().take(2).collect::<Vec<_>>(),
            [stretch, &built["edges"].to_string()]
        );
    }
    assert!(std::fs::read(scratch.path("sweep.png")).unwrap().starts_with(b"\x89PNG"));
    assert_eq!(scratch.ok("sweep @paris.csv --summary -").json()["results"].as_array().unwrap().len(), 6);
    scratch.run("sweep @paris.csv -t 2,1").exits(2);
}

#[test]
fn generate_follows_its_seed() {
    let scratch = Scratch::new();
    for distribution in ["uniform", "clustered", "normal"] {
        let points = |seed: u32| {
            positions(&scratch.ok(&format!("generate {distribution} 400 - --seed {seed}")).json())
        };
        assert_eq!((points(5).len(), points(5)), (400, points(5)));
        assert_ne!(points(5), points(6));
        scratch.ok(&format!("generate {distribution} 400 {distribution}.geojson"));
        let summary = scratch.summary(&format!("build {distribution}.geojson out.csv"));
        assert_eq!((&summary["points"], &summary["unit"]), (&json!(400), &Value::from("file")));
    }
    scratch.run("generate uniform 99999999999 big.csv").exits(2);
}

#[test]
fn pictures_go_alone_beside_a_layer_or_down_a_pipe() {
    let scratch = Scratch::new();
    scratch.ok("build @germany.csv alone.SVG");
    scratch.ok("build @germany.csv roads.gpkg --picture beside.svg");
    let piped = scratch.ok("build @germany.csv -f svg").stdout;
    assert!(
        piped.contains(">Berlin<")
            && piped == scratch.read("alone.SVG")
            && piped == scratch.read("beside.svg")
    );
    assert!(!scratch.ok("build @germany.csv -f svg --label none").stdout.contains("Berlin"));
    scratch.run("build @germany.csv out.geojson --picture out.jpg").exits(1).says(&["out.jpg", ".png"]);
}

#[test]
fn the_manual_covers_the_commands() {
    let scratch = Scratch::new();
    scratch.ok("manual share");
    assert!(scratch.read("share/man/geospanner-build.1").contains("stretch"));
    assert!(scratch.read("share/completions/geospanner.bash").contains("--violations"));
}
