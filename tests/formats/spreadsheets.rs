//! Excel and OpenDocument workbooks.

use std::sync::LazyLock;

use serde_json::json;

use crate::support::{Folder, assert_refused, assert_says, case_path, clean_content, gzip, read, zip};

/// The files of make_workbooks.py, by name.
static WORKBOOKS: LazyLock<Vec<(String, Vec<u8>)>> = LazyLock::new(|| {
    let folder = Folder::new();
    folder.peer("make_workbooks.py", &[]);
    folder.listing().into_iter().map(|name| (name.clone(), folder.bytes(&name))).collect()
});

fn workbooks() -> Folder {
    let folder = Folder::new();
    WORKBOOKS.iter().for_each(|(name, bytes)| folder.write(name, bytes));
    folder
}

#[test]
fn a_resaved_sheet_gives_the_clean_one() {
    let folder = workbooks();
    let names: Vec<String> = folder.listing().into_iter().filter(|name| name.starts_with("same-")).collect();
    assert_eq!(names.len(), 26);
    for name in names {
        let layer = folder.read(&name);
        assert_eq!(layer.crs, "WGS 84", "{name}");
        layer.assert_near(&[[6.95, 50.9375], [-46.625, -23.55], [178.425, -18.125]], &name);
        assert_eq!(layer.column("name"), json!(["Köln", "São Paulo", "Suva"]), "{name}");
        assert_eq!(layer.column("code"), json!(["007", "010", "123"]), "{name}");
        assert_eq!(layer.column("visits"), json!([12, null, 3]), "{name}");
        assert_eq!(layer.column("opened"), json!(["2024-02-29", "1999-12-31", null]), "{name}");
        let fields = layer.features[0]["properties"].as_object().unwrap().len();
        assert_eq!(fields, if name.contains("minutes") { 6 } else { 4 }, "{name}");
    }
}

#[test]
fn cells_keep_their_types() {
    let folder = workbooks();
    let layer = folder.read("types.xlsx");
    assert_eq!(layer.column("seen"), json!(["2024-02-29T12:30:00", "2024-02-29T00:00:00"]));
    assert_eq!(layer.column("at"), json!(["12:30:00", null]));
    assert_eq!([layer.column("open"), layer.column("zip")], [json!([true, false]), json!(["123", "456"])]);
    folder.ok(&["convert", "types.xlsx", "a.gpkg"]);
    folder.ok(&["convert", "same-clean.xls", "b.gpkg"]);
    let files = folder.gdal_layers(&["a.gpkg", "b.gpkg"]);
    assert_eq!([&files[0][0]["fields"]["seen"], &files[1][0]["fields"]["opened"]], ["DateTime", "Date"]);
    // The point of a number never separates thousands, although the text beside it has decimal commas.
    assert_eq!(folder.read("decimals.xlsx").coordinates(), json!([[1.234, 2.5], [5.678, 3.5]]));
}

#[test]
fn what_gdal_writes_is_read() {
    let folder = Folder::with_clean();
    folder.write("clean.csvt", "String,String,Real,Real");
    folder.write("days.csv", "x,y,day,time\n1,2,2024-02-29,2024-02-29T12:30:00\n");
    for extension in ["xlsx", "ods"] {
        let (file, days) = (format!("a.{extension}"), format!("days.{extension}"));
        folder.ogr2ogr(&[&file, "clean.csv"]);
        assert_eq!(folder.read(&file).content(), clean_content(), "{file}");
        folder.ogr2ogr(&[&days, "days.csv", "-oo", "AUTODETECT_TYPE=YES"]);
        assert_eq!(folder.read(&days).content(), folder.read("days.csv").content(), "{file}");
    }
}

