//! Whatever `build` writes passes `check` at the same stretch, and fails it without its longest edge.

use crate::scratch::{Scratch, features, field, number, positions};

const FORMATS: [&str; 7] = ["geojson", "geojsonl", "shp", "gpkg", "fgb", "csv", "tsv"];

fn passes_in_every_format(scratch: &Scratch, input: &str, options: &str) {
    let mut stretches = Vec::new();
    for format in FORMATS {
        let built = scratch.summary(&format!("build {input} out.{format} -t 1.3 {options}"));
        let checked = scratch.summary(&format!("check out.{format} -t 1.3 {options}"));
        for key in ["points", "metric", "unit"] {
            assert_eq!(checked[key], built[key], "{key} of {input} {options} as {format}");
        }
        stretches.push(number(&checked["max_stretch"]));
    }
    assert!(stretches.iter().all(|stretch| (stretch - stretches[0]).abs() < 1e-12), "{input}: {stretches:?}");

    let mut layer = scratch.json("out.geojson");
    let lengths: Vec<_> = field(&layer, "length").iter().map(number).collect();
    let longest = (0..lengths.len()).max_by(|&a, &b| lengths[a].total_cmp(&lengths[b])).unwrap();
    layer["features"].as_array_mut().unwrap().remove(longest);
    scratch.write("less.geojson", layer.to_string());
    scratch.run(&format!("check less.geojson -t 1.3 {options}")).exits(3);
}

#[test]
fn on_local_planes() {
    for name in ["@paris.csv", "@germany.geojson", "@fiji.csv"] {
        passes_in_every_format(&Scratch::new(), name, "");
    }
}

#[test]
fn on_the_sphere() {
    passes_in_every_format(&Scratch::new(), "@world.csv", "");
    passes_in_every_format(&Scratch::new(), "@arctic.csv", "");
    passes_in_every_format(&Scratch::new(), "@fiji.csv", "--metric sphere");
}

#[test]
fn on_chosen_planes() {
    passes_in_every_format(&Scratch::new(), "@arctic.csv", "--metric plane");
    passes_in_every_format(&Scratch::new(), "@fiji.csv", "--plane-crs 3460");
    // This plane joins the two the long way round, so their edge must not be cut.
    let scratch = Scratch::new();
    scratch.points("pair.geojson", &[[170.0, 10.0], [-170.0, 30.0]]);
    scratch.ok("build pair.geojson out.geojson --plane-crs 4087");
    scratch.ok("check out.geojson -t 1 --plane-crs 4087");
}

#[test]
fn in_projected_systems() {
    let scratch = Scratch::new();
    passes_in_every_format(&scratch, "@germany.shp", "");
    passes_in_every_format(&scratch, "@germany.shp", "--metric sphere");
    for name in ["world", "fiji"] {
        scratch.ok(&format!("convert @{name}.csv web.gpkg --output-crs 3857 --output-layer web --overwrite"));
        passes_in_every_format(&scratch, "web.gpkg", "");
    }
    scratch.ok("convert @world.csv pacific.gpkg --output-crs 3832");
    passes_in_every_format(&scratch, "pacific.gpkg", "--metric sphere");
}

#[test]
fn without_a_crs_though_the_numbers_could_be_degrees() {
    let scratch = Scratch::new();
    scratch.ok("generate uniform 200 small.tsp");
    passes_in_every_format(&scratch, "small.tsp", "");
}

#[test]
fn at_poles_antipodes_and_on_180_itself() {
    let scratch = Scratch::new();
    let spots = [
        [0.0, 90.0],
        [77.0, -90.0],
        [180.0, 10.0],
        [-180.0, 40.0],
        [0.0, -10.0],
        [-170.0, 12.0],
        [10.0, 80.0],
    ];
    scratch.points("odd.geojson", &[&spots[..], &[[-170.0, 80.0], [175.0, -30.0]]].concat());
    passes_in_every_format(&scratch, "odd.geojson", "");
    for pair in [[[0.0, 90.0], [0.0, -90.0]], [[0.0, 0.0], [180.0, 0.0]], [[100.0, 30.0], [-80.0, -30.0]]] {
        scratch.points("pair.geojson", &pair);
        scratch.ok("build pair.geojson out.geojson --overwrite");
        assert_eq!(scratch.summary("check out.geojson -t 1")["points"], 2);
    }
}

/// On a grid many trips are exactly t times the distance, and any added length would fail.
#[test]
fn with_no_room_to_spare() {
    let scratch = Scratch::new();
    for (step, options) in [(5.0, ""), (0.25, ""), (0.001, "--metric sphere")] {
        let spot = |index: i32| {
            let east = 180.0 + step * (f64::from(index % 8) - 3.5);
            [if east > 180.0 { east - 360.0 } else { east }, step * f64::from(index / 8)]
        };
        scratch.points("grid.geojson", &(0..64).map(spot).collect::<Vec<_>>());
        scratch.ok(&format!("build grid.geojson straight.geojson --straight --overwrite {options}"));
        scratch.ok(&format!("build grid.geojson cut.geojson --overwrite {options}"));
        assert!(
            features(&scratch.json("cut.geojson"))
                .iter()
                .any(|edge| edge["geometry"]["type"] != "LineString")
        );
        let tight = &scratch.summary(&format!("check straight.geojson {options}"))["max_stretch"];
        scratch.ok(&format!("check cut.geojson -t {tight} {options}"));
    }
}

/// Random places, many of them on 180°, a pole or the same meridian.
#[test]
fn on_awkward_seeded_places() {
    let scratch = Scratch::new();
    for seed in 0..6 {
        let square = positions(&scratch.ok(&format!("generate uniform 36 --seed {seed}")).json());
        let round = |value: f64, step: f64| if seed % 2 == 0 { (value / step).round() * step } else { value };
        let southernmost = [-90.0, 84.0, 89.9][seed / 2];
        let place = |&[x, y]: &[f64; 2]| {
            [round(x, 0.5) * 60.0 - 180.0, 90.0 - (90.0 - southernmost) * round(y, 1.0) / 6.0]
        };
        scratch.points("in.geojson", &square.iter().map(place).collect::<Vec<_>>());
        for (metric, output) in [("auto", ""), ("sphere", ""), ("sphere", "--output-crs 4269")] {
            let built =
                scratch.summary(&format!("build in.geojson out.fgb -t 1.1 --metric {metric} {output}"));
            let checked = scratch.summary(&format!("check out.fgb -t 1.1 --metric {metric}"));
            assert_eq!(checked["points"], built["points"], "seed {seed}, {metric} {output}");
        }
    }
}
