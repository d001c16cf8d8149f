//! KML, KMZ and GPX.

use serde_json::{Value, json};

use crate::gdal::each;
use crate::support::{
    Folder, Random, assert_refused, assert_says, case_path, collection, gzip, point, read, read_with, zip,
};

fn kml(content: &str) -> String {
    format!(
        "<?xml version=\"1.0\"?>\n<kml xmlns=\"http://www.opengis.net/kml/2.2\">\n<Document>\n{content}\n</Document></kml>"
    )
}

fn placemark(name: &str, coordinates: &str) -> String {
    format!(
        "<Placemark><name>{name}</name><Point><coordinates>{coordinates}</coordinates></Point></Placemark>"
    )
}

#[test]
fn gdal_reads_our_kml_and_we_read_its_own() {
    let folder = Folder::new();
    let rows = [
        json!({"name": "<b>Köln</b> & \"Dom\" ]]>", "code": "007", "whole": -3, "wide": 9_007_199_254_740_993i64, "real": 0.1 + 0.2, "flag": true}),
        json!({"name": "東京", "code": "a\nb", "whole": null, "wide": 1, "real": 2.0, "flag": false}),
    ];
    folder.write(
        "in.geojson",
        collection(rows.into_iter().zip([point(0.1, 50.2), point(-179.999_999_999_1, 1e-7)])),
    );
    let original = folder.read("in.geojson");
    for file in ["a.kml", "a.kmz", "a.kml.zip", "a.kml.gz"] {
        folder.ok(&["convert", "in.geojson", file]);
        assert_eq!(folder.read(file).content(), original.content(), "{file}");
    }
    for layers in folder.gdal_layers(&["a.kml", "a.kmz"]) {
        assert_eq!(
            (&layers[0]["code"], each(&layers[0], "/coordinates")),
            (&json!("4326"), original.coordinates())
        );
        for (theirs, ours) in [("Name", "name"), ("code", "code"), ("whole", "whole"), ("real", "real")] {
            assert_eq!(each(&layers[0], &format!("/properties/{theirs}")), original.column(ours));
        }
        assert_eq!(each(&layers[0], "/properties/flag"), json!([1, 0]));
        assert_eq!(each(&layers[0], "/properties/wide"), json!(["9007199254740993", "1"]));
    }
    for (file, driver) in [("b.kml", "KML"), ("c.kml", "LIBKML"), ("d.kmz", "LIBKML")] {
        folder.ogr2ogr(&["-f", driver, file, "in.geojson", "-select", "name,code,whole"]);
        let layer = folder.read(file);
        layer.assert_near(&[[0.1, 50.2], [-179.999_999_999_1, 1e-7]], file);
        assert!(!layer.messages.contains("warning"), "{}", layer.messages);
        for field in ["name", "code", "whole"] {
            assert_eq!(layer.column(field), original.column(field), "{file}");
        }
    }
}

