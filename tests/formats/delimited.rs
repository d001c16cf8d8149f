//! CSV, TSV and bare text as people have them.

use serde_json::json;

use crate::support::{
    CLEAN, Folder, assert_refused, assert_says, clean_content, collection, point, read, read_with,
};

#[test]
fn every_spelling_of_a_table_gives_the_clean_layer() {
    let semicolons = CLEAN.replace(',', ";");
    let quoted: String = CLEAN.lines().map(|line| format!("\"{}\"\n", line.replace(',', "\",\""))).collect();
    let with_header = |header: &str| CLEAN.replace("longitude,latitude", header);
    for text in [
        CLEAN.to_owned(),
        CLEAN.trim_end().to_owned(),
        CLEAN.replace(',', "\t"),
        CLEAN.replace(',', "|"),
        CLEAN.replace(',', " , "),
        CLEAN.replace('\n', ",,\n"),
        CLEAN.replace('\n', "\n\n,,,\n  \n"),
        CLEAN.replace("São Paulo", "\"São Paulo\"").replace(',', "   "),
        semicolons.replace('.', ","),
        format!("sep=;\n{semicolons}"),
        format!("Places, by \"longitude\nExported today;;;\n;;;\n{semicolons}"),
        format!("# a comment\n# latitude and longitude of places\n{CLEAN}# the end\n"),
        format!("Places,,,\n\n{CLEAN}"),
        CLEAN.replace("Suva", "name,code,longitude,latitude\nSuva"),
        quoted.replace('.', ","),
        quoted.replace("\",\"", "\", \""),
        with_header("LON,LAT"),
        with_header("Lng,Lat"),
        with_header("stop_lon,stop_lat"),
        with_header("decimalLongitude,decimalLatitude"),
        with_header("Longitude (°E),Latitude (°N)"),
        with_header("\"Longitude\n(deg)\",\"Latitude\n(deg)\""),
        "Latitude,name,Longitude,code\n50.9375,Köln,6.95,007\n-23.55,São Paulo,-46.625,010\n-18.125,Suva,178.425,123\n".to_owned(),
        "name,code,WKT\nKöln,007,SRID=4326;POINT(6.95 50.9375)\nSão Paulo,010,point (-46.625 -23.55)\nSuva,123,\"POINT (178.425 -1.8125e1)\"\n".to_owned(),
    ] {
        assert_eq!(read("in.csv", &text).content(), clean_content(), "{text}");
    }
}

#[test]
fn degrees_minutes_and_seconds_are_wgs_84() {
    let layer = read("in.csv", "x,y\n6°45'0\"E,50°56'15\"N\n\"W 46° 37,5′\",S 23° 30′\n-0°30',0d7m30s\n");
    assert_eq!(layer.coordinates(), json!([[6.75, 50.9375], [-46.625, -23.5], [-0.5, 0.125]]));
    assert_eq!(layer.crs, "WGS 84");
    assert_refused("in.csv", "lon,lat\n50°56'N,6°45'E\n", &["line 2", "swapped", "--x-field"]);
}

#[test]
fn x_and_y_have_no_crs_and_may_separate_thousands() {
    for text in [
        "X;Y\n512.345,5;5.400.000\n1.250;2\n",
        "easting,northing\n\"512,345.5\",\"5,400,000\"\n\"1,250\",2\n",
        "POINT_X\tPOINT_Y\n512 345,5\t5 400 000\n1 250\t2\n",
    ] {
        let layer = read("in.csv", text);
        assert_eq!(layer.coordinates(), json!([[512_345.5, 5_400_000.0], [1250.0, 2.0]]), "{text}");
        assert!(layer.has_no_crs());
    }
    assert_refused("in.tsv", "x\ty\n1,250\t2,500\n", &["line 2", "decimals or thousands"]);
}

