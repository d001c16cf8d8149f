//! "Build network" as a Processing script: the plugin's modules, joined into one file.

use super::files::SOURCES;

const HEAD: &str = r#""""geospanner's "Build network" as a Processing script, for QGIS 3.22 to 4.x.

In the Processing toolbox choose Scripts > Add Script to Toolbox, and pick this file. It needs the
geospanner program, on PATH or in the profile folder.

"geospanner qgis package" has made this file from the modules of the plugin.
SPDX-License-Identifier: MIT OR Apache-2.0
"""

from __future__ import annotations
"#;

const TAIL: &str = r#"

class BuildScript(BuildAlgorithm):
    ID = "geospanner_build"

    def group(self) -> str:
        return "geospanner"

    def groupId(self) -> str:
        return "geospanner"

    def helpUrl(self) -> str:
        return ""

    def svgIconPath(self) -> str:
        return str(QgsApplication.iconPath("processingScript.svg"))


# QGIS takes the first algorithm class that it finds in a script.
del GeospannerAlgorithm, BuildAlgorithm
"#;

/// The modules come to share one namespace. A test makes sure that no two of them define the same name.
pub(super) fn text() -> String {
    let mut script = HEAD.to_owned();
    append("build_algorithm", &mut Vec::new(), &mut script);
    script + TAIL
}

/// Appends a module after those that it imports, unless it has been added already.
fn append(module: &'static str, added: &mut Vec<&'static str>, script: &mut String) {
    if added.contains(&module) {
        return;
    }
    added.push(module);
    let file = format!("{module}.py");
    let (_, source) = SOURCES.iter().find(|(name, _)| *name == file).expect("every module is listed");
    let (mut lines, mut body) = (source.lines(), format!("\n\n# {file}\n"));
    while let Some(line) = lines.next() {
        if let Some((imported, names)) = line.strip_prefix("from .").and_then(|it| it.split_once(" import "))
        {
            append(imported, added, script);
            if names == "(" {
                lines.find(|line| *line == ")");
            }
        } else if !line.starts_with("from __future__ ") {
            body.extend([line, "\n"]);
        }
    }
    *script += &body;
}
