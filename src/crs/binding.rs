//! Safe access to PROJ: the `proj` crate behind a lock, and the few C calls that the crate lacks.
//!
//! PROJ has one default context, of which every new context is a copy. The crate changes that context
//! whenever it drops an object or fails to convert a point, so no two of its calls may run at once.
//!
//! The functions here take a CRS as its definition, and keep nothing of PROJ's after they return.
#![allow(unsafe_code, reason = "calls into PROJ")]

use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::ptr::{null, null_mut};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

use proj::{Proj, ProjBuilder};
use proj_sys as sys;

use super::xy::Xy;

// PROJ asks Windows for the user's folders, and proj-sys does not link the libraries that answer.
#[cfg(windows)]
#[link(name = "shell32")]
#[link(name = "ole32")]
unsafe extern "C" {}

fn lock() -> MutexGuard<'static, ()> {
    static DEFAULT_CONTEXT: Mutex<()> = Mutex::new(());
    DEFAULT_CONTEXT.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Takes the lock, and makes the default context fit to be copied.
fn lock_for_new_context() -> MutexGuard<'static, ()> {
    extern "C" fn stay_silent(_: *mut c_void, _: c_int, _: *const c_char) {}
    // PROJ prefers a proj.db that PROJ_DATA or PROJ_LIB offers to the one built into it, and fails if that
    // is older, as it is inside QGIS. A search path that leads nowhere overrides both. A system's PROJ has
    // no database built in, so next comes its own search, and then the places where it is usually installed.
    const SEARCH_PATHS: [&[&CStr]; 3] = [
        &[c"/nonexistent"],
        &[],
        &[c"/usr/share/proj", c"/usr/local/share/proj", c"/opt/homebrew/share/proj"],
    ];
    static SET_UP: Once = Once::new();

    let held = lock();
    // SAFETY: null names the default context, whose lock is held. PROJ copies the paths.
    unsafe {
        SET_UP.call_once(|| {
            sys::proj_log_func(null_mut(), null_mut(), Some(stay_silent));
            for folders in SEARCH_PATHS {
                let paths: Vec<_> = folders.iter().map(|folder| folder.as_ptr()).collect();
                sys::proj_context_set_search_paths(null_mut(), paths.len() as c_int, paths.as_ptr());
                if !sys::proj_context_get_database_path(null_mut()).is_null() {
                    break;
                }
            }
        });
        // Each time, since PROJ reads PROJ_NETWORK again after the crate has dropped an object.
        sys::proj_context_set_enable_network(null_mut(), 0);
    }
    held
}

/// The version of PROJ that this program runs.
pub(crate) fn version() -> String {
    let _held = lock();
    ProjBuilder::new().lib_info().map_or_else(|_| "unknown".to_owned(), |info| info.version)
}

/// An object of the `proj` crate that any thread may use and drop.
pub(super) struct SharedProj(Option<Proj>);

// SAFETY: a `Proj` has a context of its own, which PROJ lets move between threads.
unsafe impl Send for SharedProj {}
// SAFETY: the `Proj` is only reached under the lock, so by one thread at a time.
unsafe impl Sync for SharedProj {}

impl SharedProj {
    pub(super) fn new(make: impl FnOnce() -> Option<Proj>) -> Option<Self> {
        let _held = lock_for_new_context();
        Some(Self(Some(make()?)))
    }

    /// `work` runs under the lock, so it must not come back to this module or wait for other threads.
    pub(super) fn with<T>(&self, work: impl FnOnce(&Proj) -> T) -> T {
        let _held = lock();
        work(self.0.as_ref().expect("only `drop` takes the object"))
    }
}