#[test]
fn a_network_is_styled_and_in_degrees() {
    let folder = Folder::new();
    folder.write("in.csv", Random(1).table(30));
    folder.ok(&["build", "in.csv", "a.kml", "--input-crs", "25832"]);
    folder.ok(&["build", "in.csv", "a.geojson", "--input-crs", "25832", "--output-crs", "4326"]);
    let (text, edges) = (folder.text("a.kml"), folder.read("a.geojson"));
    assert_eq!(text.matches("#backbone<").count(), 29);
    assert_eq!(text.matches("#line<").count(), edges.features.len() - 29);
    assert_says(&text, &[r#"<Style id="backbone">"#, r#"<Style id="line">"#, "<tessellate>1"]);
    assert_eq!(folder.read("a.kml").content(), edges.content());
    assert_says(&folder.ok(&["check", "a.kml"]), &["30 places"]);
    folder.fails(&["build", "in.csv", "b.kml"], &["b.kml", "only longitude and latitude", "--input-crs"]);
    assert!(!folder.path("b.kml").exists());
}

#[test]
fn folders_are_a_field_and_layers() {
    let (a, b, c) = (placemark("a", "1,2"), placemark("b", "3,4"), placemark("c", "5,6"));
    let folder = Folder::new();
    let nested = format!("<Folder><name>North</name>{a}<Folder><name>Old</name>{b}</Folder></Folder>{c}");
    folder.write("in.kml", kml(&nested));
    let layer = folder.read("in.kml");
    assert_eq!(layer.column("folder"), json!(["North", "North/Old", null]));
    for (name, places) in [("north", json!(["a", "b"])), ("Old", json!(["b"])), ("North/Old", json!(["b"]))] {
        assert_eq!(folder.read_with("in.kml", &["-l", name]).column("name"), places);
    }
    folder.fails(&["convert", "in.kml", "-l", "South"], &["'South'", "'North', 'Old'"]);
    folder.ok(&["convert", "in.kml", "out.kml"]);
    assert_eq!(folder.read("out.kml").content(), layer.content());
    folder.write("in.csv", "name,folder,lon,lat\na,X,1,2\nb,Y,3,4\nc,X,5,6\n");
    folder.ok(&["convert", "in.csv", "grouped.kml"]);
    let layers = folder.gdal_layers(&["grouped.kml"]).remove(0);
    assert_eq!([&layers[0]["name"], &layers[1]["name"]], ["X", "Y"]);
    assert_eq!(each(&layers[0], "/properties/Name"), json!(["a", "c"]));
}

#[test]
fn kml_is_read_as_people_and_programs_write_it() {
    let content = r#"<Placemark><name>
          Café </name><description><![CDATA[<p>a & b</p>]]></description><TimeStamp><when>2024-02-29</when></TimeStamp>
        <LookAt><longitude>0</longitude><latitude>0</latitude></LookAt>
        <ExtendedData><Data name="code"><displayName>Code</displayName><value>007</value></Data></ExtendedData>
        <Point><coordinates> 7.5, 50.5, 0 </coordinates></Point></Placemark>
        <Placemark><name>R & D</name><description>one<br/>two</description><MultiGeometry><Point><coordinates>1,1</coordinates></Point>
          <Polygon><outerBoundaryIs><LinearRing><coordinates>0,0 9,0 9,9</coordinates></LinearRing></outerBoundaryIs></Polygon>
        </MultiGeometry></Placemark>
        <Placemark><address>Path</address><gx:Track><gx:coord>1 2 3</gx:coord><gx:coord>4 5 6</gx:coord></gx:Track></Placemark>"#;
    let text = kml(content);
    let utf_16: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin: Vec<u8> = text.replace("?>", " encoding='ISO-8859-1'?>").chars().map(|c| c as u8).collect();
    let kmz = zip(&[("files/a.png", b"\x89PNG\r\n".to_vec()), ("doc.kml", text.clone().into())]);
    let in_zip = zip(&[("a.kmz", kmz.clone())]);
    for (name, bytes) in [
        ("a.kml", utf_16),
        ("a.xml", latin),
        ("a.gz", gzip(text.as_bytes())),
        ("a.bin", kmz),
        ("a.zip", in_zip),
    ] {
        let layer = read(name, bytes);
        assert_eq!(layer.coordinates(), json!([[7.5, 50.5], [1.0, 1.0]]), "{name}");
        let first =
            json!({"name": "Café", "description": "<p>a & b</p>", "timestamp": "2024-02-29", "code": "007"});
        assert_eq!(layer.features[0]["properties"], first, "{name}");
        assert_eq!([&layer.column("name")[1], &layer.column("description")[1]], ["R & D", "one<br/>two"]);
        assert_says(&layer.messages, &["skipped 1 line", "--geometry"]);
    }
    let lines = read_with("a.kml", &text, &["--geometry", "lines"]);
    assert_eq!(lines.coordinates(), json!([[[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]]]));
}

#[test]
fn entities_are_never_expanded_or_fetched() {
    let folder = Folder::new();
    folder.write("private.txt", "contents of a local file");
    let doubled: String = (1..40).map(|n| format!("<!ENTITY e{n} \"&e{0};&e{0};\">", n - 1)).collect();
    let doctype =
        format!("<!DOCTYPE kml [<!ENTITY e0 \"ha\">{doubled}<!ENTITY local SYSTEM \"private.txt\">]>\n<kml");
    folder.write("in.kml", kml(&placemark("&e39;&local;&#65;&lt;", "7,50")).replacen("<kml", &doctype, 1));
    let layer = folder.read("in.kml");
    assert_eq!(layer.column("name"), json!(["&e39;&local;A<"]));
    assert_says(&layer.messages, &["'&e39;'", "not expanded"]);
}

#[test]
fn text_that_xml_cannot_hold_is_named() {
    let folder = Folder::new();
    folder.write("in.geojson", collection([(json!({"NAME": " a\u{7}\r\n", "a\"<b": ""}), point(1.0, 2.0))]));
    assert_says(&folder.ok(&["convert", "in.geojson", "a.kml"]), &["control characters", "'NAME'"]);
    assert_eq!(
        folder.read("a.kml").features[0]["properties"],
        json!({"NAME": " a\u{fffd}\r\n", "a\"<b": ""})
    );
}

#[test]
fn faults_in_kml_are_refused_with_their_place() {
    let good = placemark("a", "7,50");
    let link = "<NetworkLink><Link><href>other.kml</href></Link></NetworkLink>";
    for (text, words) in [
        (
            kml(&format!("{good}\n{}", placemark("b", "7;50"))),
            &["placemark 2 (line 5)", "'7;50'", "--skip-invalid"][..],
        ),
        (kml(&good).replace("</Point>", "</Pint>"), &["line 4", "not well formed"]),
        (kml(&good).replace("</kml>", ""), &["cut off"]),
        (kml(&"<Folder>".repeat(100_000)), &["limit of 128 levels"]),
        (kml(link), &["no placemarks", "'other.kml'", "not followed"]),
    ] {
        assert_refused("in.kml", text, words);
    }
}

const GPX: &str = r#"<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1" xmlns:x="urn:x">
<metadata><name>Trip</name></metadata>
<wpt lat="50.5" lon="7.5"><ele>12.5</ele><time>2024-02-29T12:00:00Z</time><name>007</name>
  <extensions><x:Point><x:City>Köln</x:City></x:Point></extensions></wpt>
<wpt lon="8" lat="51"/>
<rte><name>Plan</name><rtept lat="1" lon="2"><name>Start</name></rtept><rtept lat="3" lon="4"/></rte>
<trk><name>Walk</name><number>4</number>
  <trkseg><trkpt lat="3" lon="4"><ele>1</ele></trkpt><trkpt lat="5" lon="6"><ele>2</ele></trkpt></trkseg>
  <trkseg><trkpt lat="7" lon="8"><ele>3</ele></trkpt><trkpt lat="9" lon="10"><ele>4</ele></trkpt></trkseg></trk>
</gpx>"#;

#[test]
fn gpx_has_the_layers_that_gdal_finds() {
    let folder = Folder::new();
    folder.write("in.gpx", GPX);
    let flat = |value: &Value| value.to_string().replace(['[', ']'], "");
    for theirs in folder.gdal_layers(&["in.gpx"])[0].as_array().unwrap() {
        let name = theirs["name"].as_str().unwrap();
        folder.ok(&["convert", "in.gpx", "ours.geojson", "-l", name, "--overwrite"]);
        folder.ogr2ogr(&["-dim", "XY", "flat.geojson", "ours.geojson"]);
        let ours = folder.read("flat.geojson");
        assert_eq!(flat(&ours.coordinates()), flat(&each(theirs, "/coordinates")), "{name}");
        assert_eq!(ours.column("name"), each(theirs, "/properties/name"), "{name}");
        folder.remove("flat.geojson");
    }
    let waypoints = folder.read("in.gpx");
    assert_eq!(waypoints.coordinates(), json!([[7.5, 50.5, 12.5], [8.0, 51.0]]));
    let first = json!({"ele": 12.5, "time": "2024-02-29T12:00:00Z", "name": "007", "City": "Köln"});
    assert_eq!(waypoints.features[0]["properties"], first);
    assert_eq!(
        folder.read_with("in.gpx", &["-l", "tracks"]).coordinates()[0][1],
        json!([[8.0, 7.0, 3.0], [10.0, 9.0, 4.0]])
    );
    assert_says(&folder.ok(&["check", "in.gpx"]), &["skipped 2 points", "5 places on 3 lines"]);
}

#[test]
fn faults_in_gpx_are_refused_with_their_place() {
    assert_refused(
        "in.gpx",
        GPX.replace("lat=\"51\"", "lat=\"north\""),
        &["line 5", "'north'", "--skip-invalid"],
    );
    assert_refused("in.gpx", &GPX[..GPX.len() - 30], &["cut off"]);
    let folder = Folder::new();
    folder.write("in.gpx", GPX.replace("wpt", "other"));
    folder.fails(&["build", "in.gpx", "-"], &["no waypoints", "--layer", "'track_points'"]);
    folder.fails(&["convert", "in.gpx", "out.gpx"], &["GPX is read, but not written"]);
}

#[test]
fn each_placemark_has_the_types_of_its_own_schema() {
    let (folder, file) = (Folder::new(), case_path("two_schemas.kml"));
    assert_eq!(folder.read(&file).column("code"), json!(["01067", "2E5", "7"]));
    assert_eq!(folder.read_with(&file, &["-l", "towns"]).column("code"), json!(["01067", "2E5"]));
    assert_eq!(folder.read_with(&file, &["-l", "wells"]).column("code"), json!([7]));
    let text = folder.text(&file);
    let unnamed = text.replace(r##" schemaUrl="#towns""##, "");
    assert_eq!(read_with("in.kml", unnamed, &["-l", "towns"]).column("code"), json!(["01067", "2E5"]));
    let numbers = text.replace("string", "double").replace("\"#", "\"doc.kml#");
    assert_eq!(read("in.kml", numbers).column("code"), json!([1067.0, 2e5, 7.0]));
}

#[test]
fn an_old_schema_defines_further_placemarks() {
    let layer = Folder::new().read(&case_path("oldschema.kml"));
    assert_eq!(layer.column("name"), json!(["Office", "One", "Two"]));
    assert_eq!(layer.column("OWNER"), json!([null, "x", "y"]));
    let version_2_0 = "<Schema><name>Well</name><parent>Placemark</parent>
        <SimpleField><name>depth</name><type>int</type></SimpleField></Schema><Schema name='Spa' parent='Well'/>
        <Folder><Spa><depth>12</depth><Point><coordinates>7,50</coordinates></Point></Spa></Folder>";
    assert_eq!(read("in.kml", kml(version_2_0)).column("depth"), json!([12]));
}

#[test]
fn positions_may_have_only_commas_between_them() {
    let expected = json!([[[7.0, 50.0], [7.1, 50.0], [7.2, 50.1]]]);
    assert_eq!(Folder::new().read(&case_path("commas.kml")).coordinates(), expected);
    let line = |numbers: &str| {
        kml(&format!("<Placemark><LineString><coordinates>{numbers}</coordinates></LineString></Placemark>"))
    };
    assert_eq!(read("in.kml", line("7,50,0,\n7.1,50,0, 7.2,50.1,0,")).coordinates(), expected);
    assert_eq!(
        read("in.kml", line("7,50,9,8,51,9")).coordinates(),
        json!([[[7.0, 50.0, 9.0], [8.0, 51.0, 9.0]]])
    );
    for without_altitudes in ["7,50,7.1,50", "7,50,7.1,50,7.2,50.1"] {
        assert_refused("in.kml", line(without_altitudes), &["is not longitude,latitude,altitude"]);
    }
}

#[test]
fn extensions_leave_a_feature_its_own_fields() {
    let caches = Folder::new().read(&case_path("cache.gpx"));
    assert_eq!(caches.column("name"), json!(["GC0001", "GC0002"]));
    assert_eq!(caches.column("type"), json!(["Geocache", "Geocache"]));
    assert_eq!(caches.column("cache_name"), json!(["Old oak", "Mill pond"]));
    let point = "<gpx><wpt lat='1' lon='2'><x:ele>9</x:ele><name>Own</name>
        <extensions><name>Other</name><x:a><x:id>1</x:id></x:a><x:b><x:id>2</x:id></x:b></extensions></wpt></gpx>";
    let layer = read("in.gpx", point);
    assert_eq!(layer.coordinates(), json!([[2.0, 1.0]]));
    let fields = json!({"x_ele": 9.0, "name": "Own", "extensions_name": "Other", "id": "1", "b_id": "2"});
    assert_eq!(layer.features[0]["properties"], fields);
}

#[test]
fn a_line_of_one_vertex_is_skipped_in_every_format() {
    let track = Folder::new().read(&case_path("one_point_segment.gpx"));
    assert_eq!(track.coordinates(), json!([[[[7.0, 50.0], [7.1, 50.1]]]]));
    assert_says(&track.messages, &["skipped 1 line of only one vertex (in feature 1)"]);
    let line = |positions| (json!({}), json!({"type": "LineString", "coordinates": positions}));
    for layer in [
        read("in.geojson", collection([line(json!([[1, 2], [3, 4]])), line(json!([[5, 6]]))])),
        read("in.csv", "wkt\n\"LINESTRING (1 2, 3 4)\"\nLINESTRING (5 6)\n"),
    ] {
        assert_eq!(layer.coordinates(), json!([[[1.0, 2.0], [3.0, 4.0]]]));
        assert_says(&layer.messages, &["only one vertex (in feature 2)"]);
    }
    let ring = read("in.csv", "wkt\nPOLYGON ((5 6))\n");
    assert_eq!(ring.coordinates(), json!([[[[5.0, 6.0], [5.0, 6.0], [5.0, 6.0], [5.0, 6.0]]]]));
}
