//! The names of coordinates, rows of units, hemispheres and heights.

use serde_json::json;

use super::{assert_is_the_towns, assert_no_warning, town_coordinates, towns_below};
use crate::support::{Folder, assert_refused, assert_says, read, read_with};

#[test]
fn coordinates_are_found_in_other_languages_and_inside_words() {
    for header in [
        "名称;纬度;经度",
        "NAME;INTPTLAT;INTPTLONG",
        "id;y_lat;x_lon",
        "NAME20;INTPTLAT20;INTPTLON20",
        "name;latdd;londd",
        "name;lat_N;lon_E",
        "name;Y (latitude);X (longitude)",
        "站名;站点纬度（度）;站点经度（度）",
        "名称;纬度/Latitude;经度/Longitude",
        "名稱;緯度;經度",
        "名前;北緯;東経",
        "이름;위도;경도",
        "Название;ШИРОТА;ДОЛГОТА",
        "الاسم;خط العرض;خط الطول",
        "नाम;अक्षांश;देशान्तर",
        "নাম;অক্ষাংশ;দ্রাঘিমাংশ",
        "ชื่อ;ละติจูด;ลองจิจูด",
        "Tên;Vĩ độ;Kinh độ",
        "nama;Lintang;Bujur",
        "ad;ENLEM;BOYLAM",
        "nazwa;Szerokość geograficzna;Długość geograficzna",
        "Όνομα;Γεωγραφικό πλάτος;Γεωγραφικό μήκος",
        "naam;breedtegraad;lengtegraad",
    ] {
        let layer = read("in.csv", towns_below(header, ';'));
        assert_is_the_towns(&layer);
        assert_no_warning(&layer);
    }
    let chosen = ["--x-field", "经度", "--y-field", "纬度"];
    assert_is_the_towns(&read_with("in.csv", towns_below("名称;纬度;经度", ';'), &chosen));
    assert_refused("in.csv", "起点经度,起点纬度,终点经度,终点纬度\n1,2,3,4\n", &["several pairs"]);
    assert_refused("in.csv", "population,colony\n1,2\n", &["no coordinate columns"]);
    // We write x and y before such attributes, and no more to tell them apart.
    assert_eq!(read("in.csv", "x,y,经度,纬度\n500.0,600.0,7,50\n").coordinates(), json!([[500.0, 600.0]]));
}

#[test]
fn a_row_of_units_is_no_header() {
    let folder = Folder::new();
    folder.write(
        "in.csv",
        "station,time,latitude,longitude,temp\n,UTC,degrees_north,degrees_east,degree_C\n\
         A,2020-01-01T00:00:00Z,65.0,24.0,3.1\nB,2020-01-01T00:00:00Z,65.0,25.0,3.4\n\
         C,2020-01-01T00:00:00Z,65.6,24.0,2.9\nD,2020-01-01T00:00:00Z,65.7,25.1,2.2\n",
    );
    let layer = folder.read("in.csv");
    assert_eq!(layer.crs, "WGS 84");
    assert_eq!(
        layer.features[0]["properties"],
        json!({"station": "A", "time": "2020-01-01T00:00:00Z", "temp": 3.1})
    );
    assert_says(&folder.ok(&["build", "in.csv", "out.geojson"]), &["4 edges", "244.1 km"]);

    let projected = read("in.csv", "name;x;y\n;[m];[m]\na;500;600\n");
    assert_eq!((projected.coordinates(), projected.has_no_crs()), (json!([[500.0, 600.0]]), true));
}

#[test]
fn rows_of_units_and_tags_are_skipped_and_reported() {
    for header in [
        "name,latitude,longitude\n#loc+name,#geo+lat,#geo+lon",
        "name,latitude,longitude\n#loc +name,#geo +lat,#geo +lon\n,°N,°E",
        "name,lat,lon\ntext,decimal degrees,decimal degrees",
        "name,y,x\n,degrees_north,degrees_east",
        "name,a,b\n#loc+name,#geo+lat,#geo+lon",
    ] {
        let layer = read("in.csv", towns_below(header, ','));
        assert_is_the_towns(&layer);
        assert_eq!(layer.column("name")[0], "Alder", "{header}");
        assert_says(&layer.messages, &["line 2", "units or tags"]);
    }
    let joined = towns_below("name,lat,lon\n,deg,deg", ',').repeat(2);
    assert_eq!(read("in.csv", joined).features.len(), 8);
    assert_refused("in.csv", "lat,lon\n50,7\ndeg,deg\n", &["line 3", "'deg'"]);
}

