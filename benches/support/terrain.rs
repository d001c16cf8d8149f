//! What more neighbours cost on a terrain, and how fast polygons are burnt into one.

use std::fmt::Write;
use std::process::Command;

use geospanner::{Builder, Ground};

use crate::REPEATS;
use crate::grounds::{Case, Surface};
use crate::support::shapes::Random;
use crate::support::{common, race, seconds, table_head};

pub fn neighbours() {
    let Case { surface: Surface::Terrain(terrain), places, .. } =
        Case::new("hills", 1_000_000, 400, ".".as_ref())
    else {
        panic!("hills are a terrain")
    };
    let terrains = [8, 16, 32].map(|count| terrain.clone().neighbours(count));
    let build = |at: usize| {
        seconds(|| {
            Builder::new(2.0).build_on(Ground::Terrain(&terrains[at]), &places).expect("the build succeeds")
        })
    };
    let times = race(REPEATS, [&|| build(0), &|| build(1), &|| build(2)]);
    println!("{}", table_head(&["Neighbours, for 400 places on a million cells", "Build (s)", "Ratio"]));
    for (count, time) in [8, 16, 32].into_iter().zip(times) {
        println!("| {count} | {time:.2} | {:.2} |", time / times[0]);
    }
}

/// Our time is what the polygons add to a build between two neighbouring points. Both programs read them from a file.
pub fn burn() {
    const POLYGONS: usize = 100_000;
    const SIDE: f64 = 31_630.0;
    let folder = tempfile::tempdir().expect("a scratch folder");
    let (mut table, mut random) = ("wkt,price\n".to_owned(), Random::new(1));
    for polygon in 0..POLYGONS {
        let [x, y] = [SIDE * random.unit(), SIDE * random.unit()];
        let mut corner = |at: i32| {
            let ((sin, cos), reach) =
                ((f64::from(at) * std::f64::consts::TAU / 12.0).sin_cos(), 30.0 + 60.0 * random.unit());
            format!("{:.2} {:.2}", x + reach * cos, y + reach * sin)
        };
        let ring: Vec<_> = (0..12).map(&mut corner).collect();
        writeln!(table, "\"POLYGON (({}, {}))\",{}", ring.join(", "), ring[0], 2 + polygon % 7)
            .expect("text grows");
    }
    for (name, text) in
        [("polygons.csv", &*table), ("two.csv", "x,y,crs\n15005,15005,EPSG:3035\n15025,15005,EPSG:3035\n")]
    {
        std::fs::write(folder.path().join(name), text).expect("the folder takes files");
    }
    let run = |mut command: Command, words: &str| {
        let output = command.args(words.split(' ')).current_dir(&folder).output().expect("the program runs");
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    };
    run(
        Command::new("ogr2ogr"),
        "-a_srs EPSG:3035 -nlt POLYGON -oo AUTODETECT_TYPE=YES -select price polygons.gpkg polygons.csv",
    );
    run(
        Command::new("gdal_create"),
        &format!("-burn 1 -outsize 3163 3163 -a_srs EPSG:3035 -a_ullr 0 {SIDE} {SIDE} 0 ones.tif"),
    );
    let plain = "build two.csv - --threads 2 --cost ones.tif";
    let burning = format!("{plain} --cost polygons.gpkg --cost-field price");
    let theirs = format!("-a price -init 1 -te 0 0 {SIDE} {SIDE} -tr 10 10 polygons.gpkg /vsimem/burnt.tif");
    let ours = |words: &str| seconds(|| run(common::geospanner(), words));
    let gdal = || seconds(|| run(Command::new("gdal_rasterize"), &theirs));
    let [with, without, theirs] = race(REPEATS, [&|| ours(&burning), &|| ours(plain), &gdal]);
    let head = ["Polygons and cells", "Whole build (s)", "Burning (s)", "gdal_rasterize (s)", "Ratio"];
    println!("{}", table_head(&head));
    let burning = with - without;
    println!("| 100,000 in 10 million | {with:.2} | {burning:.2} | {theirs:.2} | {:.2} |", burning / theirs);
}
