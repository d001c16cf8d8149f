//! A stray quote never joins rows in silence, and sound quotes are left alone.

use serde_json::json;

use super::assert_no_warning;
use crate::support::{Folder, Random, assert_refused, assert_says, collection, point, read, read_with};

#[test]
fn two_stray_quotes_do_not_join_the_rows_between_them() {
    let text = "gbifID\tlocality\tdecimalLatitude\tdecimalLongitude\n1\tmill pond\t50.9375\t6.9603\n\
                2\t\"Old quarry\t50.7374\t7.0982\n3\triver bank\t51.2277\t6.7735\n\
                4\tpipe 12\"\t50.7753\t6.0839\n5\tmeadow\t50.5\t6.5\n";
    for separator in ["\t", ",", ";", "|", " , "] {
        for line_end in ["\n", "\r\n", "\r"] {
            let layer = read("in.txt", text.replace('\t', separator).replace('\n', line_end));
            let expected = json!([
                [6.9603, 50.9375],
                [7.0982, 50.7374],
                [6.7735, 51.2277],
                [6.0839, 50.7753],
                [6.5, 50.5]
            ]);
            assert_eq!(layer.coordinates(), expected, "{separator:?}");
            assert_eq!(
                layer.column("locality"),
                json!(["mill pond", "\"Old quarry", "river bank", "pipe 12\"", "meadow"])
            );
            assert_says(&layer.messages, &["line 3", "read as text"]);
        }
    }
}

#[test]
fn a_stray_quote_is_text_wherever_it_stands() {
    for (text, notes) in [
        ("lon,lat,note\n1,2,\"a\n3,4,b\n5,6,c\"\n", ["\"a", "b", "c\""]),
        ("lon,lat,note\n1,2,\"a\n3,4,\"b, c\"\n5,6,d\n", ["\"a", "b, c", "d"]),
        ("note,lon,lat\na,1,2\n\",3,4\n\",5,6\n", ["a", "\"", "\""]),
        ("note,lon,lat\n\"a,1,2\nb,3,4\nc,5,6\n", ["\"a", "b", "c"]),
        ("note,lon,lat\n\"a\" b,1,2\n\"c,\"3\",\"4\"\nd,5,6\n", ["\"a\" b", "\"c", "d"]),
        ("lon\tlat\tnote\n1\t2\t\"a\n3\t4\tb\n5\t6\tc\n", ["\"a", "b", "c"]),
        ("note lon lat\n\"a 1 2\nb 3 4\nc\" 5 6\n", ["\"a", "b", "c\""]),
        ("note;WKT\n\"a;POINT (1 2)\nb;POINT (3 4)\nc\";POINT (5 6)\n", ["\"a", "b", "c\""]),
        ("lon,lat,note\n1,2,a\n# see,\"below\n3,4,b\n5,6,c\"\n", ["a", "b", "c\""]),
    ] {
        let layer = read("in.txt", text);
        assert_eq!(layer.coordinates(), json!([[1.0, 2.0], [3.0, 4.0], [5.0, 6.0]]), "{text}");
        assert_eq!(layer.column("note"), json!(notes), "{text}");
    }
    let bare = read_with("in.txt", "\"a\t1\t2\nb\t3\t4\nc\"\t5\t6\n", &["--x-field", "2", "--y-field", "3"]);
    assert_eq!(bare.column("field_1"), json!(["\"a", "b", "c\""]));
}

#[test]
fn text_of_several_lines_is_one_cell() {
    for text in [
        "note,lon,lat\n\"one, two\nthree\",1,2\n",
        "lon,lat,note\n1,2,\"one, two\nthree\"\n",
        "lon\tnote\tlat\n1\t\"one, two\nthree\"\t2\n",
    ] {
        let layer = read("in.csv", text);
        assert_eq!(
            (layer.coordinates(), layer.column("note")),
            (json!([[1.0, 2.0]]), json!(["one, two\nthree"]))
        );
        assert_no_warning(&layer);
    }
}

#[test]
fn a_quote_that_cannot_be_judged_is_reported() {
    let layer = read("in.csv", "lon,lat,note\n1,2,\"a\n3,4,b\nc\"\n");
    assert_eq!(layer.column("note"), json!(["a\n3,4,b\nc"]));
    assert_says(&layer.messages, &["line 2", "look like rows"]);

    let unclosed = "lon,lat,note\n1,2,\"a\n3,4,b\n";
    assert_refused("in.csv", unclosed, &["line 2", "never closed", "--skip-invalid"]);
    let layer = read_with("in.csv", unclosed, &["--skip-invalid"]);
    assert_eq!(layer.column("note"), json!(["\"a", "b"]));
    assert_says(&layer.messages, &["line 2", "never closed"]);
}

#[test]
fn any_text_that_we_write_reads_back() {
    const PIECES: [&str; 12] =
        ["\"", "\"\"", ",", "\t", "\n", "\r\n", " ", "#", "a", "3.0,4.0,", "\n5.0\t6.0\t", "°"];
    let mut random = Random(11);
    let mut text =
        || (0..1 + random.below(6)).map(|_| PIECES[random.below(PIECES.len())]).collect::<String>();
    let folder = Folder::new();
    let features = (0..2000).map(|row| (json!({"a": text(), "b": text()}), point(f64::from(row % 90), 2.0)));
    folder.write("in.geojson", collection(features));
    for file in ["out.csv", "out.tsv"] {
        folder.ok(&["convert", "in.geojson", file]);
        assert!(folder.read(file).content() == folder.read("in.geojson").content(), "{file}");
    }
}

#[test]
fn every_row_of_a_table_without_quoting_is_read() {
    const TEXTS: [&str; 8] = ["a", "b c", "\"open", "close\"", "\"", "\"a\" b", "a \"b\" c", "5\" pipe"];
    let mut random = Random(12);
    let row = |n: usize| format!("{}\t{n}\t{}\n", TEXTS[random.below(TEXTS.len())], n % 7);
    let text = format!("name\tx\ty\n{}", (0..2000).map(row).collect::<String>());
    let expected: Vec<_> = (0..2000).map(|n| [f64::from(n), f64::from(n % 7)]).collect();
    assert_eq!(read("in.tsv", text).coordinates(), json!(expected));
}

#[test]
fn a_last_column_that_is_named_by_spaces_is_read() {
    for name in [" ", "\u{a0}\u{a0}"] {
        let layer = read("in.csv", format!("longitude,latitude,\"{name}\"\n7.0,50.5,\n8.0,50.5,1\n"));
        assert_eq!(layer.coordinates(), json!([[7.0, 50.5], [8.0, 50.5]]));
        assert_eq!(layer.column("field_3"), json!([null, 1]));
    }
}
