//! Signs that a server sent only one page of a longer list of features.

use serde_json::Value;

use crate::failure::Warning;

/// What one collection says about the features that are not in it.
#[derive(Default)]
pub(super) struct Paging {
    has_more: bool,
    /// The number of features that the server found.
    matched: Option<u64>,
}

impl Paging {
    /// Takes note of a member of the collection. `value` is only called for those that can tell.
    pub(super) fn add_member(&mut self, key: &str, value: impl FnOnce() -> Value) {
        // A count may be in quotes, or be the word "unknown".
        let count = |value: &Value| value.as_u64().or_else(|| value.as_str()?.parse().ok());
        match key {
            // ArcGIS has this in one of two places.
            "exceededTransferLimit" => self.has_more |= value() == true,
            "properties" => self.has_more |= value()["exceededTransferLimit"] == true,
            // WFS 2 and OGC API Features, GeoServer, and STAC.
            "numberMatched" | "totalFeatures" => self.matched = self.matched.max(count(&value())),
            "context" => self.matched = self.matched.max(count(&value()["matched"])),
            "links" => {
                self.has_more |= value().as_array().into_iter().flatten().any(|link| link["rel"] == "next");
            }
            _ => {}
        }
    }

    /// The warning for a file of so many features in all, of which this collection is the last page.
    pub(super) fn warning(&self, features: usize) -> Option<Warning> {
        // The count outranks the other signs, as some servers link to a next page even from the last.
        let cause = match self.matched {
            Some(matched) if matched > features as u64 => {
                format!("the server cut the list short: the file has {features} of {matched} features")
            }
            None if self.has_more => {
                format!("the server cut the list short: it has more features than these {features}")
            }
            _ => return None,
        };
        Some(Warning::new(cause).cure("download all its pages, or the whole layer"))
    }
}