#[test]
fn columns_can_be_named() {
    let text = "a,b,note\n1.5,2.5,first\n";
    assert_refused("in.csv", text, &["'a', 'b', 'note'", "--x-field"]);
    assert_refused("in.csv", "a,b\n1.5,2.5\n", &["'a', 'b'", "--x-field"]);
    assert_eq!(
        read_with("in.csv", text, &["--x-field", "B", "--y-field", "a"]).coordinates(),
        json!([[2.5, 1.5]])
    );
    assert_eq!(
        read_with("in.txt", "Bonn 7.1 50.7\n", &["--x-field", "2", "--y-field", "3"]).coordinates(),
        json!([[7.1, 50.7]])
    );
    let trips = "start_lon,start_lat,end_lon,end_lat\n1,2,3,4\n";
    assert_refused("in.csv", trips, &["several pairs", "--x-field"]);
    let ends = read_with("in.csv", trips, &["--x-field", "end_lon", "--y-field", "end_lat"]);
    assert_eq!((ends.coordinates(), ends.crs.as_str()), (json!([[3.0, 4.0]]), "WGS 84"));
    let both = read("in.csv", "x,y,lon,lat\n500,600,7,50\n");
    assert_eq!(both.coordinates(), json!([[7.0, 50.0]]));
    assert_says(&both.messages, &["not from 'x' and 'y'"]);
}

#[test]
fn bare_numbers_need_no_header() {
    for text in [
        "1.5 2\n-3 4.25\n",
        "  1.5\t 2 \r\n\r\n-3e0    4.25",
        "1.5,2\n-3,4.25\n",
        "1.5, 2\n-3, 4.25\n",
        "1,5;2\n-3;4,25\n",
        "1,5 2\n-3 4,25\n",
        "# x y\n1.5 2\n# more\n-3 4.25\n",
        "2\n1.5 2\n-3 4.25\n",
        "The x and y of two sites\n1.5 2\n-3 4.25\n",
        "1 1.5 2\n2 -3 4.25\n",
        "1.5 2 100\n-3 4.25 200\n",
        "POINT (1.5 2)\nPOINT (-3 4.25)\n",
    ] {
        assert_eq!(read("in.txt", text).coordinates(), json!([[1.5, 2.0], [-3.0, 4.25]]), "{text}");
    }
    assert_says(&read("in.txt", "1 1.5 2\n2 -3 4.25\n").messages, &["columns 2 and 3"]);
    assert_refused("in.txt", "1.5 oops\n-3 4.25\n", &["line 1"]);
    assert_says(&read("in.txt", "1.5 2\n-3\n5 6\n").messages, &["line 2: only one coordinate"]);
}

#[test]
fn types_are_inferred_without_loss() {
    let layer = read(
        "in.csv",
        "x,y,n,r,b,zip,phone,wide,code,country\n\
         0,0,1,1,true,007,+4930,12345678901234567890,12E3,NA\n\
         1,1,NA,2.5,FALSE,10,+4940,1,1E5,DE\n",
    );
    let expected = json!({
        "n": [1, null], "r": [1.0, 2.5], "b": [true, false], "zip": ["007", "10"], "phone": ["+4930", "+4940"],
        "wide": ["12345678901234567890", "1"], "code": ["12E3", "1E5"], "country": ["NA", "DE"],
    });
    for (name, values) in expected.as_object().unwrap() {
        assert_eq!(layer.column(name), *values, "{name}");
    }
    let german = read("in.csv", "lon;lat;area;people\n6,95;50,9375;405,15;1.084\n");
    assert_eq!([german.column("area"), german.column("people")], [json!([405.15]), json!(["1.084"])]);
}

#[test]
fn attributes_may_separate_thousands() {
    for text in [
        "x,y,people\n0.5,0,\"3,426,354\"\n0,0,\"1,084\"\n",
        "x;y;people\n0,5;0;3.426.354\n0;0;1.084\n",
        "x;y;people\n0,5;0;3\u{a0}426\u{a0}354\n0;0;1\u{a0}084\n",
    ] {
        assert_eq!(read("in.csv", text).column("people"), json!([3_426_354, 1084]), "{text}");
    }
    assert_eq!(read("in.csv", "x,y,phone\n0.5,0,555 123 456\n").column("phone"), json!(["555 123 456"]));
}

