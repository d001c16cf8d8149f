//! Land and water under a network.

use std::fs::File;
use std::io::BufReader;

use crate::studio::Studio;

const WATER: [u8; 3] = [0xbc, 0xd6, 0xe8];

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
        let file = BufReader::new(File::open(studio.path("map.png")).unwrap());
        let mut reader = png::Decoder::new(file).read_info().unwrap();
        let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
        let frame = reader.next_frame(&mut bytes).unwrap();
        let column = (share * f64::from(frame.width)) as usize * frame.color_type.samples();
        let is_water: Vec<_> =
            bytes.chunks(frame.line_size).map(|row| row[column..column + 3] == WATER).collect();
        is_water.chunk_by(|a, b| a == b).filter(|run| run[0] && run.len() > 20).count()
    };
    assert_eq!([0.25, 0.5].map(|share| shores("--avoid lake.csv", share)), [0, 1]);
    assert_eq!([0.25, 0.5].map(|share| shores("--within land.csv", share)), [2, 2]);
    assert_eq!([0.25, 0.5].map(|share| shores("--within land.csv --avoid lake.csv", share)), [2, 3]);
}
