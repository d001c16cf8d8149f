//! The manual's page about QGIS as HTML, which the Help buttons of the plugin open.

use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd, html};

const PAGE: &str = include_str!("../../../docs/qgis.md");
pub(super) const SCREENSHOT: &[u8] = include_bytes!("../../../docs/images/qgis.png");

const HEAD: &str = r#"<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<title>geospanner in QGIS</title>
<style>
body { font: 16px/1.5 sans-serif; max-width: 56em; margin: 2em auto; padding: 0 1em }
table { border-collapse: collapse; margin: 1em 0 }
th, td { border: 1px solid #ccc; padding: 0.3em 0.6em; text-align: left; vertical-align: top }
pre { background: #f3f3f3; padding: 0.6em; overflow: auto }
img { max-width: 100% }
</style>
"#;

/// Links within the page lead to its headings. Links to other pages, which the plugin lacks, become text.
pub(super) fn text() -> String {
    let mut events: Vec<_> = Parser::new_ext(PAGE, Options::ENABLE_TABLES).collect();
    for index in 1..events.len() {
        if let [Event::Start(Tag::Heading { id, .. }), Event::Text(title)] = &mut events[index - 1..=index] {
            *id = Some(title.to_lowercase().replace(' ', "-").into());
        }
    }
    let mut is_kept = true;
    events.retain(|event| match event {
        Event::Start(Tag::Link { dest_url, .. }) => {
            is_kept = dest_url.starts_with('#') || dest_url.contains("://");
            is_kept
        }
        Event::End(TagEnd::Link) => is_kept,
        _ => true,
    });
    let mut page = HEAD.to_owned();
    html::push_html(&mut page, events.into_iter());
    page
}
