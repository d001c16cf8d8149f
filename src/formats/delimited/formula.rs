//! Text that a spreadsheet would run is written after an apostrophe, which the reader takes off again.

/// Whether a cell needs the apostrophe. Text that starts with its own gets one more, so nothing is lost.
pub(super) fn needs_guard(cell: &[u8]) -> bool {
    let is_number = |text: &[u8]| {
        text.last().is_some_and(u8::is_ascii_digit)
            && str::from_utf8(text).is_ok_and(|t| t.parse::<f64>().is_ok())
    };
    let bare = &cell[cell.iter().take_while(|&&byte| byte == b'\'').count()..];
    matches!(bare.first(), Some(b'\t' | b'\r'))
        || match bare.trim_ascii_start() {
            [b'=' | b'@', ..] => true,
            signed @ [b'+' | b'-', _, ..] => !is_number(signed),
            _ => false,
        }
}

pub(super) fn unguard(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|rest| needs_guard(rest.as_bytes())).unwrap_or(cell)
}
