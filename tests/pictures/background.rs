//! A title and a background, which change the picture and nothing else.

use crate::studio::{Studio, WATER};

fn box_of([west, south, east, north]: [f64; 4]) -> String {
    format!(
        "\"POLYGON (({west} {south}, {east} {south}, {east} {north}, {west} {north}, {west} {south}))\"\n"
    )
}

/// Draws the points over some boxes of land in degrees, and tells whether there is water just south of each.
fn are_at_sea(points: &str, land: &[[f64; 4]], options: &str) -> Vec<bool> {
    let studio = Studio::new();
    studio.write("points.csv", points);
    studio.write("land.csv", &format!("wkt\n{}", String::from_iter(land.iter().copied().map(box_of))));
    studio.run("convert land.csv land.gpkg --input-crs 4326");
    let command = format!("build points.csv map.png --background land.gpkg{options}");
    let dots = studio.draw(&command).dots("point");
    let rows = studio.pixels("map.png");
    dots.iter().map(|&[x, y]| rows[2 * (y as usize + 9)][2 * (x as usize + 2)] == WATER).collect()
}

#[test]
fn land_falls_under_its_points_in_every_view() {
    let region = "lon,lat\n9.1,50.1\n10.1,50.1\n";
    assert_eq!(are_at_sea(region, &[[-170.0, -60.0, 9.5, 80.0]], ""), [false, true]);
    let projected = "x,y\n507000,5550000\n579000,5550000\n";
    assert_eq!(are_at_sea(projected, &[[-170.0, -60.0, 9.5, 80.0]], " --input-crs 25832"), [false, true]);
    let pacific = "lon,lat\n178.2,-17.1\n179.3,-17.1\n-179.3,-17.1\n-178.2,-17.1\n";
    assert_eq!(are_at_sea(pacific, &[[179.0, -18.0, -179.0, -16.0]], ""), [true, false, false, true]);
    let world = "lon,lat\n-105,10\n-15,10\n75,10\n165,10\n";
    assert_eq!(are_at_sea(world, &[[-40.0, -20.0, 100.0, 40.0]], ""), [true, false, false, true]);
}

#[test]
fn every_command_takes_a_title_and_a_background() {
    let studio = Studio::new();
    studio.write("points.csv", "x,y\n0,0\n1000,0\n1000,700\n");
    studio.write("land.csv", &format!("wkt\n{}", box_of([-50.0, -50.0, 500.0, 500.0])));
    studio.run("build points.csv plain.csv");
    for command in [
        "build points.csv lines.csv",
        "plan points.csv plan.csv",
        "sweep points.csv",
        "check plain.csv",
        "traffic plain.csv flows.csv --points points.csv",
    ] {
        let svg = studio.draw(&format!("{command} --title Option-B --background land.csv"));
        assert_eq!(svg.texts()[0], "Option-B", "{command}");
        assert!(svg.length("coast") > 100.0, "{command}");
    }
    let [plain, lines] = ["plain.csv", "lines.csv"].map(|name| std::fs::read(studio.path(name)).unwrap());
    assert_eq!(plain, lines);
    assert!(studio.run("build points.csv other.csv --title Unseen").contains("no picture"));
    studio.run_for(1, "build points.csv land.csv --background land.csv --picture map.svg --overwrite");
}

#[test]
fn cells_without_data_are_no_water() {
    let studio = Studio::new();
    let head = "ncols 3\nnrows 3\nxllcorner 1000\nyllcorner 1000\ncellsize 10\n";
    studio.write("heights.asc", &format!("{head}1 1 1\n1 -9999 1\n1 -9999 1\n"));
    studio.write("farms.csv", "x,y\n1005,1005\n1025,1005\n");
    studio.run("build farms.csv map.png --elevation heights.asc --picture map.svg");
    studio.svg("map.svg").assert_says("blocked or no data");
    let pixels = studio.pixels("map.png").concat();
    assert!(
        !pixels.contains(&WATER)
            && pixels.iter().filter(|&&pixel| pixel == [0xa9, 0xad, 0xb3]).count() > 10_000
    );
}
