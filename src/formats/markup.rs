//! What a file of XML or HTML is, by its first bytes in any encoding.

/// How much of a file is looked at.
pub(super) const START_BYTES: usize = 4096;

/// The ASCII characters at the start of a file, in lower case. UTF-16 then starts like any other text.
pub(super) fn ascii_start(bytes: &[u8]) -> String {
    let letters = bytes.iter().take(START_BYTES).filter(|&&byte| byte != 0 && byte.is_ascii());
    letters.map(|byte| char::from(byte.to_ascii_lowercase())).collect()
}

/// The name of the first element of XML or HTML, without its prefix. Empty if the text ends before it.
pub(super) fn root_element(mut text: &str) -> Option<&str> {
    loop {
        let tag = text.strip_prefix('<')?;
        let end = if tag.starts_with("!--") { "-->" } else { ">" };
        let named = match tag.strip_prefix("!doctype") {
            Some(declared) => declared.trim_start(),
            None if tag.starts_with(['?', '!']) => {
                let Some((_, rest)) = tag.split_once(end) else { return Some("") };
                text = rest.trim_start();
                continue;
            }
            None => tag,
        };
        return named.split(|c: char| c.is_whitespace() || c == '>' || c == '/').next()?.rsplit(':').next();
    }
}
