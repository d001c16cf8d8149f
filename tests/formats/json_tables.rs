//! JSON that is not GeoJSON: lists of records, and the answers of Overpass.

use serde_json::{Value, json};

use crate::support::{Folder, assert_refused, assert_says, case_path, read, read_with};

#[test]
fn records_are_found_in_every_usual_wrapping() {
    let (a, b) = (r#"{"code":"007","n":1,"lat":50.125,"lng":7.5}"#, r#"{"code":"12","lat":"51","lng":"8"}"#);
    for text in [
        format!("[{a},{b}]"),
        format!("{a}\n{b}\n"),
        format!(r#"{{"links":[{{"rel":"self"}}],"data":{{"stations":[{a},{b}]}},"ttl":5}}"#),
        r#"[["code","n","lat","lng"],["007",1,50.125,7.5],["12",null,51,8]]"#.to_owned(),
        r#"[{"code":"007","n":1,"type":"waypoint","at":{"lat":50.125,"lon":7.5}},{"code":"12","at":{"lat":51,"lon":8}}]"#.to_owned(),
        r#"[{"code":"007","n":1,"lonlat":[7.5,50.125]},{"code":"12","lonlat":[8,51]}]"#.to_owned(),
        r#"[{"code":"007","n":1,"loc":{"type":"Point","coordinates":[7.5,50.125]}},
            {"code":"12","loc":{"type":"Point","coordinates":[8,51]}}]"#.to_owned(),
    ] {
        let layer = read("in.json", &text);
        assert_eq!((layer.crs.as_str(), layer.coordinates()), ("WGS 84", json!([[7.5, 50.125], [8.0, 51.0]])), "{text}");
        assert_eq!([layer.column("code"), layer.column("n")], [json!(["007", "12"]), json!([1, null])], "{text}");
        assert!(!layer.messages.contains("warning"), "{}", layer.messages);
    }
}

#[test]
fn faults_in_records_are_refused_with_their_place() {
    let two_lists = r#"{"stops":[{"x":1,"y":2}],"depots":[{"x":3,"y":4}]}"#;
    assert_eq!(read_with("in.json", two_lists, &["-l", "depots"]).coordinates(), json!([[3.0, 4.0]]));
    for (text, words) in [
        (two_lists, &["'stops', 'depots'", "--layer"][..]),
        (r#"[{"lat":50,"lon":7},{"lat":"north","lon":7}]"#, &["record 2", "'north'", "--skip-invalid"]),
        (r#"[{"lat":50,"lon":7},{"lat":51,"#, &["record 2", "cut off"]),
        (r#"[{"name":"a","size":[3,4]}]"#, &["no coordinate columns among 'name', 'size'", "--x-field"]),
        ("[1,2,3]", &["JSON but not GeoJSON"]),
    ] {
        assert_refused("in.json", text, words);
    }
}

fn answer(elements: Value) -> String {
    json!({"version": 0.6, "generator": "Overpass API", "elements": elements}).to_string()
}

#[test]
fn ways_and_relations_get_their_shapes_from_their_nodes() {
    let corners = [[0, 0], [4, 0], [4, 4], [0, 4], [1, 1], [2, 1], [2, 3]];
    let nodes = (1..)
        .zip(corners)
        .map(|(id, [x, y]): (u32, _)| json!({"type": "node", "id": id, "lon": x, "lat": y}));
    let member = |id: u32, role| json!({"type": "way", "ref": id, "role": role});
    let others = [
        json!({"type": "way", "id": 1, "nodes": [1, 2, 3, 1], "tags": {"highway": "primary"}}),
        json!({"type": "way", "id": 2, "nodes": [1, 2, 3, 4, 1], "tags": {"building": "yes"}}),
        json!({"type": "relation", "id": 1, "tags": {"type": "multipolygon"},
               "members": [member(5, "inner"), member(3, "outer"), member(4, "outer")]}),
        json!({"type": "way", "id": 3, "nodes": [1, 2, 3]}),
        json!({"type": "way", "id": 4, "nodes": [1, 4, 3]}),
        json!({"type": "way", "id": 5, "nodes": [5, 6, 7, 5]}),
        json!({"type": "node", "id": 2, "lon": 4, "lat": 0, "tags": {"name": "Gate"}}),
    ];
    let folder = Folder::new();
    folder.write("in.json", answer(others.into_iter().chain(nodes).collect()));
    let places = folder.read("in.json");
    assert_eq!(places.ids(), json!(["way/2", "relation/1", "node/2"]));
    assert_eq!(places.coordinates(), json!([[2.0, 2.0], [3.0, 2.0], [4.0, 0.0]]));
    assert_eq!(folder.read_with("in.json", &["--geometry", "lines"]).column("highway"), json!(["primary"]));
    let polygons = folder.read_with("in.json", &["--geometry", "polygons"]).coordinates();
    assert_eq!((&polygons[1][0], &polygons[1][1][2]), (&polygons[0][0], &json!([2.0, 3.0])));
}

#[test]
fn each_kind_of_overpass_output_is_read_or_explained() {
    let way = |key: &str, value| {
        answer(json!([{"type": "way", "id": 1, "nodes": [1, 2], key: value, "tags": {"a": "b"}}]))
    };
    let at = |x: f64| json!({"lat": 50, "lon": x});
    assert_eq!(read("in.json", way("center", at(7.0))).coordinates(), json!([[7.0, 50.0]]));
    assert_eq!(
        read("in.json", way("geometry", json!([at(7.0), at(8.0)]))).coordinates(),
        json!([[[7.0, 50.0], [8.0, 50.0]]])
    );
    assert_refused("in.json", way("version", json!(1)), &["way/1", "not in the file", "out geom"]);
    let timed_out = way("center", at(7.0)).replacen('{', r#"{"remark":"runtime error: Query timed out","#, 1);
    assert_says(&read("in.json", timed_out).messages, &["cut the list short", "timed out"]);
}

#[test]
fn tags_tell_areas_from_closed_lines() {
    assert_says(&Folder::new().ok(&["build", &case_path("services.json"), "-"]), &["6 points"]);
    let ring = [[0, 0], [1, 0], [1, 1], [0, 0]].map(|[x, y]| json!({"lon": x, "lat": y}));
    for (tags, is_area) in [
        (json!({"railway": "platform"}), true),
        (json!({"waterway": "riverbank"}), true),
        (json!({"barrier": "wall", "historic": "castle"}), true),
        (json!({"barrier": "hedge", "natural": "wood"}), true),
        (json!({"highway": "pedestrian", "area": "yes"}), true),
        (json!({"barrier": "fence"}), false),
        (json!({"barrier": "city_wall", "historic": "citywalls"}), false),
        (json!({"highway": "pedestrian", "place": "square", "building": "no"}), false),
        (json!({"leisure": "track", "area": "no"}), false),
    ] {
        let layer =
            read("in.json", answer(json!([{"type": "way", "id": 1, "geometry": ring, "tags": tags}])));
        assert_eq!(
            layer.features[0]["geometry"]["type"],
            if is_area { "Polygon" } else { "LineString" },
            "{tags}"
        );
    }
}

#[test]
fn a_route_runs_along_its_ways() {
    let folder = Folder::new();
    folder.write("two.csv", "lon,lat\n7,50\n7.1,50.1\n");
    for name in ["route.json", "route_recurse.json"] {
        let ways = json!([[[[7.0, 50.0], [7.1, 50.0]], [[7.1, 50.0], [7.1, 50.1]]]]);
        assert_eq!(folder.read(&case_path(name)).coordinates(), ways);
        assert_says(
            &folder.ok(&["build", "two.csv", "-", "--along", &case_path(name)]),
            &["1 route", "18.29 km"],
        );
    }
    let member = |kind, id: u32, role| json!({"type": kind, "ref": id, "role": role});
    let way = |id: u32| json!({"type": "way", "id": id, "geometry": [{"lon": id, "lat": 0}, {"lon": id, "lat": 1}]});
    let members =
        [member("way", 1, ""), member("way", 2, "platform"), member("way", 9, ""), member("relation", 2, "")];
    let nested = answer(json!([
        {"type": "relation", "id": 1, "tags": {"type": "superroute"}, "members": [member("relation", 2, "")]},
        {"type": "relation", "id": 2, "members": members},
        way(1),
        way(2),
    ]));
    assert_eq!(read("in.json", nested).coordinates(), json!([[[1.0, 0.0], [1.0, 1.0]]]));
}
