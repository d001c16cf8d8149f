use crate::markdown::{Page, pages};

#[test]
fn relative_links_lead_to_files_and_headings() {
    let (mut followed, mut broken) = (0, Vec::new());
    for page in pages() {
        for link in Page::read(&page).links().into_iter().filter(|link| !link.contains("://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((&link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_anchor =
                || anchor.is_empty() || Page::read(&target).anchors().iter().any(|it| it == anchor);
            if !(target.exists() && has_anchor()) {
                broken.push(format!("{}: {link}", page.display()));
            }
            followed += 1;
        }
    }
    assert!(broken.is_empty(), "broken links:\n{}", broken.join("\n"));
    assert!(followed >= 10, "only {followed} links were found");
}
