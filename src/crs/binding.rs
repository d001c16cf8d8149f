//! A safe face on the parts of PROJ's C interface that the `proj` crate lacks: looking inside a
//! CRS, identifying it, and running one transformation on several threads.
#![allow(unsafe_code, reason = "calls into PROJ")]

use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::ptr::{null, null_mut};
use std::rc::Rc;
use std::sync::Once;

use proj_sys as sys;
use rayon::prelude::*;

use super::Xy;

/// Fewer points than this are done sooner than a transformation is copied for another thread.
const PARALLEL_FROM: usize = 20_000;

/// Sets up PROJ's default context, of which every later context is a copy.
///
/// PROJ prefers any proj.db that `PROJ_DATA`, `PROJ_LIB` or a folder near the binary offers to the
/// one built into it, and fails if that is older, as it is inside QGIS. A search path that leads
/// nowhere overrides them all.
pub(super) fn isolate() {
    extern "C" fn stay_silent(_: *mut c_void, _: c_int, _: *const c_char) {}

    static ONCE: Once = Once::new();
    // SAFETY: null names the default context, which no other thread touches before `ONCE` is done.
    // PROJ copies the path. Rust's own readers of the environment take a lock, and PROJ, the one
    // reader in C, is not running yet.
    ONCE.call_once(|| unsafe {
        sys::proj_log_func(null_mut(), null_mut(), Some(stay_silent));
        sys::proj_context_set_search_paths(null_mut(), 1, [c"/nonexistent".as_ptr()].as_ptr());
        if sys::proj_context_get_database_path(null_mut()).is_null() {
            // A system PROJ has no database built in, and must look where it was installed.
            std::env::remove_var("PROJ_DATA");
            std::env::remove_var("PROJ_LIB");
            sys::proj_context_set_search_paths(null_mut(), 0, null());
        }
        sys::proj_context_set_enable_network(null_mut(), 0);
    });
}

/// The version of PROJ that this binary runs.
pub(crate) fn version() -> String {
    // SAFETY: `proj_info` takes no arguments and returns plain numbers.
    let info = unsafe { sys::proj_info() };
    format!("{}.{}.{}", info.major, info.minor, info.patch)
}

struct Context(*mut sys::PJ_CONTEXT);

impl Context {
    fn new() -> Rc<Self> {
        isolate();
        // SAFETY: the context is fresh, and `Drop` alone destroys it.
        unsafe {
            let context = sys::proj_context_create();
            sys::proj_context_set_enable_network(context, 0);
            Rc::new(Self(context))
        }
    }

