//! True aspect, north up, a true scale bar, and projections that suit the data.

use std::fs;

use crate::common::sample;
use crate::studio::Studio;
use crate::svg::{Svg, Xy, distance};

/// The last two numbers of each row that ends in two.
fn coordinates(name: &str) -> Vec<Xy> {
    let row = |line: &str| {
        let mut numbers = line.rsplit([',', ' ']).map(str::parse);
        let y = numbers.next()?.ok()?;
        Some([numbers.next()?.ok()?, y])
    };
    fs::read_to_string(sample(name)).unwrap().lines().filter_map(row).collect()
}

fn kilometres(a: Xy, b: Xy) -> f64 {
    let [a, b] = [a, b].map(|place| place.map(f64::to_radians));
    6371.0 * (a[1].sin() * b[1].sin() + a[1].cos() * b[1].cos() * (a[0] - b[0]).cos()).acos()
}

/// Kilometres to a unit of the page, by the scale bar.
fn scale(svg: &Svg) -> f64 {
    let span: f64 =
        svg.texts().iter().find_map(|text| text.strip_suffix(" km")?.replace(',', "").parse().ok()).unwrap();
    let [from, to] = svg.segments("scale")[1];
    span / distance(from, to)
}

#[test]
fn a_plane_is_only_moved_and_scaled() {
    let svg = Studio::new().draw("build samples/germany.shp out.geojson");
    let (dots, places, scale) = (svg.dots("point"), coordinates("germany.tsp"), scale(&svg));
    assert_eq!((dots.len(), places.len()), (200, 200));
    for (dot, place) in dots.iter().zip(&places) {
        let east_north = [(dot[0] - dots[0][0]) * scale, (dots[0][1] - dot[1]) * scale];
        assert!(distance(east_north, [place[0] - places[0][0], place[1] - places[0][1]]) < 0.2);
    }
}

#[test]
fn regions_keep_their_distances_across_180_degrees_and_around_the_pole() {
    for (name, tolerance) in
        [("paris.csv", 0.002), ("germany.csv", 0.002), ("fiji.csv", 0.003), ("arctic.csv", 0.03)]
    {
        let svg = Studio::new().draw(&format!("build samples/{name} out.geojson"));
        let (dots, places, scale) = (svg.dots("point"), coordinates(name), scale(&svg));
        assert_eq!(dots.len(), places.len());
        for (a, b) in (0..dots.len()).flat_map(|a| (0..a).map(move |b| (a, b))) {
            let ratio = distance(dots[a], dots[b]) * scale / kilometres(places[a], places[b]);
            assert!(
                (ratio - 1.0).abs() < tolerance,
                "{name}: rows {a} and {b} are drawn {ratio} times as far apart"
            );
        }
    }
}

/// Mercator's metres are half again as long as the ground's at Paris, and its edge runs through Fiji.
#[test]
fn the_scale_bar_is_true_on_the_ground_in_mercator() {
    for name in ["paris.csv", "fiji.csv"] {
        let studio = Studio::new();
        studio.run(&format!("convert samples/{name} map.fgb --output-crs 3395"));
        let svg = studio.draw("build map.fgb out.geojson");
        let (dots, places, scale) = (svg.dots("point"), coordinates(name), scale(&svg));
        assert_eq!(dots.len(), places.len());
        for other in 1..dots.len() {
            let ratio = distance(dots[0], dots[other]) * scale / kilometres(places[0], places[other]);
            assert!((ratio - 1.0).abs() < 0.02, "{name}: row {other} is drawn {ratio} times as far off");
        }
    }
}

#[test]
fn north_is_up_and_east_is_right_in_any_crs() {
    let studio = Studio::new();
    studio.write("corner.csv", "lon,lat\n15,50\n15,50.5\n15.5,50\n");
    // Degrees, Web Mercator, and Krovak, whose axes point south and west.
    for crs in [4326, 3857, 5513] {
        studio.run(&format!("convert corner.csv corner.gpkg --output-crs {crs} --overwrite"));
        let [corner, north, east] = studio.draw("build corner.gpkg out.gpkg").dots("point")[..] else {
            panic!()
        };
        let (up, right) = (corner[1] - north[1], east[0] - corner[0]);
        assert!(
            up > 0.0 && (right / up - 50f64.to_radians().cos()).abs() < 0.01,
            "EPSG:{crs}: {right} by {up}"
        );
    }
}

#[test]
fn the_world_is_whole_and_its_lines_are_cut_at_the_edge() {
    let svg = Studio::new().draw("build samples/world.csv out.geojson -t 1.2");
    svg.assert_says("Equal Earth");
    assert!(svg.lines("graticule").len() >= 16 && svg.lines("scale").is_empty());
    let (outline, dots) = (svg.lines("ground").concat(), svg.dots("point"));
    let near = |places: &[Xy], at: Xy, reach: f64| places.iter().any(|&place| distance(place, at) < reach);
    let lines = [svg.lines("backbone"), svg.lines("shortcut")].concat();
    let ends = lines.iter().flat_map(|line| [line[0], line[line.len() - 1]]);
    let cuts: Vec<Xy> = ends.filter(|&end| !near(&dots, end, 0.05)).collect();
    assert!(cuts.len() >= 6, "edges cross the Pacific");
    for &[x, y] in &cuts {
        assert!(near(&outline, [x, y], 6.0), "a line ends in the open at {x} {y}");
        assert!(near(&cuts, [svg.size()[0] - x, y], 0.05), "a line leaves at {x} {y} and does not come back");
    }
    assert!(
        svg.segments("shortcut").iter().all(|&[a, b]| distance(a, b) < 60.0),
        "a line jumps across the map"
    );
}

#[test]
fn a_polar_map_has_meridians_all_round_and_circles_of_latitude() {
    let svg = Studio::new().draw("build samples/arctic.csv out.geojson");
    for degrees in ["0°", "90°E", "180°", "90°W", "70°N", "80°N"] {
        assert!(svg.texts().contains(&degrees), "no {degrees}");
    }
}

#[test]
fn an_arc_that_bows_out_beyond_all_points_is_not_cut_off() {
    let studio = Studio::new();
    studio.write("wide.csv", "lon,lat\n-65,35\n65,35\n-65,-35\n65,-35\n");
    let svg = studio.draw("build wide.csv out.geojson -t 1.1");
    svg.assert_says("azimuthal");
    let dots = svg.dots("point");
    for line in [svg.lines("backbone"), svg.lines("shortcut")].concat() {
        assert!(
            [line[0], line[line.len() - 1]]
                .iter()
                .all(|&end| dots.iter().any(|&dot| distance(dot, end) < 0.05))
        );
    }
}