impl Drop for SharedProj {
    fn drop(&mut self) {
        let _held = lock();
        self.0 = None;
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Dialect {
    Wkt1,
    Wkt2,
    Esri,
    ProjString,
}

/// A CRS on one line, if the dialect can express it. The crate panics where it cannot.
pub(super) fn export(crs: &str, dialect: Dialect) -> Option<String> {
    Context::new().create(crs)?.export(dialect)
}

/// The horizontal part of a compound or three-dimensional CRS.
pub(super) fn horizontal(crs: &str) -> Option<String> {
    let context = Context::new();
    let crs = context.create(crs)?;
    // SAFETY: live; each call returns a new object, or null if the CRS is of another kind.
    let part = unsafe {
        let first = context.own(sys::proj_crs_get_sub_crs(context.0, crs.raw, 0));
        first.or_else(|| context.own(sys::proj_crs_demote_to_2D(context.0, null(), crs.raw)))?
    };
    part.export(Dialect::Wkt2)
}

/// The code of a registered CRS that has the same definition, whatever its name.
pub(super) fn identify(crs: &str) -> Option<String> {
    let context = Context::new();
    let crs = context.create(crs)?;
    [c"EPSG", c"ESRI", c"OGC"].into_iter().find_map(|authority| crs.identify(authority))
}

/// Whether two CRSs give every place the same easting and northing.
pub(super) fn are_equivalent(first: &str, second: &str) -> bool {
    let context = Context::new();
    context.create(first).zip(context.create(second)).is_some_and(|(a, b)| a.is_equivalent(&b))
}

/// What a transformation is made from.
pub(super) enum Recipe {
    /// Two CRSs.
    Between(String, String),
    /// A PROJ string for one operation.
    Operation(String),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Forward,
    Inverse,
}

/// Transforms points in a context of its own and without the lock, so that threads can work side by side.
pub(super) fn transform_unlocked(recipe: &Recipe, direction: Direction, points: &mut [Xy]) {
    let context = Context::new();
    let operation = match recipe {
        Recipe::Operation(definition) => context.create(definition),
        Recipe::Between(from, to) => context.create(from).zip(context.create(to)).and_then(|(from, to)| {
            // SAFETY: both are live; the area and the options may be null.
            let raw = unsafe {
                sys::proj_create_crs_to_crs_from_pj(context.0, from.raw, to.raw, null_mut(), null())
            };
            context.own(raw)?.easting_first()
        }),
    };
    let Some(operation) = operation else { return points.fill([f64::NAN; 2]) };
    let direction = match direction {
        Direction::Forward => sys::PJ_DIRECTION_PJ_FWD,
        Direction::Inverse => sys::PJ_DIRECTION_PJ_INV,
    };
    for point in points {
        // An infinite time means that the coordinates have no epoch.
        let given = sys::PJ_COORD { v: [point[0], point[1], 0.0, f64::INFINITY] };
        // SAFETY: live; every member of the union is made of f64.
        let [x, y, ..] = unsafe { sys::proj_trans(operation.raw, direction, given).v };
        *point = [x, y];
    }
}

struct Context(*mut sys::PJ_CONTEXT);

impl Context {
    fn new() -> Self {
        let _held = lock_for_new_context();
        // SAFETY: the default context, which this copies, is locked.
        Self(unsafe { sys::proj_context_create() })
    }

    /// Reads a code, WKT, PROJJSON or a PROJ string.
    fn create(&self, definition: &str) -> Option<Object<'_>> {
        let definition = CString::new(definition).ok()?;
        // SAFETY: the string ends in a nul and outlives the call.
        self.own(unsafe { sys::proj_create(self.0, definition.as_ptr()) })
    }

    fn own(&self, raw: *mut sys::PJ) -> Option<Object<'_>> {
        (!raw.is_null()).then(|| Object { raw, context: self })
    }
}

impl Drop for Context {
    fn drop(&mut self) {
        // SAFETY: every object borrows its context, so none is left.
        unsafe { sys::proj_context_destroy(self.0) };
    }
}

/// A CRS or a transformation.
///
/// Each `unsafe` call on one relies on the same facts, called "live": `raw` is not null, this value owns it,
/// its context outlives it, and neither can leave the thread.
struct Object<'c> {
    raw: *mut sys::PJ,
    context: &'c Context,
}

impl Object<'_> {
    fn easting_first(&self) -> Option<Self> {
        // SAFETY: live; the result is a new object or null.
        self.context.own(unsafe { sys::proj_normalize_for_visualization(self.context.0, self.raw) })
    }

    fn export(&self, dialect: Dialect) -> Option<String> {
        let (context, options) = (self.context.0, [c"MULTILINE=NO".as_ptr(), null()]);
        // SAFETY: live; the options end in null, and the string belongs to the object.
        unsafe {
            let wkt = |version| sys::proj_as_wkt(context, self.raw, version, options.as_ptr());
            copy(match dialect {
                Dialect::Wkt1 => wkt(sys::PJ_WKT_TYPE_PJ_WKT1_GDAL),
                Dialect::Wkt2 => wkt(sys::PJ_WKT_TYPE_PJ_WKT2_2019),
                Dialect::Esri => wkt(sys::PJ_WKT_TYPE_PJ_WKT1_ESRI),
                Dialect::ProjString => {
                    sys::proj_as_proj_string(context, self.raw, sys::PJ_PROJ_STRING_TYPE_PJ_PROJ_4, null())
                }
            })
        }
    }

    fn identify(&self, authority: &CStr) -> Option<String> {
        /// From this confidence on, PROJ has compared both the definitions and the names.
        const SURE: c_int = 90;
        let (context, mut confidences) = (self.context.0, null_mut());
        // SAFETY: live; `confidences` has an entry for each match, best first, and both lists are
        // freed here, once.
        let (best, confidence) = unsafe {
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
        let best = self.context.own(best).filter(|best| confidence >= SURE || self.is_equivalent(best))?;
        // SAFETY: live; the strings belong to the object.
        let (authority, code) = unsafe {
            (copy(sys::proj_get_id_auth_name(best.raw, 0))?, copy(sys::proj_get_id_code(best.raw, 0))?)
        };
        Some(format!("{authority}:{code}"))
    }

    fn is_equivalent(&self, other: &Self) -> bool {
        let (Some(first), Some(second)) = (self.easting_first(), other.easting_first()) else { return false };
        let criterion = sys::PJ_COMPARISON_CRITERION_PJ_COMP_EQUIVALENT;
        // SAFETY: both are live.
        unsafe { sys::proj_is_equivalent_to_with_ctx(self.context.0, first.raw, second.raw, criterion) != 0 }
    }
}

impl Drop for Object<'_> {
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