    fn of_this_thread() -> Rc<Self> {
        thread_local!(static CONTEXT: Rc<Context> = Context::new());
        CONTEXT.with(Rc::clone)
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        // SAFETY: every object holds its context, so none is left.
        unsafe { sys::proj_context_destroy(self.0) };
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Class {
    Geographic,
    Projected,
    Engineering,
    Compound,
    /// A CRS with its shift to WGS 84 attached.
    Bound,
    Other,
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Dialect {
    Wkt1,
    Wkt2,
    Esri,
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Direction {
    Forward,
    Inverse,
}

/// A CRS, a part of one, or a transformation.
///
/// Each `unsafe` call below relies on the same facts, called "live": `raw` is not null, this value
/// owns it, its context outlives it, and `Rc` keeps both on one thread.
pub(super) struct Object {
    raw: *mut sys::PJ,
    context: Rc<Context>,
}

/// An object that shares its context with nothing else.
struct Lone(Object);

// SAFETY: PROJ lets a context move between threads together with its objects, and `Lone` holds the
// only reference to its context.
unsafe impl Send for Lone {}

impl Object {
    /// Reads a code, WKT, PROJJSON or a PROJ string.
    pub(super) fn parse(definition: &str) -> Option<Self> {
        let definition = CString::new(definition).ok()?;
        let context = Context::of_this_thread();
        // SAFETY: the string ends in a nul and outlives the call.
        let raw = unsafe { sys::proj_create(context.0, definition.as_ptr()) };
        Self::own(raw, &context)
    }

    fn own(raw: *mut sys::PJ, context: &Rc<Context>) -> Option<Self> {
        (!raw.is_null()).then(|| Self { raw, context: Rc::clone(context) })
    }

    fn derive(
        &self,
        part: unsafe extern "C" fn(*mut sys::PJ_CONTEXT, *const sys::PJ) -> *mut sys::PJ,
    ) -> Option<Self> {
        // SAFETY: live; each function passed here returns a new object or null.
        Self::own(unsafe { part(self.context.0, self.raw) }, &self.context)
    }

    pub(super) fn class(&self) -> Class {
        // SAFETY: live.
        match unsafe { sys::proj_get_type(self.raw) } {
            sys::PJ_TYPE_PJ_TYPE_GEOGRAPHIC_2D_CRS | sys::PJ_TYPE_PJ_TYPE_GEOGRAPHIC_3D_CRS => {
                Class::Geographic
            }
            sys::PJ_TYPE_PJ_TYPE_PROJECTED_CRS | sys::PJ_TYPE_PJ_TYPE_DERIVED_PROJECTED_CRS => {
                Class::Projected
            }
            sys::PJ_TYPE_PJ_TYPE_ENGINEERING_CRS => Class::Engineering,
            sys::PJ_TYPE_PJ_TYPE_COMPOUND_CRS => Class::Compound,
            sys::PJ_TYPE_PJ_TYPE_BOUND_CRS => Class::Bound,
            _ => Class::Other,
        }
    }

    pub(super) fn name(&self) -> Option<String> {
        // SAFETY: live; the string belongs to the object.
        unsafe { copy(sys::proj_get_name(self.raw)) }
    }

    /// Authority and code, if the object carries them.
    pub(super) fn code(&self) -> Option<String> {
        // SAFETY: live; the strings belong to the object.
        let (authority, code) = unsafe {
            (copy(sys::proj_get_id_auth_name(self.raw, 0))?, copy(sys::proj_get_id_code(self.raw, 0))?)
        };
        Some(format!("{authority}:{code}"))
    }

    /// The CRS without heights.
    pub(super) fn horizontal(self) -> Option<Self> {
        let raw = match self.class() {
            // SAFETY: live.
            Class::Compound => unsafe { sys::proj_crs_get_sub_crs(self.context.0, self.raw, 0) },
            // SAFETY: live; a null name keeps the name.
            _ if self.axis_count() == Some(3) => unsafe {
                sys::proj_crs_demote_to_2D(self.context.0, null(), self.raw)
            },
            _ => return Some(self),
        };
        Self::own(raw, &self.context)
    }

    /// The CRS without any attached shift to WGS 84.
    pub(super) fn unbound(&self) -> Option<Self> {
        self.derive(if self.class() == Class::Bound { sys::proj_get_source_crs } else { sys::proj_clone })
    }

    /// The longitude and latitude that a projected CRS is made from.
    pub(super) fn geodetic(&self) -> Option<Self> {
        self.derive(sys::proj_crs_get_geodetic_crs)
    }

    fn axis_count(&self) -> Option<c_int> {
        let axes = self.derive(sys::proj_crs_get_coordinate_system)?;
        // SAFETY: live.
        Some(unsafe { sys::proj_cs_get_axis_count(axes.context.0, axes.raw) })
    }

    /// The size of the first axis's unit, in metres or radians.
    pub(super) fn unit(&self) -> Option<f64> {
        let axes = self.derive(sys::proj_crs_get_coordinate_system)?;
        let (mut size, no) = (0.0, null_mut());
        // SAFETY: live; PROJ skips the results whose pointers are null.
        let found = unsafe {
            sys::proj_cs_get_axis_info(axes.context.0, axes.raw, 0, no, no, no, &mut size, no, no, no)
        };
        (found != 0 && size > 0.0 && size.is_finite()).then_some(size)
    }

    /// The ellipsoid's two radii, in metres.
    pub(super) fn radii(&self) -> Option<(f64, f64)> {
        let shape = self.derive(sys::proj_get_ellipsoid)?;
        let (mut major, mut minor) = (0.0, 0.0);
        // SAFETY: live; PROJ skips the results whose pointers are null.
        let found = unsafe {
            let (context, raw) = (shape.context.0, shape.raw);
            sys::proj_ellipsoid_get_parameters(context, raw, &mut major, &mut minor, null_mut(), null_mut())
        };
        (found != 0 && minor > 0.0 && minor <= major && major.is_finite()).then_some((major, minor))
    }

    /// Degrees east of Greenwich.
    pub(super) fn prime_meridian(&self) -> Option<f64> {
        let meridian = self.derive(sys::proj_get_prime_meridian)?;
        let (mut angle, mut radians) = (0.0, 0.0);
        // SAFETY: live; PROJ skips the results whose pointers are null.
        let found = unsafe {
            let (context, raw) = (meridian.context.0, meridian.raw);
            sys::proj_prime_meridian_get_parameters(context, raw, &mut angle, &mut radians, null_mut())
        };
        (found != 0).then(|| (angle * radians).to_degrees())
    }

    pub(super) fn wkt(&self, dialect: Dialect) -> Option<String> {
        let dialect = match dialect {
            Dialect::Wkt1 => sys::PJ_WKT_TYPE_PJ_WKT1_GDAL,
            Dialect::Wkt2 => sys::PJ_WKT_TYPE_PJ_WKT2_2019,
            Dialect::Esri => sys::PJ_WKT_TYPE_PJ_WKT1_ESRI,
        };
        let options = [c"MULTILINE=NO".as_ptr(), null()];
        // SAFETY: live; the options end in null, and the string belongs to the object.
        unsafe { copy(sys::proj_as_wkt(self.context.0, self.raw, dialect, options.as_ptr())) }
    }

    pub(super) fn proj_string(&self) -> Option<String> {
        let dialect = sys::PJ_PROJ_STRING_TYPE_PJ_PROJ_4;
        // SAFETY: live; the string belongs to the object.
        unsafe { copy(sys::proj_as_proj_string(self.context.0, self.raw, dialect, null())) }
    }

    /// The code of a CRS of this authority that has the same definition, whatever its name.
    pub(super) fn identify(&self, authority: &CStr) -> Option<String> {
        /// From this confidence on, PROJ has compared both the definitions and the names.
        const SURE: c_int = 90;
        let mut confidences = null_mut();
        // SAFETY: live; `confidences` has an entry for each match, best first, and both lists are
        // freed here, once.
        let (best, confidence) = unsafe {
            let context = self.context.0;
            let matches = sys::proj_identify(context, self.raw, authority.as_ptr(), null(), &mut confidences);
            if matches.is_null() {
                return None;
            }
            let any = sys::proj_list_get_count(matches) > 0;
            let best = any.then(|| (sys::proj_list_get(context, matches, 0), *confidences));
            sys::proj_list_destroy(matches);
            sys::proj_int_list_destroy(confidences);
            best?
        };
        // Below that, PROJ offers any datum that has the right ellipsoid, which may lie 100 m off.
        Self::own(best, &self.context).filter(|best| confidence >= SURE || self.is_equivalent(best))?.code()
    }

    /// Whether two CRSs give every place the same easting and northing.
    pub(super) fn is_equivalent(&self, other: &Self) -> bool {
        let normal = |crs: &Self| crs.derive(sys::proj_normalize_for_visualization);
        let (Some(first), Some(second)) = (normal(self), normal(other)) else { return false };
        let criterion = sys::PJ_COMPARISON_CRITERION_PJ_COMP_EQUIVALENT;
        // SAFETY: both are live.
        unsafe { sys::proj_is_equivalent_to_with_ctx(first.context.0, first.raw, second.raw, criterion) != 0 }
    }

    /// The transformation from this CRS to another, easting or longitude first on both sides.
    pub(super) fn transformation_to(&self, target: &Self) -> Option<Self> {
        // SAFETY: both are live; the area and the options may be null.
        let raw = unsafe {
            sys::proj_create_crs_to_crs_from_pj(self.context.0, self.raw, target.raw, null_mut(), null())
        };
        Self::own(raw, &self.context)?.derive(sys::proj_normalize_for_visualization)
    }

    /// Whether this transformation, at this point, ignores a difference of datums for want of data.
    pub(super) fn is_guess_at(&self, point: Xy) -> bool {
        self.run(Direction::Forward, &mut [point]);
        // SAFETY: live; the result is a new object or null.
        let used = Self::own(unsafe { sys::proj_trans_get_last_used_operation(self.raw) }, &self.context);
        // SAFETY: live.
        used.is_some_and(|used| unsafe {
            sys::proj_coordoperation_has_ballpark_transformation(used.context.0, used.raw) != 0
        })
    }

    /// Transforms points in place, on all threads when they are many.
    pub(super) fn transform(&self, direction: Direction, points: &mut [Xy]) {
        let threads = rayon::current_num_threads().min(points.len() / PARALLEL_FROM);
        let copies: Option<Vec<_>> =
            (threads > 1).then(|| (0..threads).map(|_| self.lone()).collect()).flatten();
        match copies {
            Some(copies) => points
                .par_chunks_mut(points.len().div_ceil(threads))
                .zip(copies)
                .for_each(|(chunk, copy)| copy.0.run(direction, chunk)),
            None => self.run(direction, points),
        }
    }

    fn lone(&self) -> Option<Lone> {
        let context = Context::new();
        // SAFETY: live; the copy belongs to the new context.
        Self::own(unsafe { sys::proj_clone(context.0, self.raw) }, &context).map(Lone)
    }

    fn run(&self, direction: Direction, points: &mut [Xy]) {
        let direction = match direction {
            Direction::Forward => sys::PJ_DIRECTION_PJ_FWD,
            Direction::Inverse => sys::PJ_DIRECTION_PJ_INV,
        };
        for point in points {
            // An infinite time means that the coordinates have no epoch.
            let given = sys::PJ_COORD { v: [point[0], point[1], 0.0, f64::INFINITY] };
            // SAFETY: live; every member of the union is made of f64.
            let [x, y, ..] = unsafe { sys::proj_trans(self.raw, direction, given).v };
            *point = [x, y];
        }
    }
}

impl Drop for Object {
    fn drop(&mut self) {
        // SAFETY: live, and never used again.
        unsafe { sys::proj_destroy(self.raw) };
    }
}

/// # Safety
/// `text` is null or points to a string that ends in a nul.
unsafe fn copy(text: *const c_char) -> Option<String> {
    // SAFETY: the caller's promise.
    (!text.is_null()).then(|| unsafe { CStr::from_ptr(text) }.to_string_lossy().into_owned())
}
