//! An output is packed as its name says, or refused.

use std::io::{Cursor, Read};

use serde_json::{Value, json};

use crate::gdal::each;
use crate::support::{Folder, clean_content};

/// The names of an archive's files, and the bytes of the first.
fn unzip(folder: &Folder, name: &str) -> (Vec<String>, Vec<u8>) {
    let mut archive = zip::ZipArchive::new(Cursor::new(folder.bytes(name))).unwrap();
    let indices = 0..archive.len();
    let names = indices
        .map(|index| String::from_utf8_lossy(archive.by_index(index).unwrap().name_raw()).into())
        .collect();
    let mut bytes = Vec::new();
    archive.by_index(0).unwrap().read_to_end(&mut bytes).unwrap();
    (names, bytes)
}

fn gunzip(folder: &Folder, name: &str) -> Vec<u8> {
    folder.tool("gzip", &["-dc", name]).stdout
}

#[test]
fn a_zip_holds_the_format_that_is_asked_for() {
    let folder = Folder::with_clean();
    let mut members = Vec::new();
    for extension in ["csv", "tsv", "geojson", "geojsonl", "gpkg", "fgb"] {
        let (by_name, by_option) = (format!("a.{extension}.zip"), format!("{extension}-v1.2.ZIP"));
        folder.ok(&["convert", "clean.csv", &by_name]);
        folder.ok(&["convert", "clean.csv", &by_option, "-f", extension]);
        for (archive, member) in
            [(by_name, format!("a.{extension}")), (by_option, format!("{extension}-v1.2.{extension}"))]
        {
            assert_eq!(unzip(&folder, &archive).0, [member.as_str()]);
            assert_eq!(folder.read(&archive).content(), clean_content(), "{archive}");
            members.push(format!("/vsizip/{archive}/{member}"));
        }
    }
    for (member, layers) in members.iter().zip(folder.gdal_layers(&members)) {
        assert_eq!(each(&layers[0], "/coordinates/0"), json!([6.95, -46.625, 178.425]), "{member}");
    }
}

#[test]
fn a_zip_that_names_no_format_is_a_shapefile() {
    let folder = Folder::with_clean();
    for name in ["a.zip", "a.shp.zip", "a.2024.zip", "a.shz"] {
        folder.ok(&["convert", "clean.csv", name]);
        assert_eq!(
            unzip(&folder, name).0,
            ["shp", "shx", "dbf", "prj", "cpg"].map(|part| format!("clean.{part}"))
        );
    }
}

#[test]
fn summaries_and_pictures_are_packed_too() {
    let folder = Folder::with_clean();
    folder.ok(&["build", "clean.csv", "a.svg.zip", "--picture", "a.png.gz", "--summary", "a.zip"]);
    folder.ok(&[
        "build",
        "clean.csv",
        "b.zip",
        "-f",
        "png",
        "--summary",
        "b.json.gz",
        "--nodes",
        "b.geojsons.gz",
    ]);
    let [svg, summary, png] = ["a.svg.zip", "a.zip", "b.zip"].map(|name| unzip(&folder, name));
    assert_eq!([svg.0, summary.0, png.0], [["a.svg"], ["a.json"], ["b.png"]]);
    assert!(String::from_utf8(svg.1).unwrap().contains("<svg"));
    assert!(png.1.starts_with(b"\x89PNG") && gunzip(&folder, "a.png.gz") == png.1);
    for summary in [summary.1, gunzip(&folder, "b.json.gz")] {
        assert_eq!(serde_json::from_slice::<Value>(&summary).unwrap()["points"], 3);
    }
    assert!(gunzip(&folder, "b.geojsons.gz").starts_with(b"\x1e{"));
}

#[test]
fn a_name_that_would_mislead_is_refused() {
    let folder = Folder::with_clean();
    folder.fails(&["convert", "clean.csv", "a.gml.zip"], &["a.gml.zip", "names no format"]);
    folder.fails(&["convert", "clean.csv", "a.xlsx.zip"], &["a.xlsx.zip", "not written"]);
    folder.fails(&["convert", "clean.csv", "a.shz", "-f", "csv"], &["a.shz", "zipped shapefile"]);
    folder.fails(&["convert", "clean.csv", "a.gpkg.gz"], &["cannot be gzipped"]);
    for name in ["a.csv.gz.zip", "a.csv.xz", "a.tar.gz", "a.kmz", "a.kmz.gz"] {
        folder.fails(&["convert", "clean.csv", name, "-f", "csv"], &[name, "cannot be packed"]);
    }
    folder.fails(&["build", "clean.csv", "a.csv", "--picture", "a.zip"], &["SVG or PNG"]);
    assert_eq!(folder.listing(), ["clean.csv"]);
}