/// A workbook of one sheet, from the cells of each row and the times that the row is repeated.
fn ods(rows: &[(&str, u32)]) -> Vec<u8> {
    let row = |(cells, count): &(&str, u32)| {
        format!("<t:table-row t:number-rows-repeated='{count}'>{cells}</t:table-row>")
    };
    let content = format!(
        "<o:body><t:table t:name='Sites'>{}</t:table></o:body>",
        String::from_iter(rows.iter().map(row))
    );
    zip(&[("META-INF/manifest.xml", Vec::new()), ("content.xml", content.into())])
}

#[test]
fn open_document_repeats_cells_within_a_limit() {
    let header: String =
        ["x", "y", "zip", "name"].map(|name| format!("<t:table-cell><p>{name}</p></t:table-cell>")).concat();
    let place = "<t:table-cell t:number-columns-repeated='2' o:value-type='float' o:value='1.25'><p>1,3</p></t:table-cell>
        <t:table-cell o:value-type='float' o:value='7'><p>007</p></t:table-cell>
        <t:table-cell><o:annotation><p>Ask</p></o:annotation><p>a<s c='2'/><span>b</span></p><p>c</p></t:table-cell>";
    let padding = "<t:table-cell t:number-columns-repeated='16384'/>";
    let layer = read("in.ods", ods(&[(padding, 5), (&header, 1), (place, 2), (padding, 1_048_000)]));
    assert_eq!(layer.coordinates(), json!([[1.25, 1.25], [1.25, 1.25]]));
    assert_eq!(layer.features[1]["properties"], json!({"zip": "007", "name": "a  b\nc"}));
    assert_refused("in.ods", ods(&[(&header, 1), (place, 4_000_000_000)]), &["repeated values", "limit"]);
}

#[test]
fn a_sheet_is_chosen_by_name_where_several_have_places() {
    let folder = workbooks();
    folder.fails(&["convert", "two.xlsx"], &["'North', 'South'", "--layer"]);
    assert_eq!(folder.read_with("two.xlsx", &["-l", "south"]).column("code"), json!(["010", "123"]));
    folder.fails(&["convert", "two.xlsx", "-l", "East"], &["'East'", "'North', 'South'"]);
    assert_eq!(folder.read_with("same-among-others.xlsx", &["-l", "Old"]).features.len(), 1);
    folder.fails(
        &["convert", "same-among-others.xlsx", "-l", "Notes"],
        &["sheet 'Notes'", "no coordinate columns"],
    );
}

#[test]
fn faults_name_the_sheet_and_the_row() {
    let folder = workbooks();
    folder.fails(&["convert", "bad.xlsx"], &["sheet 'Sites', row 7", "'#REF!'", "--skip-invalid"]);
    assert_eq!(folder.read_with("bad.xlsx", &["--skip-invalid"]).features.len(), 3);
    assert_says(&folder.read("corner.xlsx").messages, &["3 points", "skipped 1 feature without a location"]);
    folder.fails(&["convert", "two.xlsx", "out.xlsx"], &["out.xlsx", "not written", "geoparquet"]);
    let old = folder.bytes("same-clean.xls");
    assert_refused("in.xls", &old[..old.len() / 2], &["cut off, damaged, or not a workbook"]);
}

#[test]
fn a_workbook_is_told_by_its_content() {
    for case in ["places.xlsx", "places.xls"] {
        let bytes = std::fs::read(case_path(case)).unwrap();
        let packed = zip(&[("README.txt", b"hello".to_vec()), (case, bytes.clone())]);
        for (name, bytes) in [("in.gz", gzip(&bytes)), ("in.zip", packed), ("in.csv", bytes)] {
            assert_eq!(read(name, bytes).features.len(), 4, "{case} as {name}");
        }
    }
    // As before workbooks were read, a table beside one is the archive's layer.
    let copy = std::fs::read(case_path("places.xlsx")).unwrap();
    assert_eq!(read("in.zip", zip(&[("a.xlsx", copy), ("b.csv", b"x,y\n1,2\n".to_vec())])).features.len(), 1);
}
