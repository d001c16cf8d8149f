//! Free space among barriers, as triangles.
//!
//! The outlines of `input` get a vertex wherever they meet (`noding`), and are triangulated together with the
//! points (`mesh`). Winding numbers tell which triangles are free (`winding`), and a point that is in none gets a
//! link (`feet`) to one of the `parts` of free space.
//! The result is a `free_space`, in which `ground` searches. All tests of sides are exact.

mod boundary;
mod feet;
mod free_space;
mod input;
mod mesh;
mod noding;
mod parts;
mod winding;

pub(super) use free_space::FreeSpace;
pub use input::Barriers;
pub(super) use mesh::{NO_EDGE, next, orientation, previous};
#[cfg(feature = "cli")]
pub(crate) use noding::add_vertices_where_lines_meet;
