//! Coordinate systems: how they are read, assigned, refused and written.

use crate::scratch::{Run, Scratch, assert_near, ends, features, number, pairs, positions};

#[test]
fn one_town_in_any_crs_gives_one_length() {
    let scratch = Scratch::new();
    let wanted = number(&scratch.summary("build @paris.csv out.geojson")["mst_length"]);
    for crs in [
        "EPSG:3857",
        "EPSG:2154",
        "EPSG:4807",  // grads from the Paris meridian
        "EPSG:27572", // metres, projected from those grads
        "EPSG:3035",  // northing first
        "EPSG:5698",  // with heights
        "+proj=utm~+zone=31~+datum=WGS84~+units=us-ft",
    ] {
        for file in ["moved.shp", "moved.gpkg"] {
            scratch.gdal(&format!(
                "ogr2ogr -overwrite -s_srs EPSG:4326 -t_srs {crs} -nln moved -select name \
                 -oo X_POSSIBLE_NAMES=longitude -oo Y_POSSIBLE_NAMES=latitude {file} @paris.csv"
            ));
            let summary = scratch.summary(&format!("build {file} out.geojson"));
            assert_near(number(&summary["mst_length"]), wanted, 2e-4);
            assert!(number(&summary["distortion"]) < 1.005, "{crs}: {summary}");
            let points = positions(&scratch.ok(&format!("convert {file}")).json());
            assert!(
                features(&scratch.json("out.geojson")).iter().flat_map(ends).all(|end| points.contains(&end))
            );
            scratch.ok("check out.geojson -t 2");
        }
    }
}

#[test]
fn web_mercator_is_never_taken_for_metres() {
    let scratch = Scratch::new();
    for name in ["germany", "world"] {
        scratch.ok(&format!("convert @{name}.csv web.fgb --output-crs 3857 --overwrite"));
        let in_degrees = scratch.summary(&format!("build @{name}.csv out.geojson"));
        let in_mercator = scratch.summary("build web.fgb out.geojson");
        assert_eq!(
            (&in_mercator["edges"], &in_mercator["metric"]),
            (&in_degrees["edges"], &in_degrees["metric"])
        );
        assert_near(number(&in_mercator["total_length"]), number(&in_degrees["total_length"]), 1e-9);
    }
}

#[test]
fn input_crs_takes_every_spelling() {
    let scratch = Scratch::new();
    scratch.write("sites.xy", "500000 5500000\n501000 5500000\n");
    let wkt = std::fs::read_to_string(crate::common::sample("germany.prj")).unwrap().replace(' ', "~");
    for crs in ["25832", "EPSG:32632", "+proj=utm~+zone=32~+datum=WGS84", "@germany.prj", &wkt] {
        let summary = scratch.summary(&format!("build sites.xy out.geojson --input-crs {crs}"));
        assert_near(number(&summary["total_length"]), 1000.0 / 0.9996, 1e-7);
    }
    let plain = scratch.summary("build sites.xy out.geojson");
    assert_eq!((number(&plain["total_length"]), plain["unit"].as_str()), (1000.0, Some("file")));
    assert_eq!(scratch.summary("build @germany.geojson out.geojson --input-crs none")["unit"], "file");
}

#[test]
fn an_unknown_crs_names_its_option() {
    let scratch = Scratch::new();
    for option in ["--input-crs", "--output-crs", "--plane-crs"] {
        for crs in ["99999", "foo", "EPSG:4978"] {
            scratch.run(&format!("build @paris.csv out.geojson {option} {crs}")).exits(1).says(&[option]);
        }
    }
    scratch.run("build @paris.csv out.geojson --plane-crs 4326").exits(1).says(&["not a projected"]);
    for option in ["--output-crs 4326", "--plane-crs 25832", "--metric sphere"] {
        scratch
            .run(&format!("build @germany.shp out.geojson --input-crs none {option}"))
            .exits(1)
            .says(&["--input-crs"]);
    }
    scratch.write(
        "odd.geojson",
        r#"{"type": "FeatureCollection", "crs": {"type": "name", "properties": {"name": "EPSG:99999"}},
            "features": [{"type": "Feature", "geometry": {"type": "Point", "coordinates": [1, 2]}}]}"#,
    );
    scratch.run("build odd.geojson out.geojson").exits(1).says(&["odd.geojson", "99999", "--input-crs"]);
    assert_eq!(scratch.files(), ["odd.geojson"]);
    scratch.ok("build odd.geojson out.geojson --input-crs 4326");
}