#[test]
fn the_header_gives_the_hemisphere() {
    for header in [
        "station,Latitude (°S),Longitude (°W)",
        "station,lat_S,lon_W",
        "station,South Latitude,West Longitude",
        "estación,Latitud Sur,Longitud Oeste",
        "station,Latitude [deg S],Longitude [ºO]",
        "站,南纬,西经",
        "station,latitude,longitude\n,degrees_south,degrees_west",
    ] {
        let layer = read("in.csv", format!("{header}\nA,33.45,70.67\nB,0°30'N,71°30'W\n"));
        assert_eq!(layer.coordinates(), json!([[-70.67, -33.45], [-71.5, 0.5]]), "{header}");
        assert_eq!(layer.crs, "WGS 84");
    }
    let signed = read("in.csv", "Latitude (°N),Longitude (°W)\n40,-70\n");
    assert_eq!(signed.coordinates(), json!([[-70.0, 40.0]]));
    assert_says(&signed.messages, &["'Longitude (°W)'", "negative already"]);
    let mixed = read("in.csv", "Latitude (°N),Longitude (°W)\n50,3\n51,-2\n");
    assert_eq!(mixed.coordinates(), json!([[-3.0, 50.0], [2.0, 51.0]]));
    assert_says(&mixed.messages, &["both signs"]);
}

#[test]
fn other_mentions_of_south_and_west_change_no_sign() {
    for header in [
        "name,lat_s,lon_s",
        "name,Latitude (N/S),Longitude (E/W)",
        "name,Latitude (south is negative),Longitude (-W)",
        "name,Breite (°N),Länge (°O)",
        "name,west_gate_lat,west_gate_lon",
    ] {
        let layer = read("in.csv", towns_below(header, ','));
        assert_is_the_towns(&layer);
        assert_no_warning(&layer);
    }
    let boxes = "west_lon,east_lon,south_lat,north_lat\n6,7,50,51\n";
    let corner = read_with("in.csv", boxes, &["--x-field", "west_lon", "--y-field", "south_lat"]);
    assert_eq!(corner.coordinates(), json!([[6.0, 50.0]]));
}

#[test]
fn a_column_gives_the_hemisphere() {
    let expected = json!([[-70.67, -33.45], [-74.07, 4.71], [77.04, -12.05]]);
    for text in [
        "name,Latitude,N/S,Longitude,E/W\nA,33.45,S,70.67,W\nB,4.71,N,74.07,W\nC,12.05,S,77.04,E\n",
        "lat,a,lon,b\n33.45,s,70.67,w\n4.71,n,74.07,w\n12.05,s,77.04,e\n",
        "GPSLatitudeRef,GPSLongitudeRef,GPSLatitude,GPSLongitude\nSouth,West,33.45,70.67\nNorth,West,4.71,74.07\nSouth,East,12.05,77.04\n",
        "lat,lon,lat_dir,lon_dir\n33.45,70.67,S,O\n4.71,74.07,N,O\n12.05,77.04,S,E\n",
        "lat,lon,hemisphere\n33.45,-70.67,S\n4.71,-74.07,N\n12.05,77.04,S\n",
        "lat,NS,lon,EW\n-33.45,S,-70.67,W\n4.71,N,-74.07,W\n-12.05,S,77.04,E\n",
    ] {
        let folder = Folder::new();
        folder.write("in.csv", text);
        folder.ok(&["convert", "in.csv", "out.csv"]);
        for layer in [folder.read("in.csv"), folder.read("out.csv")] {
            assert_eq!(layer.coordinates(), expected, "{text}");
            assert_no_warning(&layer);
        }
        // `build` reads no attributes, and needs these columns all the same.
        folder.ok(&["build", "in.csv", "edges.csv"]);
        assert_says(&folder.text("edges.csv"), &["-70.67 -33.45"]);
    }
    assert_refused("in.csv", "lat,N/S,lon,E/W\n1,S,2,W\n3,?,4,W\n", &["line 3", "neither N nor S"]);
}

