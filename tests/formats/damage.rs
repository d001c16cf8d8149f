//! Valid files, cut and corrupted with a seed. Each run must end, with a result or with a message.

use std::process::Stdio;
use std::time::{Duration, Instant};

use crate::support::{Folder, Random, case_path};

/// Each file to damage, with the file that is then read.
const FILES: [(&str, &str); 15] = [
    ("a.geojson", "a.geojson"),
    ("a.geojsonl", "a.geojsonl"),
    ("a.csv", "a.csv"),
    ("a.csv.gz", "a.csv.gz"),
    ("a.tsp", "a.tsp"),
    ("a.shp", "a.shp"),
    ("a.shx", "a.shp"),
    ("a.dbf", "a.shp"),
    ("a.prj", "a.shp"),
    ("a.zip", "a.zip"),
    ("a.gpkg", "a.gpkg"),
    ("a.fgb", "a.fgb"),
    ("a.kml", "a.kml"),
    ("a.kmz", "a.kmz"),
    ("a.parquet", "a.parquet"),
];

/// Only a hang takes this long, however busy the machine.
const PATIENCE: Duration = Duration::from_secs(120);

/// Whether the file was read. Anything but that or a refusal by name fails the test.
fn is_read(folder: &Folder, arguments: &[&str], case: &str) -> bool {
    let log = std::fs::File::create(folder.path("log")).unwrap();
    let mut child = folder.command(arguments).stdout(Stdio::null()).stderr(log).spawn().unwrap();
    let started = Instant::now();
    while child.try_wait().unwrap().is_none() && started.elapsed() < PATIENCE {
        std::thread::sleep(Duration::from_millis(1));
    }
    child.kill().unwrap();
    let (status, said) = (child.wait().unwrap().code(), folder.text("log"));
    assert!(
        status == Some(0) || (status == Some(1) && said.contains(arguments[1])),
        "{case}: {status:?} {said}"
    );
    status == Some(0)
}

fn corrupt(bytes: &mut Vec<u8>, random: &mut Random) {
    for _ in 0..=random.below(3) {
        // Most of a small GeoPackage is unused space, where damage shows nothing.
        let used: Vec<usize> =
            (0..bytes.len()).filter(|&at| bytes.len() < 10_000 || bytes[at] != 0).collect();
        let at = used[random.below(used.len())];
        let end = bytes.len().min(at + 4);
        match random.below(5) {
            0 => bytes[at] ^= 1 << random.below(8),
            1 => bytes[at] = random.bits() as u8,
            2 => bytes[at..end].fill([0, 0x7f, 0xff][random.below(3)]),
            3 => drop(bytes.drain(at..end)),
            _ => bytes.insert(at, b"\"[{,\n-e("[random.below(8)]),
        }
    }
}

#[test]
fn a_cut_file_is_refused_wherever_the_format_can_tell() {
    let mut random = Random(8);
    for (damaged, input) in FILES {
        let folder = Folder::with_clean();
        folder.ok(&["convert", "clean.csv", input]);
        let whole = folder.bytes(damaged);
        // Text cut between two rows is whole, TSPLIB needs no EOF, and an index is not needed.
        let can_tell = !["a.geojsonl", "a.csv", "a.tsp", "a.shx"].contains(&damaged);
        for _ in 0..15 {
            let length = 1 + random.below(whole.len() - 2);
            folder.write(damaged, &whole[..length]);
            let case = format!("{damaged} cut to {length} bytes");
            assert!(!(is_read(&folder, &["convert", input, "-"], &case) && can_tell), "{case} was read");
        }
    }
}

#[test]
fn corrupt_points_never_panic_or_hang() {
    let mut random = Random(9);
    for (damaged, input) in FILES {
        let folder = Folder::with_clean();
        folder.ok(&["convert", "clean.csv", input]);
        let whole = folder.bytes(damaged);
        for round in 0..30 {
            folder.write(damaged, &whole);
            folder.edit(damaged, |bytes| corrupt(bytes, &mut random));
            let format = ["geojson", "shp", "gpkg", "fgb", "csv", "tsplib"][round % 6];
            is_read(&folder, &["convert", input, "-", "-f", format], &format!("{damaged}, round {round}"));
        }
    }
}

#[test]
fn files_that_we_only_read_never_panic_or_hang() {
    let mut random = Random(11);
    let folder = Folder::with_clean();
    folder.ogr2ogr(&["a.ods", "clean.csv"]);
    let cases = [
        "places.xlsx",
        "places.xls",
        "places.gpx",
        "places.parquet",
        "records.json",
        "overpass.json",
        "hex-ewkb.csv",
    ];
    let files = cases.map(|name| (name, std::fs::read(case_path(name)).unwrap()));
    for (file, whole) in files.into_iter().chain([("a.ods", folder.bytes("a.ods"))]) {
        for round in 0..30 {
            let is_cut = round % 3 == 0;
            folder
                .write(file, &whole[..if is_cut { 1 + random.below(whole.len() - 2) } else { whole.len() }]);
            if !is_cut {
                folder.edit(file, |bytes| corrupt(bytes, &mut random));
            }
            let case = format!("{file}, round {round}");
            // An old workbook ends in padding, and a table may be cut between two rows.
            let can_tell = is_cut && !["places.xls", "hex-ewkb.csv"].contains(&file);
            assert!(!(is_read(&folder, &["convert", file, "-"], &case) && can_tell), "{case} was read");
        }
    }
}

#[test]
fn corrupt_lines_never_panic_or_hang() {
    let mut random = Random(10);
    for file in ["a.geojson", "a.csv", "a.shp", "a.gpkg", "a.fgb", "a.kml", "a.parquet"] {
        let folder = Folder::new();
        folder.write("in.csv", random.table(6));
        folder.ok(&["build", "in.csv", file, "--input-crs", if file == "a.kml" { "25832" } else { "none" }]);
        let whole = folder.bytes(file);
        for round in 0..30 {
            folder.write(file, &whole);
            folder.edit(file, |bytes| corrupt(bytes, &mut random));
            is_read(&folder, &["check", file], &format!("{file}, round {round}"));
        }
    }
}
