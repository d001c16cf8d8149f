//! The networks side by side, and the curves of their cost.

use crate::studio::Studio;
use crate::svg::polylines;

#[test]
fn each_stretch_has_a_map_and_a_place_on_both_curves() {
    let studio = Studio::new();
    let svg = studio.draw("sweep samples/germany.shp -t 3,1.1,1.5");
    let drawn = svg.with("class", "shortcut").into_iter().map(polylines);
    let shortcuts: Vec<usize> = drawn.map(|lines| lines.iter().map(|line| line.len() - 1).sum()).collect();
    assert_eq!(shortcuts.len(), 3);
    for (stretch, shortcuts) in ["1.1", "1.5", "3"].into_iter().zip(shortcuts) {
        studio
            .run(&format!("build samples/germany.shp out.gpkg -t {stretch} --summary one.json --overwrite"));
        let summary = studio.json("one.json");
        assert_eq!(summary["edges"], shortcuts + 199);
        svg.assert_says(&format!("t = {stretch}"));
        let ratio = summary["total_length"].as_f64().unwrap() / summary["mst_length"].as_f64().unwrap();
        svg.assert_says(&format!("{ratio:.2} ×"));
    }
    let curves: Vec<_> = svg.lines("cost").into_iter().filter(|line| line.len() == 3).collect();
    assert_eq!(curves.len(), 2);
    for pair in curves.iter().flat_map(|curve| curve.windows(2)) {
        assert!(pair[0][0] < pair[1][0] && pair[0][1] < pair[1][1], "the cost falls as the stretch grows");
    }
}

#[test]
fn a_long_sweep_maps_twelve_stretches_and_plots_all() {
    let stretches: Vec<String> = (11..=30).map(|tenths| (f64::from(tenths) / 10.0).to_string()).collect();
    let svg = Studio::new().draw(&format!("sweep samples/fiji.csv -t {}", stretches.join(",")));
    assert_eq!(svg.with("class", "backbone").len(), 12);
    assert!(svg.texts().contains(&"t = 1.1") && svg.texts().contains(&"t = 3"));
    assert_eq!(svg.lines("cost").iter().filter(|line| line.len() == 20).count(), 2);
}

#[test]
fn one_stretch_and_one_point_still_make_a_picture() {
    let studio = Studio::new();
    studio.write("one.csv", "x,y\n500,500\n");
    studio.draw("sweep one.csv -t 2").assert_says("0 edges");
}