#[test]
fn attributes_with_compass_points_change_no_sign() {
    let streets = read("in.csv", "lat,lon,direction,side\n50,7,S,W\n");
    assert_eq!(streets.coordinates(), json!([[7.0, 50.0]]));
    assert_no_warning(&streets);
    // What we wrote has its signs, whatever its attributes say.
    let ours = read("in.csv", "longitude,latitude,N/S\n7.0,50.0,S\n");
    assert_eq!(ours.coordinates(), json!([[7.0, 50.0]]));
    assert_says(&ours.messages, &["line 2", "disagrees with 'N/S'"]);
}

#[test]
fn z_survives_a_trip_through_a_table() {
    let folder = Folder::new();
    folder.write("z.geojson", r#"{"type":"Point","coordinates":[7,50,123.5]}"#);
    folder.ok(&["convert", "z.geojson", "once.csv"]);
    folder.ok(&["convert", "once.csv", "twice.csv"]);
    assert_eq!(folder.read("once.csv").coordinates(), json!([[7.0, 50.0, 123.5]]));
    assert_eq!(folder.text("twice.csv"), "longitude,latitude,z\n7.0,50.0,123.5\n");
    for (text, expected) in [
        ("X;Y;Z\n1,5;2;3,5\n4;5;\n", json!([[1.5, 2.0, 3.5], [4.0, 5.0]])),
        ("POINT_X,POINT_Y,name,POINT_Z\n1,2,a,3\n", json!([[1.0, 2.0, 3.0]])),
        ("x,y,z\n1,2,high\n", json!([[1.0, 2.0]])),
        ("x,y,z,lon,lat\n4e6,5e5,5e6,7,50\n", json!([[7.0, 50.0]])),
    ] {
        assert_eq!(read("in.csv", text).coordinates(), expected, "{text}");
    }
}

#[test]
fn tables_without_a_header_are_read_whole() {
    let by_number = ["--x-field", "6", "--y-field", "5"];
    let row = |(name, x, y)| format!("2800000\t{name}\t{name}\t\t{y}\t{x}\tP\tPPL\tDE\n");
    let geonames = super::TOWNS.map(row).concat();
    for text in [geonames.clone(), geonames.replacen("DE", "", 1), geonames.replacen("Alder", "\"Alder", 1)] {
        let layer = read_with("in.txt", text, &by_number);
        assert_eq!((layer.coordinates(), &layer.column("field_9")[3]), (town_coordinates(), &json!("DE")));
    }
    let unlocated = read_with("in.txt", geonames.replace("50.9375\t6.9603", "\t"), &by_number);
    assert_says(&unlocated.messages, &["without a location (feature 1)"]);
    let folder = Folder::new();
    folder.write("in.txt", geonames.replace("50.9375", "oops"));
    folder.fails(&[&["convert", "in.txt", "-"], &by_number[..]].concat(), &["line 1", "'oops'"]);

    let latitude_first = super::TOWNS.map(|(_, x, y)| format!("{y},{x}\n")).concat();
    assert_is_the_towns(&read_with("in.csv", latitude_first, &["--swap-xy", "--input-crs", "4326"]));
}

#[test]
fn degrees_with_a_fraction_have_no_column_of_minutes() {
    let ranges = read("in.csv", "lat,lat_min,lon,lon_min\n50.5,50,7.5,7\n");
    assert_eq!(ranges.coordinates(), json!([[7.5, 50.5]]));
}

#[test]
fn a_column_named_wkt_goes_before_one_that_only_starts_so() {
    for other in ["WKT (old)", "WKT?"] {
        let layer = read("in.csv", format!("{other},WKT\nPOINT (1 2),POINT (500 600)\n"));
        assert_eq!(layer.coordinates(), json!([[500.0, 600.0]]), "{other}");
    }
}

#[test]
fn a_name_may_be_broken_over_lines() {
    for (title, line_end) in [("", "\n"), ("Towns of 2020\n\n", "\n"), ("", "\r\n")] {
        let table = "name,\"Population\n(2020)\",area,lat,lon\nA,5,3.5,50.5,7.1\nB,6,4.5,51.5,8.1\n";
        let layer = read("in.csv", format!("{title}{table}").replace('\n', line_end));
        assert_eq!(layer.coordinates(), json!([[7.1, 50.5], [8.1, 51.5]]));
        assert_eq!(layer.column("area"), json!([3.5, 4.5]));
    }
}
