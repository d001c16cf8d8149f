//! What the picture of a network holds, from no points to very many.

use std::fs;

use crate::studio::Studio;
use crate::svg::{distance, number, polylines};

#[test]
fn every_edge_is_drawn_as_backbone_or_shortcut_and_captioned() {
    let studio = Studio::new();
    let svg = studio.draw("build samples/germany.shp roads.geojson -t 1.5 --summary summary.json");
    let summary = studio.json("summary.json");
    let edges = summary["edges"].as_u64().unwrap() as usize;
    assert_eq!((svg.segments("backbone").len(), svg.segments("shortcut").len()), (199, edges - 199));

    let [backbone, shortcut] = ["backbone", "shortcut"].map(|class| svg.with("class", class)[0]);
    assert_ne!(backbone["stroke"], shortcut["stroke"]);
    assert!(number(backbone, "stroke-width") > 1.5 * number(shortcut, "stroke-width"));

    let kilometres = (summary["total_length"].as_f64().unwrap() / 100_000.0).round() as u64 * 100;
    svg.assert_says(&format!(
        "t = 1.5 · 200 points · {edges} edges · {},{:03} km",
        kilometres / 1000,
        kilometres % 1000
    ));
}

#[test]
fn a_picture_can_be_the_only_output() {
    let studio = Studio::new();
    studio.run("build samples/fiji.csv alone.SVG");
    studio.run("build samples/fiji.csv fiji.geojson --picture beside.svg");
    assert_eq!(fs::read(studio.path("alone.SVG")).unwrap(), fs::read(studio.path("beside.svg")).unwrap());
}

#[test]
fn an_existing_network_and_its_links_are_told_apart() {
    let studio = Studio::new();
    studio.write("road.csv", "id,WKT\n1,\"LINESTRING (0 0, 5000 0, 10000 0)\"\n");
    studio.write("towns.csv", "x,y\n1000,1000\n9000,1000\n5000,4000\n");
    let svg = studio.draw("build towns.csv new.geojson --existing road.csv -t 1.1");
    assert_eq!((svg.segments("existing").len(), svg.segments("link").len()), (2, 3));
    assert!((svg.length("link") / svg.length("existing") - 0.6).abs() < 1e-3);
    svg.assert_says("existing network");
}

#[test]
fn degenerate_and_extreme_layers_stay_on_the_page() {
    let studio = Studio::new();
    let cases = [
        ("x,y\n", 0),
        ("x,y\n500,500\n", 1),
        ("x,y\n500,500\n500,900\n", 2),
        ("x,y\n500,500\n600,500\n900,500\n", 3),
        ("x,y\n1e-100,0\n0,2e-100\n3e-100,3e-100\n", 3),
        ("x,y\n1e100,0\n0,2e100\n3e100,3e100\n", 3),
        ("x,y\n500000.001,5800000.001\n500000.002,5800000.003\n", 2),
        ("lon,lat\n", 0),
        ("lon,lat\n0,90\n", 1),
        ("lon,lat\n180,0\n", 1),
        ("lon,lat\n0,90\n0,-90\n", 2),
        ("lon,lat\n-90,0\n90,0\n", 2),
        ("lon,lat\n2.3488,48.85341\n2.3488001,48.8534101\n", 2),
    ];
    for (table, points) in cases {
        studio.write("odd.csv", table);
        let svg = studio.draw("build odd.csv odd.png");
        let ([width, height], dots) = (svg.size(), svg.dots("point"));
        assert_eq!(dots.len(), points, "{table}");
        assert!(points < 2 || distance(dots[0], dots[points - 1]) > 200.0, "{table} is drawn too small");
        for [x, y] in svg.with("tag", "path").into_iter().flat_map(polylines).flatten() {
            assert!((0.0..width).contains(&x) && (0.0..height).contains(&y), "{table} reaches {x} {y}");
        }
    }
}

#[test]
fn a_crowded_network_is_shaded_and_enlarged_within_a_bounded_size() {
    let studio = Studio::new();
    studio.run("generate uniform 100000 many.csv --seed 1");
    let svg = studio.draw("build many.csv many.png");
    // As lines, its 140,000 edges alone would take 3 MB.
    assert!(fs::metadata(studio.path("picture.svg")).unwrap().len() < 2_500_000);
    assert!(!svg.with("tag", "image").is_empty() && svg.segments("backbone").len() < 31_000);
    svg.assert_says("enlarged");
    assert!((150..900).contains(&svg.dots("point").len()), "the box shows single points");
}

#[test]
fn the_thread_count_changes_nothing() {
    let studio = Studio::new();
    studio.run("generate clustered 40000 many.csv --seed 2");
    let [one, three] = [1, 3].map(|threads| {
        studio.run(&format!("build many.csv many.svg --overwrite --threads {threads}"));
        fs::read(studio.path("many.svg")).unwrap()
    });
    assert!(one == three);
}
