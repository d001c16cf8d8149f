//! Odd but ordinary files in the formats other than tables and GeoPackage.
