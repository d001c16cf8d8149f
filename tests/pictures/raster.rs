//! The PNG shows what the SVG shows, as the renderer in QGIS draws it.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;
use std::process::Command;

use crate::studio::Studio;

const RENDER: &str = "import sys
from PyQt5 import QtGui, QtSvg
application = QtGui.QGuiApplication(['render', '-platform', 'offscreen'])
svg = QtSvg.QSvgRenderer(sys.argv[1])
image = QtGui.QImage(svg.defaultSize() * 2, QtGui.QImage.Format_RGB32)
painter = QtGui.QPainter(image)
svg.render(painter)
painter.end()
sys.exit(not (svg.isValid() and image.save(sys.argv[2])))";

/// The side of a tile in pixels.
const TILE: usize = 32;
/// Only what is darker than the map's ground counts as ink.
const GROUND: u8 = 245;

/// The size, and the mean ink of each channel in each tile: renderers differ pixel by pixel, but not in these.
fn tiles(path: &Path) -> ([usize; 2], Vec<f64>) {
    let mut reader = png::Decoder::new(BufReader::new(File::open(path).unwrap())).read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    let frame = reader.next_frame(&mut bytes).unwrap();
    let [width, height] = [frame.width, frame.height].map(|side| side as usize);
    let mut means = vec![0.0; 3 * width.div_ceil(TILE) * height.div_ceil(TILE)];
    for (index, pixel) in bytes.chunks(frame.color_type.samples()).enumerate() {
        let tile = index / width / TILE * width.div_ceil(TILE) + index % width / TILE;
        (0..3).for_each(|channel| {
            means[3 * tile + channel] +=
                f64::from(GROUND.saturating_sub(pixel[channel])) / (TILE * TILE) as f64
        });
    }
    ([width, height], means)
}

#[test]
fn png_and_svg_show_the_same() {
    let studio = Studio::new();
    studio.run("generate normal 50000 many.csv --seed 3");
    // No names, since Qt may have another font for them.
    for input in ["samples/world.csv", "many.csv"] {
        studio.run(&format!("build {input} ours.png --picture ours.svg --label none --overwrite"));
        let paths = [studio.path("ours.svg"), studio.path("qt.png")];
        let qt = Command::new("/usr/bin/python3").args(["-c", RENDER]).args(&paths).output().unwrap();
        assert!(qt.status.success(), "{}", String::from_utf8_lossy(&qt.stderr));

        let ((size, ours), (qt_size, theirs)) = (tiles(&studio.path("ours.png")), tiles(&paths[1]));
        assert_eq!(size, qt_size);
        let ink: f64 = theirs.iter().sum();
        let difference: f64 = ours.iter().zip(&theirs).map(|(a, b)| (a - b).abs()).sum();
        assert!(ink / theirs.len() as f64 > 1.5, "{input} is nearly blank");
        assert!(difference < 0.08 * ink, "{input} differs by {:.3} of its ink", difference / ink);
    }
}