#[test]
fn rows_without_a_location_are_skipped_and_counted() {
    let layer = read("in.csv", "name,x,y\na,1,2\nb,,\nc,NA,5\nd,3,4\n");
    assert_eq!(layer.column("name"), json!(["a", "d"]));
    assert_says(&layer.messages, &["2 features", "line 4: only one coordinate"]);
    assert_eq!(
        read("in.csv", "n,wkt\n1,POINT EMPTY\n2,\n3,\"MULTIPOINT (1 2, (3 4))\"\n").coordinates(),
        json!([[[1.0, 2.0], [3.0, 4.0]]])
    );
}

#[test]
fn bad_rows_are_refused_with_their_line() {
    for (text, words) in [
        ("title\r\n\r\nx,y\r\n1,2\r\n\r\n3,abc\r\n", &["line 6", "'abc'", "not a finite number"][..]),
        ("x,y\n1,2\nNaN,1\n", &["line 3", "not a finite number"]),
        ("x,y\n1e999,1\n", &["line 2", "not a finite number"]),
        ("x,y\n1,", &["line 2", "cut off"]),
        ("x,y\n1,5,2,5\n", &["line 2", "4 cells"]),
        ("x,y,name\n1,2,\"open\n3,4,b\n", &["line 2", "never closed"]),
        ("x,y,name\n1,2,a\n3,4", &["line 3", "cut off"]),
        ("wkt\n\"POINT (1 2\"\n", &["line 2", "WKT"]),
        ("wkt\n\"POLYGON ((0 0,1 0,1 1),0 0)\"\n", &["line 2", "WKT"]),
        ("lon,lat\n50,120\n", &["--input-crs", "swapped"]),
        ("", &["empty"]),
    ] {
        assert_refused("in.csv", text, words);
    }
}

#[test]
fn formulas_are_disarmed_and_come_back_as_they_were() {
    let texts = ["=1+1", "+cmd|x", "-2+3", "@SUM(A1)", "'=own", "-5", "a;=b", "two\nlines \"q\"", " padded "];
    let folder = Folder::new();
    folder.write(
        "in.geojson",
        collection(texts.map(|text| (json!({"=head": text, "n": -7}), point(-1.5, 2.0)))),
    );
    assert_says(&folder.ok(&["convert", "in.geojson", "out.csv"]), &["formula"]);
    let cells = [
        "'=1+1",
        "\"'+cmd|x\"",
        "'-2+3",
        "'@SUM(A1)",
        "''=own",
        "-5",
        "\"a;=b\"",
        "\"two\nlines \"\"q\"\"\"",
        "\" padded \"",
    ];
    let rows = cells.map(|cell| format!("-1.5,2.0,{cell},-7\n")).concat();
    assert_eq!(folder.text("out.csv"), format!("longitude,latitude,'=head,n\n{rows}"));
    assert_eq!(folder.read("out.csv").column("=head"), json!(texts));
}

#[test]
fn attributes_named_like_coordinates_do_not_replace_the_geometry() {
    let folder = Folder::new();
    let properties = json!({"longitude": 7.5, "latitude": 50.5, "x": 3, "crs": "EPSG:3857"});
    folder.write("in.geojson", collection([(properties, point(1.5, 2.5))]));
    for (crs, name) in [("4326", "WGS 84"), ("25832", "EPSG::25832"), ("none", "Undefined")] {
        folder.ok(&["convert", "in.geojson", "out.csv", "--overwrite", "--input-crs", crs]);
        let back = folder.read("out.csv");
        assert_eq!(back.coordinates(), json!([[1.5, 2.5]]), "{crs}");
        assert_eq!(back.features[0]["properties"].as_object().unwrap().len(), 4, "{crs}");
        assert_says(&back.crs, &[name]);
    }
}
