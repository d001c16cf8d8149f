//! A GeoPackage that another program uses at the same time.
