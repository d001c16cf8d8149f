//! How deep a file's schema is nested. The `parquet` crate would overflow the stack on one without end.
//!
//! The schema is the second field of the footer, in Thrift's compact protocol: a list of nodes, each with the
//! number of its children, which follow it.

use crate::formats::bytes::{array_at, take};
use crate::formats::limits;

const SCHEMA_FIELD: i64 = 2;
const CHILDREN_FIELD: i64 = 5;
const STRUCT: u8 = 12;

/// Nothing if the footer is damaged.
pub(super) fn of_schema(file: &[u8]) -> Option<usize> {
    let end = file.len().checked_sub(8)?;
    let start = end.checked_sub(u32::from_le_bytes(array_at(file, end)?) as usize)?;
    let mut footer = Thrift(&file[start..end]);
    let mut deepest = 0;
    footer.fields(|footer, id, kind| {
        if id != SCHEMA_FIELD {
            return footer.skip(kind, 0);
        }
        // For each node that is open, how many of its children are still to come.
        let mut open: Vec<i64> = Vec::new();
        for _ in 0..footer.list_header()?.0 {
            open.last_mut().into_iter().for_each(|left| *left -= 1);
            footer.fields(|node, id, kind| match id {
                CHILDREN_FIELD => node.signed().map(|children| open.push(children)),
                _ => node.skip(kind, 0),
            })?;
            deepest = deepest.max(open.len());
            while open.pop_if(|left| *left <= 0).is_some() {}
        }
        Some(())
    })?;
    Some(deepest)
}

struct Thrift<'a>(&'a [u8]);

impl Thrift<'_> {
    fn byte(&mut self) -> Option<u8> {
        take(&mut self.0).map(|[byte]| byte)
    }

    fn unsigned(&mut self) -> Option<u64> {
        let length = 1 + self.0.iter().take(10).position(|byte| byte & 0x80 == 0)?;
        Some(self.0.split_off(..length)?.iter().rev().fold(0, |sum, byte| sum << 7 | u64::from(byte & 0x7f)))
    }

    fn signed(&mut self) -> Option<i64> {
        self.unsigned().map(|zigzag| (zigzag >> 1) as i64 ^ -((zigzag & 1) as i64))
    }

    /// The length of a list, and the type of its items.
    fn list_header(&mut self) -> Option<(u64, u8)> {
        let byte = self.byte()?;
        Some((if byte >> 4 == 15 { self.unsigned()? } else { (byte >> 4).into() }, byte & 15))
    }

    /// Hands over the id and the type of each field of a struct.
    fn fields(&mut self, mut read: impl FnMut(&mut Self, i64, u8) -> Option<()>) -> Option<()> {
        let mut id: i64 = 0;
        loop {
            let byte = self.byte()?;
            id = match byte >> 4 {
                _ if byte & 15 == 0 => return Some(()),
                0 => self.signed()?,
                step => id.checked_add(step.into())?,
            };
            read(self, id, byte & 15)?;
        }
    }

    fn skip(&mut self, kind: u8, depth: usize) -> Option<()> {
        limits::check_nesting(depth).ok()?;
        let length = match kind {
            // A field's type is true or false, and holds no more.
            1 | 2 => 0,
            3 => 1,
            4..=6 => return self.unsigned().map(drop),
            7 => 8,
            8 => usize::try_from(self.unsigned()?).ok()?,
            9 | 10 => {
                let (count, kind) = self.list_header()?;
                // In a list, a Boolean takes a byte.
                return (0..count).try_for_each(|_| self.skip(kind.max(3), depth + 1));
            }
            STRUCT => return self.fields(|inner, _, kind| inner.skip(kind, depth + 1)),
            _ => return None,
        };
        self.0.split_off(..length).map(drop)
    }
}
