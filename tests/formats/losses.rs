//! What a format cannot hold is said, and ids find a place in every format.

use serde_json::{Value, json};

use crate::support::{Folder, assert_says, collection, point};

fn with_properties(properties: Value) -> Folder {
    let folder = Folder::new();
    folder.write("in.geojson", collection([(properties, point(1.0, 2.0))]));
    folder
}

#[test]
fn a_shapefile_says_what_it_shortens() {
    let folder = with_properties(json!({
        "population_2020": 1, "population_2021": 2, "population": 3, "ääääääx": 4,
        "story": format!("x{}", "é".repeat(200)), "wide": i64::MIN, "list": [1],
    }));
    let said = folder.ok(&["convert", "in.geojson", "out.shp"]);
    assert_says(&said, &["'population_2020' to 'populati_1'", "254 bytes", "'story'", "'wide'", "'list'"]);
    let expected = json!({
        "populati_1": 1, "populati_2": 2, "population": 3, "äääää": 4,
        "story": format!("x{}", "é".repeat(126)), "wide": i64::MIN, "list": "[1]",
    });
    assert_eq!(folder.read("out.shp").features[0]["properties"], expected);
}

#[test]
fn names_that_differ_only_in_case_are_both_kept() {
    let folder = with_properties(json!({"Name": "a", "name": "b"}));
    for file in ["out.gpkg", "out.shp", "out.fgb", "out.csv"] {
        assert_says(&folder.ok(&["convert", "in.geojson", file]), &["'name' to 'name_1'"]);
        assert_eq!(
            folder.read(file).features[0]["properties"],
            json!({"Name": "a", "name_1": "b"}),
            "{file}"
        );
    }
}

#[test]
fn lists_of_points_say_what_they_leave_out() {
    let folder = Folder::new();
    let geometry = json!({"type": "MultiPoint", "coordinates": [[1, 2, 3], [4, 5, 6]]});
    folder.write("in.geojson", collection([(json!({"name": "a"}), geometry)]));
    for file in ["out.tsp", "out.xy"] {
        let said = folder.ok(&["convert", "in.geojson", file, "--input-crs", "25832"]);
        assert_says(&said, &["'name'", "EPSG:25832", "--input-crs", "MultiPoints"]);
        assert_eq!(said.contains("Z values"), file == "out.tsp");
        assert_eq!(folder.read(file).coordinates(), json!([[1.0, 2.0], [4.0, 5.0]]));
    }
}

#[test]
fn a_made_up_height_is_said() {
    let folder = Folder::new();
    folder.write("in.csv", "wkt\nPOINT Z (1 2 3)\nPOINT (4 5)\n");
    for file in ["out.shp", "out.gpkg", "out.fgb"] {
        assert_says(&folder.ok(&["convert", "in.csv", file]), &["only some points have a Z"]);
        assert_eq!(folder.read(file).coordinates(), json!([[1.0, 2.0, 3.0], [4.0, 5.0, 0.0]]));
    }
    assert_eq!(folder.read("in.csv").coordinates(), json!([[1.0, 2.0, 3.0], [4.0, 5.0]]));
}

#[test]
fn a_table_says_which_types_it_cannot_keep() {
    let folder = with_properties(json!({"zip": "10115", "name": "Berlin"}));
    let said = folder.ok(&["convert", "in.geojson", "out.csv"]);
    assert!(said.contains("'zip'") && !said.contains("'name'"), "{said}");
}

#[test]
fn members_beside_the_properties_are_named() {
    let folder = Folder::new();
    folder.write(
        "in.geojson",
        json!({"type": "Feature", "title": "a", "geometry": point(1.0, 2.0)}).to_string(),
    );
    assert_says(&folder.read("in.geojson").messages, &["not read", "'title'"]);
}

#[test]
fn ids_are_kept_as_ids_or_as_a_field() {
    for (ids, fit_geopackage) in
        [(json!([5, 70]), true), (json!([70, 5]), false), (json!(["007", "b"]), false)]
    {
        let folder = Folder::new();
        let feature =
            |id: &Value| json!({"type": "Feature", "id": id, "geometry": point(1.0, 2.0)}).to_string() + "\n";
        folder.write("in.geojsonl", ids.as_array().unwrap().iter().map(feature).collect::<String>());
        for file in ["out.geojson", "out.gpkg", "out.shp", "out.fgb", "out.csv"] {
            folder.ok(&["convert", "in.geojsonl", file]);
            let back = folder.read(file);
            let has_own = file == "out.geojson" || (file == "out.gpkg" && fit_geopackage);
            assert_eq!(if has_own { back.ids() } else { back.column("id") }, ids, "{file}");
        }
        let said = folder.ok(&["convert", "in.geojsonl", "out.tsp"]);
        assert_eq!(folder.read("out.tsp").ids() == ids, !said.contains("ids give way"));
    }
}
