//! Coordinate systems; the only place that touches PROJ.
