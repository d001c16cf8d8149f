//! The exit statuses other than success.

pub(super) const FAILED: u8 = 1;
pub(super) const WRONG_CALL: u8 = 2;
pub(super) const DETOUR_FOUND: u8 = 3;
pub(super) const INTERRUPTED: u8 = 130;
