//! As much Markdown as the manual uses.

use std::fs;
use std::path::{Path, PathBuf};

pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// The README, the samples' README and every page in docs/.
pub fn pages() -> Vec<PathBuf> {
    let docs = fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let mut pages: Vec<_> = docs.filter(|path| path.extension().is_some_and(|it| it == "md")).collect();
    pages.sort();
    pages.extend([root().join("README.md"), root().join("samples/README.md")]);
    pages
}

/// A page, split into what is inside fences and what is not.
#[derive(Default)]
pub struct Page {
    pub prose: Vec<String>,
    pub blocks: Vec<Block>,
}

pub struct Block {
    /// The line of the opening fence, from 1.
    pub line: usize,
    pub language: String,
    pub text: String,
}

impl Page {
    pub fn read(path: &Path) -> Self {
        let text = fs::read_to_string(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
        let (mut page, mut open) = (Self::default(), None::<Block>);
        for (index, line) in text.lines().enumerate() {
            match (line.trim_start().strip_prefix("```"), &mut open) {
                (Some(_), Some(_)) => page.blocks.extend(open.take()),
                (Some(language), None) => {
                    open =
                        Some(Block { line: index + 1, language: language.to_owned(), text: String::new() });
                }
                (None, Some(block)) => block.text += &format!("{line}\n"),
                (None, None) => page.prose.push(line.to_owned()),
            }
        }
        assert!(open.is_none(), "{}: a fence is never closed", path.display());
        page
    }

    /// The targets of links and images.
    pub fn links(&self) -> Vec<String> {
        let prose = self.prose.join("\n");
        let outside_code: String = prose.split('`').step_by(2).collect();
        let after = |start: &'static str, end: char| {
            outside_code.split(start).skip(1).filter_map(move |rest| Some(rest.split_once(end)?.0.to_owned()))
        };
        after("](", ')').chain(after("src=\"", '"')).collect()
    }

    /// The anchors that GitHub gives the headings.
    pub fn anchors(&self) -> Vec<String> {
        let headings =
            self.prose.iter().filter_map(|line| Some(line.strip_prefix('#')?.trim_start_matches('#').trim()));
        let kept = |character: char| character.is_alphanumeric() || " -_".contains(character);
        headings.map(|heading| heading.to_lowercase().replace(|it| !kept(it), "").replace(' ', "-")).collect()
    }
}
