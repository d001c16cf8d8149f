//! What only Windows has, tried on geospanner.exe under Wine. `scripts/try-windows` runs these.
#![cfg(all(feature = "cli", target_os = "linux"))]

#[path = "../common/mod.rs"]
mod common;
#[allow(dead_code, reason = "it is shared with the tests of the command line")]
#[path = "../cli/scratch.rs"]
mod scratch;

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use scratch::{Run, Scratch};

const CURE: &str = "close it in the program that has it open";

/// A Windows program that has a file open until this is dropped.
struct Holder(Child);

impl Holder {
    /// `others_may` is `write`, `read` or `none`.
    fn of(scratch: &Scratch, file: &str, others_may: &str) -> Self {
        let mut command = Command::new("wine");
        command.args(["hold.exe", file, others_may]).current_dir(scratch.path(""));
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let said = BufReader::new(child.stdout.as_mut().unwrap()).lines().next();
        assert_eq!(said.unwrap().unwrap(), "held");
        Self(child)
    }
}

impl Drop for Holder {
    fn drop(&mut self) {
        // Waiting closes its standard input first.
        self.0.wait().unwrap();
    }
}

fn contents(scratch: &Scratch) -> Vec<(Vec<u8>, String)> {
    scratch.files().into_iter().map(|name| (fs::read(scratch.path(&name)).unwrap(), name)).collect()
}

#[test]
fn the_samples_give_the_same_edges_as_on_linux() {
    let scratch = Scratch::new();
    let open =
        ["germany.shp", "germany.tsp", "germany.csv", "paris.csv", "world.csv", "fiji.csv", "arctic.csv"];
    let grounds = [
        "greece.csv --within @greece_land.geojson",
        "stops.csv --along @streets.geojson --main-component",
        "hills.csv --elevation @hills.tif",
    ];
    for input in open.into_iter().chain(grounds) {
        for stretch in ["1.1", "2"] {
            let line = format!("build @{input} -t {stretch}");
            let mut on_linux = Command::new(env!("CARGO_BIN_EXE_geospanner"));
            let on_linux = Run::from(on_linux.args(scratch.command(&line).get_args()).output().unwrap());
            let layers = [scratch.ok(&line).json(), on_linux.exits(0).json()];
            for name in ["from_id", "to_id", "rank", "mst"] {
                assert_eq!(
                    scratch::field(&layers[0], name),
                    scratch::field(&layers[1], name),
                    "{line}: {name}"
                );
            }
            // The two systems' sines may differ in the last digit.
            let [ours, theirs] = layers.each_ref().map(|layer| scratch::field(layer, "length"));
            assert!(!ours.is_empty());
            for (found, wanted) in ours.iter().zip(&theirs) {
                scratch::assert_near(scratch::number(found), scratch::number(wanted), 1e-9);
            }
        }
    }
}

#[test]
fn paths_may_have_backslashes_a_drive_and_any_letters() {
    let scratch = Scratch::new();
    fs::create_dir(scratch.path("Zoë 東京")).unwrap();
    let drive = format!("Z:{}", scratch.path("").display()).replace('/', "\\");
    let expected = scratch::pairs(&scratch.ok("build @germany.csv").json()).len();
    for extension in ["shp", "gpkg", "fgb", "geojson", "csv", "parquet", "zip", "kml"] {
        scratch.ok(&format!(r"convert @germany.csv Zoë~東京\πόλεις.{extension}"));
        let roads = format!(r"\\?\{drive}Zoë~東京\δρόμοι.{extension}");
        scratch.ok(&format!(r"build {drive}Zoë~東京\..\Zoë~東京/πόλεις.{extension} {roads}"));
        assert_eq!(scratch::features(&scratch.ok(&format!("convert {roads} -")).json()).len(), expected);
    }
    scratch.gdal("ogrinfo -so Zoë~東京/δρόμοι.gpkg δρόμοι");
    scratch.run(r"build Zoë~東京\πόλεις.csv zoË~東京/ΠΌΛΕΙς.CSV --overwrite").exits(1).says(&["input"]);
}

#[test]
fn an_input_that_is_held_open_is_read_or_refused_with_the_cure() {
    let scratch = Scratch::new();
    for (input, held) in [("a.csv", "a.csv"), ("a.gpkg", "a.gpkg"), ("a.shp", "a.dbf"), ("b.shp", "b.prj")] {
        scratch.ok(&format!("convert @germany.shp {input}"));
        let expected = scratch.ok(&format!("convert {input} -")).stdout;
        let reader = Holder::of(&scratch, held, "read");
        assert_eq!(scratch.ok(&format!("convert {input} -")).stdout, expected);
        drop(reader);
        let _owner = Holder::of(&scratch, held, "none");
        scratch.run(&format!("convert {input} -")).exits(1).says(&[held, CURE]);
    }
}

#[test]
fn an_output_that_is_held_open_is_refused_and_nothing_changes() {
    let cases = [
        ("a.csv", "a.csv", "read"),
        ("a.csv", "a.csv", "write"),
        ("a.gpkg", "a.gpkg", "read"),
        ("a.shp", "a.shx", "write"),
    ];
    for (output, held, others_may) in cases {
        let scratch = Scratch::new();
        let outputs = format!("{output} --picture a.svg --overwrite");
        scratch.ok(&format!("build @germany.shp {outputs}"));
        let (before, holder) = (contents(&scratch), Holder::of(&scratch, held, others_may));
        scratch.run(&format!("build @paris.csv {outputs}")).exits(1).says(&[output, CURE]);
        drop(holder);
        assert!(contents(&scratch) == before, "{output}: {:?}", scratch.files());
        scratch.ok(&format!("build @paris.csv {outputs}"));
    }
}

#[test]
fn a_geopackage_that_gdal_has_open_takes_a_further_layer() {
    let scratch = Scratch::new();
    scratch.ok("convert @germany.shp plan.gpkg --output-layer towns");
    let holder = Holder::of(&scratch, "plan.gpkg", "write");
    scratch.ok("build @germany.shp plan.gpkg --output-layer roads");
    drop(holder);
    scratch.gdal("ogrinfo -so plan.gpkg towns roads");
}

#[test]
fn the_plugin_gets_the_program_under_windowss_name() {
    let scratch = Scratch::new();
    for _ in 0..2 {
        scratch.ok("qgis install --profile-dir Zoë");
    }
    assert!(fs::read(scratch.path("Zoë/geospanner.exe")).unwrap().starts_with(b"MZ"));
    scratch.ok("qgis package plugin.zip --with-program");
    let names = scratch.gdal("python3 -m zipfile -l plugin.zip").stdout;
    assert!(names.contains("geospanner/bin/geospanner.exe"), "{names}");
}
