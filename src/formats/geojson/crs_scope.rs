//! Which features a `crs` member is about, so that a file made of parts in two systems is refused.
//!
//! A member is about its collection or its geometry. On a feature it is also about the features after it,
//! since that is how we write a sequence. A feature that no member is about is in WGS 84.

use serde_json::Value;

use crate::failure::{Cure, Failure, Result, Warning, Warnings};
use crate::formats::json::crs;
use crate::formats::request::quote;
use crate::layer::CrsLabel;

#[derive(Default)]
pub(super) struct CrsScopes {
    /// What all members so far have named.
    named: Option<CrsLabel>,
    has_unclear_member: bool,
    /// Whether a feature outside the open scope is in WGS 84 for lack of a member.
    has_default: bool,
    /// The open collection, or else the features since the last one.
    open: Scope,
}

#[derive(Default)]
struct Scope {
    has_feature_with_member: bool,
    /// Whether a feature is in WGS 84 unless its collection has a member.
    has_default: bool,
}

impl CrsScopes {
    /// Notes a member, and returns whether it names a system.
    pub(super) fn add_member(&mut self, member: &Value) -> Result<bool> {
        // Writers put null for "not stated", and GDAL too reads that as the default.
        let Some(crs) = crs::read(member) else {
            self.has_unclear_member |= !member.is_null();
            return Ok(false);
        };
        self.add_named(crs).map(|()| true)
    }

    fn add_named(&mut self, crs: CrsLabel) -> Result<()> {
        match &self.named {
            Some(named) if *named != crs => return Err(two_systems(&name(named), &name(&crs))),
            Some(_) => {}
            None => self.named = Some(crs),
        }
        Ok(())
    }

    /// `needs_system` is whether the feature has coordinates, in a geometry without a member of its own.
    #[inline]
    pub(super) fn end_feature(&mut self, has_member: bool, needs_system: bool) {
        self.open.has_feature_with_member |= has_member;
        self.open.has_default |= needs_system && !self.open.has_feature_with_member;
    }

    /// Called where a collection starts and where it ends.
    pub(super) fn end_scope(&mut self, has_member: bool) -> Result<()> {
        self.has_default |= std::mem::take(&mut self.open).has_default && !has_member;
        self.check()
    }

    /// Refuses two systems. Inside a collection it is too early to ask, as its member may come last.
    pub(super) fn check(&self) -> Result<()> {
        match &self.named {
            Some(named) if (self.has_default || self.open.has_default) && !named.is_wgs84() => {
                Err(two_systems(&name(named), "WGS 84 where a part has no \"crs\" member"))
            }
            _ => Ok(()),
        }
    }

    /// Adds what was found in the next features of the open scope.
    pub(super) fn append(&mut self, next: Self) -> Result<()> {
        self.has_unclear_member |= next.has_unclear_member;
        self.end_feature(false, next.open.has_default);
        self.open.has_feature_with_member |= next.open.has_feature_with_member;
        next.named.map_or(Ok(()), |crs| self.add_named(crs))
    }

    pub(super) fn finish(self, warnings: &mut Warnings) -> CrsLabel {
        if self.has_unclear_member && self.named.is_none() {
            let cause = "the \"crs\" member names no coordinate system, so the file is taken to be in WGS 84";
            warnings.add(Warning::new(cause).cure(Cure::AssignCrs.when("if that is wrong")));
        }
        self.named.unwrap_or_else(CrsLabel::wgs84)
    }
}

fn name(crs: &CrsLabel) -> String {
    // The first quoted text in WKT is its name.
    let definition = crs.definition.as_deref().map(|text| text.split('"').nth(1).unwrap_or(text));
    quote(crs.code.as_deref().or(definition).unwrap_or_default())
}

fn two_systems(first: &str, second: &str) -> Failure {
    Failure::new(format!("holds two coordinate systems: {first}, and {second}"))
        .cure("reproject the parts to one before you join them")
}
