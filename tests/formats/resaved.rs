//! The samples, saved again as other programs and systems would.

use crate::common::sample;
use crate::support::{Folder, assert_refused, assert_says, gzip, read, read_with};

const TEXT_SAMPLES: [&str; 7] =
    ["germany.geojson", "germany.tsp", "germany.csv", "paris.csv", "fiji.csv", "arctic.csv", "world.csv"];

fn utf_16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(order).collect()
}

#[test]
fn encodings_line_ends_and_names_change_nothing() {
    for name in TEXT_SAMPLES {
        let text = std::fs::read_to_string(sample(name)).unwrap();
        let clean = read(name, &text);
        assert!(!clean.features.is_empty());
        let marked = format!("\u{feff}{text}");
        for (change, name, bytes) in [
            ("byte-order mark", name, marked.clone().into_bytes()),
            ("UTF-16 LE", name, utf_16(&marked.replace('\n', "\r\n"), u16::to_le_bytes)),
            ("UTF-16 BE", name, utf_16(&marked, u16::to_be_bytes)),
            ("UTF-16 without a mark", name, utf_16(&text, u16::to_le_bytes)),
            ("CRLF", name, text.replace('\n', "\r\n").into_bytes()),
            ("CR", name, text.replace('\n', "\r").into_bytes()),
            ("empty rows", name, format!("\n{}", text.replace('\n', "\n\n")).into_bytes()),
            ("Ctrl-Z", name, format!("{text}\u{1a}").into_bytes()),
            ("upper case and spaces", &format!("MY (1) {}", name.to_uppercase()), text.clone().into_bytes()),
            ("no extension", "data", text.clone().into_bytes()),
            ("gzip", &format!("{name}.gz"), gzip(text.as_bytes())),
        ] {
            assert!(read(name, bytes).content() == clean.content(), "{name}: {change}");
        }
    }
}

#[test]
fn separators_titles_and_letter_case_change_nothing() {
    for name in TEXT_SAMPLES.into_iter().filter(|name| name.ends_with(".csv")) {
        let text = std::fs::read_to_string(sample(name)).unwrap();
        let clean = read(name, &text).content();
        for (separator, decimal) in [(b';', ","), (b';', "."), (b'\t', ","), (b'|', "."), (b',', ",")] {
            let mut saved = csv::WriterBuilder::new()
                .delimiter(separator)
                .from_writer(b"Places of the sample, 2024\n\n".to_vec());
            for row in csv::ReaderBuilder::new().has_headers(false).from_reader(text.as_bytes()).records() {
                let respell = |cell: &str| match cell {
                    "longitude" | "latitude" => cell.to_uppercase(),
                    _ if cell.parse::<f64>().is_ok() => cell.replace('.', decimal),
                    _ => cell.to_owned(),
                };
                saved.write_record(row.unwrap().iter().map(respell)).unwrap();
            }
            assert!(
                read(name, saved.into_inner().unwrap()).content() == clean,
                "{name}: {} {decimal}",
                separator as char
            );
        }
    }
}

#[test]
fn a_code_page_is_guessed_aloud_or_given() {
    for name in ["germany.csv", "germany.geojson"] {
        let text = std::fs::read_to_string(sample(name)).unwrap();
        let guessed = read(name, encoding_rs::WINDOWS_1252.encode(&text).0);
        assert!(guessed.content() == read(name, &text).content(), "{name}");
        assert_says(&guessed.messages, &["windows-1252", "--encoding"]);
    }
    let russian = encoding_rs::WINDOWS_1251.encode("name,x,y\nТверь,1,2\n").0;
    assert_eq!(read_with("in.csv", &russian, &["--encoding", "cp1251"]).column("name")[0], "Тверь");
    let folder = Folder::new();
    folder.write("in.csv", &russian);
    folder.fails(&["convert", "in.csv", "-", "--encoding", "utf-8"], &["line 2", "not valid UTF-8"]);
    folder.fails(&["convert", "in.csv", "-", "--encoding", "klingon"], &["unknown encoding"]);
}

#[test]
fn a_stray_byte_does_not_garble_the_rest() {
    let layer = read("in.csv", ["name,x,y\nKöln,1,2\nMünster,1,2\nD".as_bytes(), b"\xfcren,1,2\n"].concat());
    assert_eq!(layer.column("name"), serde_json::json!(["Köln", "Münster", "Düren"]));
    assert_says(&layer.messages, &["line 4", "--encoding"]);
}

#[test]
fn what_is_no_layer_is_refused() {
    assert_refused("in.csv", b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", &["not text"]);
    for (name, kind) in [("in.shp", "shapefile"), ("in.gpkg", "GeoPackage"), ("in.fgb", "FlatGeobuf")] {
        assert_refused(name, "<html>404 Not Found</html>".repeat(50), &["is not a", kind]);
    }
    Folder::new().fails(&["convert", "absent.csv", "-"], &["absent.csv", "no such file"]);
}