#[test]
fn impossible_coordinates_are_refused_with_the_cure() {
    let scratch = Scratch::new();
    scratch.points("swapped.geojson", &[[48.8, 2.3], [35.7, 139.7]]);
    scratch.run("build swapped.geojson").exits(1).says(&[
        "swapped.geojson",
        "feature 2",
        "swapped (",
        "--input-crs",
    ]);
    scratch.points("metres.geojson", &[[500_000.0, 5_500_000.0], [9e7, 5_500_000.0]]);
    scratch.run("convert metres.geojson out.csv").exits(1).says(&["feature 1", "--input-crs"]);
    scratch.run("build metres.geojson --input-crs 25832").exits(1).says(&["feature 2", "nowhere on Earth"]);
    scratch.ok("build metres.geojson --input-crs none");
    scratch.run("build @world.csv --output-crs +proj=ortho").exits(1).says(&["feature", "--output-crs"]);
}

#[test]
#[ignore = "needs GEOSPANNER_DATA"]
fn a_real_file_with_the_wrong_crs_is_refused() {
    let scratch = Scratch::new();
    scratch.run("build %gis/odd/baltimore.geojson").exits(1).says(&["baltimore.geojson", "--input-crs"]);
    assert_eq!(scratch.summary("build %gis/odd/baltimore.geojson out.shp --input-crs none")["points"], 211);
}

#[test]
fn longitudes_up_to_360_are_read_when_asked_for() {
    let scratch = Scratch::new();
    let points = [[179.0, -17.0], [181.0, -17.0], [359.0, 5.0], [1.0, 5.0]];
    scratch.points("in.geojson", &points);
    scratch.run("build in.geojson").exits(1).says(&["+lon_wrap=180"]);
    let crs = "--input-crs +proj=longlat~+datum=WGS84~+lon_wrap=180";
    scratch.ok(&format!("build in.geojson out.geojson {crs}"));
    let layer = scratch.json("out.geojson");
    assert_eq!(pairs(&layer)[..2], [[1, 2], [3, 4]]);
    assert!(features(&layer).iter().flat_map(ends).all(|end| points.contains(&end)));
    assert_eq!(scratch.summary(&format!("check out.geojson -t 2 {crs}"))["points"], 4);
}

#[test]
fn doubtful_planes_draw_warnings() {
    let scratch = Scratch::new();
    scratch.ok("convert @germany.csv flat.gpkg --output-crs 4087");
    scratch.ok("build flat.gpkg").says(&["warning", "distortion of 1.7", "--metric sphere"]);
    scratch.ok("build @arctic.csv --metric plane").says(&["warning", "distortion"]);
    scratch.ok("build @germany.csv --plane-crs 3857").says(&["warning", "Pseudo-Mercator"]);
    scratch.ok("convert @germany.csv bare.shp");
    std::fs::remove_file(scratch.path("bare.prj")).unwrap();
    scratch.ok("build bare.shp").says(&["warning", "look like degrees", "--input-crs 4326"]);
    for quiet in ["flat.gpkg --metric sphere", "@germany.shp", "bare.shp --input-crs none"] {
        assert!(!scratch.ok(&format!("build {quiet}")).stderr.contains("warning"), "{quiet}");
    }
}

#[test]
fn plane_crs_gives_the_edges_of_the_projected_layer() {
    let scratch = Scratch::new();
    scratch.ok("convert @germany.csv flat.geojson --output-crs 4087");
    let named = scratch.ok("build @germany.csv --plane-crs 4087").json();
    assert_eq!(pairs(&named), pairs(&scratch.ok("build flat.geojson").json()));
    assert_ne!(pairs(&named), pairs(&scratch.ok("build @germany.csv").json()));
}

