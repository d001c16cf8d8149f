//! Zip and gzip as other programs write them, and the choice of a layer by its name.

use std::io::{Cursor, Write};

use serde_json::json;
use zip::CompressionMethod;
use zip::write::SimpleFileOptions;

use crate::support::{Folder, assert_refused, assert_says, case_path, gzip, read, zip};

/// A table of one point at this longitude.
fn table(longitude: u8) -> Vec<u8> {
    format!("lon,lat\n{longitude},50\n").into_bytes()
}

#[test]
fn a_layer_is_found_among_all_files_of_a_zip() {
    let folder = Folder::new();
    let stops = folder.read_with(&case_path("wrong-layer.zip"), &["-l", "stops"]);
    assert_eq!(stops.coordinates(), json!([[7.0, 50.0]]));
    folder
        .fails(&["convert", &case_path("wrong-layer.zip"), "-l", "trips"], &["'trips'", "'stops', 'extra'"]);

    folder.write("in.csv", table(1));
    folder.ok(&["convert", "in.csv", "a.shp"]);
    let tables = [("a.csv", 2), ("north/b.csv", 3), ("south/b.csv", 4), ("c.dat", 5)];
    let files = tables.map(|(name, longitude)| (name, table(longitude)));
    folder.write("all.zip", zip(&[&files[..], &[("a.shp", folder.bytes("a.shp"))]].concat()));
    for (name, longitude) in [("a", 1.0), ("A.csv", 2.0), ("north/b", 3.0), ("south/b.csv", 4.0), ("c", 5.0)]
    {
        let layer = folder.read_with("all.zip", &["-l", name]);
        assert_eq!(layer.coordinates(), json!([[longitude, 50.0]]), "{name}");
        assert!(!layer.messages.contains("no layer"), "{name}");
    }
    folder.fails(&["convert", "all.zip", "-l", "b"], &["several files", "'north/b.csv', 'south/b.csv'"]);
}

#[test]
fn a_layer_is_found_in_the_geopackages_of_a_zip() {
    let folder = Folder::new();
    for (longitude, file, layer) in [(1, "a.gpkg", "towns"), (2, "b.gpkg", "farms"), (3, "b.gpkg", "wells")] {
        folder.write("in.csv", table(longitude));
        folder.ok(&["convert", "in.csv", file, "--output-layer", layer]);
    }
    let [a, b] = ["a.gpkg", "b.gpkg"].map(|name| (name, folder.bytes(name)));
    folder.write("all.zip", zip(&[a.clone(), b, ("wells.qml", b"<qgis/>".to_vec()), ("in.csv", table(4))]));
    assert_eq!(folder.read_with("all.zip", &["-l", "wells"]).coordinates(), json!([[3.0, 50.0]]));
    folder.fails(&["convert", "all.zip", "-l", "x"], &["'towns', 'farms', 'wells'"]);
    folder.write("twice.zip", zip(&[("copy.gpkg", a.1.clone()), a]));
    folder.fails(&["convert", "twice.zip", "-l", "towns"], &["several GeoPackages"]);
}

#[test]
fn a_file_of_one_layer_says_if_another_was_asked_for() {
    let folder = Folder::with_clean();
    for name in ["clean.geojson", "clean.shp", "clean.fgb", "clean.tsp", "clean.csv.gz"] {
        folder.ok(&["convert", "clean.csv", name]);
    }
    folder.write("table.zip", zip(&[("clean.csv", table(1)), ("README.txt", b"hello".to_vec())]));
    for name in
        ["clean.csv", "clean.geojson", "clean.shp", "clean.fgb", "clean.tsp", "clean.csv.gz", "table.zip"]
    {
        assert_says(
            &folder.read_with(name, &["-l", "stops"]).messages,
            &["no layer is named 'stops'", "'clean'"],
        );
        assert!(!folder.read_with(name, &["-l", "Clean"]).messages.contains("no layer"), "{name}");
    }
}

#[test]
fn gzip_may_be_padded() {
    assert_eq!(Folder::new().read(&case_path("padded.csv.gz")).features.len(), 3);
    let (first, second) = (gzip(&table(1)), gzip(b"2,50\n"));
    for bytes in [[&first[..], &[0; 511], &second, &[0]].concat(), [&first[..], &second, b"\r\n"].concat()] {
        let layer = read("in.csv.gz", bytes);
        assert_eq!(layer.coordinates(), json!([[1.0, 50.0], [2.0, 50.0]]));
        assert!(!layer.messages.contains("warning"));
    }
    assert_says(
        &read("in.csv.gz", [&first[..], b"2,50"].concat()).messages,
        &["4 bytes after the gzip data"],
    );
    assert_refused("in.csv.gz", [&first[..], &second[..second.len() - 3]].concat(), &["cut off"]);
}

/// An archive whose one file is `stream`, which this method of compression unpacks to `content`.
fn zip_of_stream(method: u16, stream: &[u8], content: &[u8]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let stored = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    archive.start_file("a.csv", stored).unwrap();
    archive.write_all(stream).unwrap();
    let mut bytes = archive.finish().unwrap().into_inner();
    let mut checksum = flate2::Crc::new();
    checksum.update(content);
    // The file's own header and its entry in the directory have the same fields from the method on.
    for at in [8, 10 + bytes.windows(4).rposition(|window| window == b"PK\x01\x02").unwrap()] {
        bytes[at..at + 2].copy_from_slice(&method.to_le_bytes());
        bytes[at + 6..at + 10].copy_from_slice(&checksum.sum().to_le_bytes());
        bytes[at + 14..at + 18].copy_from_slice(&(content.len() as u32).to_le_bytes());
    }
    bytes
}

#[test]
fn deflate64_is_unpacked() {
    assert_eq!(Folder::new().read(&case_path("deflate64.zip")).features.len(), 3);

    // A stored block, and then one match that is longer and farther back than plain deflate allows.
    let rows: String = (0..5000).map(|row| format!("{row:04},50\n")).collect();
    let start = format!("x,y\n{rows}");
    let length = start.len() as u16;
    let stored = [&[0][..], &length.to_le_bytes(), &(!length).to_le_bytes(), start.as_bytes()].concat();
    // Last block with fixed codes; length code 285 and its 16 bits; distance code 30 and its 14; the end.
    let fields =
        [(0b011, 3), (0b1010_0011, 8), (40_000 - 3, 16), (0b01111, 5), (40_000 - 32_769, 14), (0, 7)];
    let block = fields.iter().rev().fold(0u64, |bits, &(value, width)| bits << width | value);
    let stream = [&stored[..], &block.to_le_bytes()[..7]].concat();
    let content = start + &rows;
    let layer = read("in.zip", zip_of_stream(9, &stream, content.as_bytes()));
    assert_eq!((layer.features.len(), &layer.coordinates()[9999]), (10_000, &json!([4999.0, 50.0])));

    assert_refused("in.zip", zip_of_stream(9, &stream[..30_000], content.as_bytes()), &["damaged"]);
    const LZMA: u16 = 14;
    assert_refused("in.zip", zip_of_stream(LZMA, b"unread", b""), &["cannot be unpacked", "unpack it first"]);
}
