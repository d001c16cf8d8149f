//! The examples that end each `--help`.

pub(super) const MAIN: &str = "\
Examples:
  geospanner plan cities.csv roads.gpkg            trunk, main and local roads, by population
  geospanner build cities.csv roads.gpkg -t 1.5    no trip over 1.5 times the straight distance
  geospanner build cities.csv roads.svg            the same as a picture, at the default of 2
  geospanner sweep cities.csv                      which stretch is worth its cost?
  geospanner check streets.shp                     where is the worst detour?
  geospanner traffic roads.gpkg flows.png --points cities.csv
                                                   which lines matter?
  geospanner qgis install                          do all this from QGIS

Exit status: 0 done, 1 failed, 2 wrong call, 3 check found a detour above T.";

/// The layout of a help that has its examples before its options.
pub(super) const EXAMPLES_FIRST: &str =
    "{about-with-newline}\n{usage-heading} {usage}\n\n{before-help}{all-args}";

pub(super) const PLAN: &str = "\
Examples:
  geospanner plan towns.csv roads.gpkg --picture roads.png
  geospanner plan towns.csv roads.gpkg --within land.zip --ferries 300km
  geospanner plan towns.csv roads.gpkg --tiers 400000,100000 -t 1.25,1.5,2
  geospanner plan schools.csv cycle.gpkg --along streets.gpkg --existing cycleways.gpkg -t 1.3
  geospanner plan villages.csv tracks.gpkg --elevation dem.tif --existing roads.gpkg -t inf";

pub(super) const BUILD: &str = "\
Examples:
  geospanner build cities.shp roads.shp
  geospanner build d15112.tsp edges.geojson --stretch 1.25 --picture edges.png
  geospanner build towns.csv roads.gpkg --id-field name --fields population
  geospanner build sites.csv cables.fgb --input-crs 25832 --output-crs 4326
  geospanner build schools.shp paths.shp --existing streets.shp -t 1.2
  geospanner build towns.csv roads.gpkg --within land.shp --avoid lakes.gpkg -t 1.5
  geospanner build stops.csv trunk.gpkg --along streets.gpkg --main-component -t 1.3
  geospanner build villages.gpkg tracks.gpkg --elevation dem.tif -t 1.3";

pub(super) const CHECK: &str = "\
Examples:
  geospanner check streets.shp --picture worst.svg
  geospanner check streets.shp --snap 2m -t 3 --violations detours.gpkg
  geospanner check streets.shp paths.shp --points schools.shp -t 1.2
  geospanner check trunk.gpkg --points stops.csv --along streets.gpkg -t 1.3

With -t, the exit status is 3 if a detour is above T or the network is disconnected.";

pub(super) const TRAFFIC: &str = "\
Examples:
  geospanner traffic roads.gpkg flows.gpkg --points towns.csv --picture flows.png
  geospanner traffic roads.gpkg flows.gpkg --points zones.csv --id-field zone --trips commuting.csv
  geospanner traffic new.gpkg flows.gpkg --existing roads.gpkg --points towns.csv --decay 2";

pub(super) const CONVERT: &str = "\
Examples:
  geospanner convert d15112.tsp d15112.geojson
  geospanner convert cities.csv cities.gpkg --output-crs 25832
  geospanner convert sites.xlsx sites.kmz --layer Depots
  geospanner convert districts.shp centres.parquet --geometry points
  geospanner convert cities.zip - -f csv --fields name,population";

pub(super) const SWEEP: &str = "\
Examples:
  geospanner sweep cities.csv
  geospanner sweep cities.csv -t 1.1,1.5,2 --picture costs.svg --summary costs.json";

pub(super) const GENERATE: &str = "\
Examples:
  geospanner generate uniform 1000000 points.fgb
  geospanner generate clustered 5000 --seed 7 | geospanner build - network.png";

pub(super) const QGIS: &str = "\
Examples:
  geospanner qgis install                                 for this user; then restart QGIS
  geospanner qgis package geospanner.zip --with-program   for \"Install from ZIP\"
  geospanner qgis package geospanner_build.py             for \"Add Script to Toolbox\"";
