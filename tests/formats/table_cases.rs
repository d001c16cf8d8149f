//! Odd but ordinary tables.
