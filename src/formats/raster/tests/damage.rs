//! Cut and corrupted files.

use std::fs;

use super::support::{Folder, first_difference, rasters_in, read};
use crate::formats::raster::fuzz;

const SEEDS: &str = r#"
TILES = "TILED=YES BLOCKXSIZE=16 BLOCKYSIZE=16"
CRS = "+proj=lcc +lat_1=20 +lat_2=30 +ellps=intl +towgs84=1,2,3 +units=ft"
make("lzw.tif", noise(shape=(18, 20), bits=3), f"COMPRESS=LZW PREDICTOR=2 {TILES}", CRS, no_data=1)
make("zstd.tif", noise("float32", (2, 3, 5)), "COMPRESS=ZSTD PREDICTOR=3 BIGTIFF=YES INTERLEAVE=BAND")
make("packbits.tif", noise("uint8", (2, 9, 9), bits=2), "COMPRESS=PACKBITS NBITS=2 ALPHA=YES ENDIANNESS=BIG")
first_band(make("plain.tif", noise(shape=(4, 5)), "BLOCKYSIZE=2", "EPSG:26912+6360")).SetUnitType("ft")
first_band(make("sidecars.tif", noise(shape=(2, 2)), "PROFILE=BASELINE TFW=YES")).SetScale(2)
gdal.SetConfigOption("GDAL_TIFF_INTERNAL_MASK", "YES")
raster = make("mask.tif", noise(shape=(6, 8)), "COMPRESS=DEFLATE")
raster.CreateMaskBand(gdal.GMF_PER_DATASET)
raster.GetRasterBand(1).GetMaskBand().WriteArray(noise("uint8", (6, 8), bits=1) * 255)
raster = None
make("text.asc", noise(shape=(3, 4)), no_data=1, driver="AAIGrid")
make("arcinfo.asc", noise("float32", (2, 2)), driver="AAIGrid")
Path("arcinfo.prj").write_text("Projection UTM\nZone 12\nDatum NAD83\nZunits 3.28\nUnits METERS\n")
"#;

#[test]
fn a_cut_geotiff_is_refused_unless_nothing_of_it_is_lost() {
    let folder = Folder::with(SEEDS);
    for name in ["lzw.tif", "zstd.tif", "packbits.tif", "plain.tif", "mask.tif"] {
        let (whole, bytes) = (folder.read(name), fs::read(folder.path(name)).unwrap());
        for length in 0..bytes.len() {
            folder.write("cut.tif", &bytes[..length]);
            let Ok(cut) = read(&folder.path("cut.tif"), None) else { continue };
            assert_eq!(first_difference(&cut.values, &whole.values), None, "{name} at {length}");
            assert_eq!((&cut.crs, cut.origin, cut.cell), (&whole.crs, whole.origin, whole.cell));
        }
    }
}

#[test]
fn a_small_file_cannot_claim_much() {
    let folder = Folder::with(
        r#"
by_hand("grid.tif", tags={256: [2**32 - 1], 257: [2**32 - 1], 259: [8]})
by_hand("sparse.tif", tags={256: [2**31], 257: [2**31], 273: [0], 279: [0]})
by_hand("tile.tif", tags={259: [5], 273: [], 279: [], 322: [2**31], 323: [2**31], 324: [8], 325: [4]})
by_hand("length.tif", tags={279: [2**32 - 1]})
by_hand("short.tif", tags={279: [3]})
by_hand("stream.tif", tags={259: [8]})
by_hand("loop.tif")
data = Path("loop.tif").read_bytes()
Path("loop.tif").write_bytes(data[:-4] + data[4:8])
"#,
    );
    for name in ["grid.tif", "tile.tif"] {
        folder.refusal(name, "cannot hold the cells that it claims");
    }
    folder.refusal("sparse.tif", "strips or tiles of more than the limit");
    folder.refusal("length.tif", "outside the file");
    folder.refusal("short.tif", "too short");
    folder.refusal("stream.tif", "row 1, column 1: is cut off or damaged");
    folder.refusal("loop.tif", "cycle");
}

/// Changes a few places, often to the values at which arithmetic goes wrong.
fn mutate(bytes: &mut Vec<u8>, random: &mut impl FnMut(usize) -> usize) {
    const PATTERNS: &[&[u8]] = &[
        b"\0",
        b"\x01",
        b"\xff",
        b"\0\0\0\0",
        b"\xff\xff\xff\xff",
        b"\xff\xff\xff\x7f",
        b"e308",
        b"nan",
        b"-",
        b" ",
    ];
    for _ in 0..=random(4) {
        let (at, pattern) = (random(bytes.len()), PATTERNS[random(PATTERNS.len())]);
        match random(8) {
            0 => drop(bytes.splice(at..at, pattern.iter().copied())),
            1 => bytes[at] = random(20) as u8,
            2 => bytes[at] = random(256) as u8,
            3 | 4 => bytes[at] ^= 1 << random(8),
            _ => bytes[at..].iter_mut().zip(pattern).for_each(|(byte, new)| *byte = *new),
        }
    }
}

/// The fuzz targets assert that what is read is whole. `GEOSPANNER_MUTATIONS` asks for a longer run.
#[test]
fn corrupted_files_never_panic() {
    let rounds = std::env::var("GEOSPANNER_MUTATIONS").map_or(500, |count| count.parse().unwrap());
    let mut state = 1u64;
    let mut random = |bound: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) as usize % bound
    };
    let folder = Folder::with(SEEDS);
    for path in rasters_in(&folder.path("")) {
        let (target, extensions): (fn(&[u8]), _) = match path.extension().unwrap() == "tif" {
            true => (fuzz::geotiff, ["tif", "tif.aux.xml", "tfw"]),
            false => (fuzz::ascii_grid, ["asc", "prj", "asc.aux.xml"]),
        };
        let files: Vec<_> =
            extensions.iter().map_while(|end| fs::read(path.with_extension(end)).ok()).collect();
        for _ in 0..rounds {
            let mut bytes = files.join(fuzz::SEPARATOR);
            mutate(&mut bytes, &mut random);
            target(&bytes);
        }
    }
}
