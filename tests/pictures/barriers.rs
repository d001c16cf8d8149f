//! Land and water under a network.

use crate::studio::{Studio, WATER};

/// Two points either side of a lake, on an island that ends just beyond them.
#[test]
fn what_cannot_be_crossed_is_water() {
    let studio = Studio::new();
    studio.write("points.csv", "x,y\n0,0\n1000,0\n");
    studio.write("land.csv", "wkt\n\"POLYGON ((-10 -60, 1010 -60, 1010 60, -10 60, -10 -60))\"\n");
    studio.write("lake.csv", "wkt\n\"POLYGON ((400 -40, 600 -40, 600 40, 400 40, 400 -40))\"\n");
    // Along a column of the picture, each change between water and land.
    let shores = |barriers: &str, share: f64| {
        studio.run(&format!("build points.csv map.png {barriers} --overwrite"));
        let rows = studio.pixels("map.png");
        let is_water: Vec<_> =
            rows.iter().map(|row| row[(share * row.len() as f64) as usize] == WATER).collect();
        is_water.chunk_by(|a, b| a == b).filter(|run| run[0] && run.len() > 20).count()
    };
    assert_eq!([0.25, 0.5].map(|share| shores("--avoid lake.csv", share)), [0, 1]);
    assert_eq!([0.25, 0.5].map(|share| shores("--within land.csv", share)), [2, 2]);
    assert_eq!([0.25, 0.5].map(|share| shores("--within land.csv --avoid lake.csv", share)), [2, 3]);
}