#[test]
fn output_crs_puts_points_where_gdal_does() {
    let scratch = Scratch::new();
    for crs in ["EPSG:25832", "EPSG:3035", "EPSG:3857"] {
        let ours = scratch.ok(&format!("convert @germany.geojson --output-crs {crs}")).json();
        let theirs =
            scratch.gdal(&format!("ogr2ogr -f GeoJSON -t_srs {crs} /vsistdout/ @germany.geojson")).json();
        assert_eq!(ours["crs"], theirs["crs"]);
        for (a, b) in positions(&ours).into_iter().zip(positions(&theirs)) {
            assert!((a[0] - b[0]).hypot(a[1] - b[1]) < 1e-3, "{crs}: {a:?} and {b:?}");
        }
    }
}

#[test]
fn a_guessed_datum_shift_draws_a_warning() {
    let line = "convert @paris.csv --output-crs +proj=utm~+zone=31~+ellps=intl";
    Scratch::new().ok(line).says(&["warning", "no shift is known"]);
}

#[test]
fn a_datum_shift_that_only_some_points_lack_draws_a_warning_in_any_order() {
    let scratch = Scratch::new();
    let convert = |rows: &[&str], crs: &str| {
        scratch.write("in.csv", format!("name,x,y\n{}\n", rows.join("\n")));
        scratch.ok(&format!("convert in.csv -f csv --input-crs 4326 --output-crs {crs}"))
    };
    let mut isles = [
        "London,-0.12,51.5",
        "Dublin,-6.26,53.35",
        "Galway,-9.05,53.27",
        "Calais,1.85,50.95",
        "Ostend,2.92,51.2",
        "Tralee,-9.7,52.27",
    ];
    for _ in 0..isles.len() {
        convert(&isles, "27700").says(&["no shift is known"]);
        isles.rotate_left(1);
    }
    convert(&["London,-0.12,51.5", "Leeds,-1.55,53.8"], "27700").never_says(&["warning"]);
    convert(&["Paris,2.35,48.86", "Lagos,3.4,6.5", "Lyon,4.8,45.8"], "23031").says(&["no shift is known"]);

    // One point among very many, and not the outermost in any direction but its own.
    let row = |index: u32| {
        format!(",{},{}", -3.0 + f64::from(index % 250) / 100.0, 52.0 + f64::from(index / 250) / 100.0)
    };
    let rows: Vec<_> = (0..50_000).map(row).collect();
    let mut rows: Vec<_> = rows.iter().map(String::as_str).collect();
    rows.insert(25_000, "Tralee,-9.7,52.27");
    convert(&rows, "27700").says(&["no shift is known"]);
}

/// With the variable on, PROJ would count on datum grids that it cannot fetch.
#[test]
fn proj_network_changes_nothing() {
    let scratch = Scratch::new();
    let line = "convert @germany.csv --output-crs 31467 -q";
    let run = Run::from(scratch.command(line).env("PROJ_NETWORK", "ON").output().unwrap()).exits(0);
    assert!(run.stdout == scratch.ok(line).stdout);
}

#[test]
fn proj_variables_change_nothing() {
    let scratch = Scratch::new();
    let line = "build @germany.shp --output-crs 4326 -q";
    let wanted = scratch.ok(line).stdout;
    std::fs::create_dir(scratch.path("old")).unwrap();
    scratch.write("old/proj.db", "not a database");
    for folder in [scratch.path("old"), scratch.path("missing"), "/usr/share/proj".into()] {
        for variable in ["PROJ_DATA", "PROJ_LIB"] {
            let run = Run::from(scratch.command(line).env(variable, &folder).output().unwrap()).exits(0);
            assert!(run.stdout == wanted && run.stderr.is_empty(), "{variable}: {}", run.stderr);
            let local = scratch.command("build @paris.csv -q").env(variable, &folder).output().unwrap();
            assert_eq!(Run::from(local).exits(0).stderr, "");
        }
    }
}

/// Enough points for PROJ to run on several threads, through a shift of datums that varies by region.
#[test]
fn threads_change_no_coordinate() {
    let scratch = Scratch::new();
    let row = |index: u32| {
        format!("{},{}\n", -8.0 + f64::from(index % 300) / 15.0, 38.0 + f64::from(index / 300) / 12.0)
    };
    scratch.write("many.csv", format!("lon,lat\n{}", (0..45_000).map(row).collect::<String>()));
    let moved = |threads: u32| {
        scratch.ok(&format!("convert many.csv -f xy --output-crs 23031 --threads {threads}")).stdout
    };
    let alone = moved(1);
    assert!(alone.lines().count() >= 45_000 && alone == moved(2));
}
