"""Join the QGIS plugin's modules for "Build network" into one Processing script.

With no argument this rewrites plugins/qgis/geospanner_build.py. With "-" it prints the script.
"""

import ast
import sys
from collections import defaultdict
from pathlib import Path

FOLDER = Path(__file__).resolve().parent.parent / "plugins" / "qgis"

HEAD = '''\
"""geospanner's "Build network" as a Processing script, for QGIS 3.22 to 4.x.

In the Processing toolbox choose Scripts > Add Script to Toolbox, and pick this file. It needs the
geospanner program, on PATH or in the profile folder.

Generated from the plugin by scripts/make_qgis_script.py: edit the plugin, not this file.
SPDX-License-Identifier: MIT OR Apache-2.0
"""
'''

TAIL = """\
class BuildScript(BuildAlgorithm):
    def name(self) -> str:
        return "geospanner_build"

    def group(self) -> str:
        return "geospanner"

    def groupId(self) -> str:
        return "geospanner"

    def svgIconPath(self) -> str:
        return str(QgsApplication.iconPath("processingScript.svg"))


# QGIS takes the first algorithm class that it finds in a script.
del GeospannerAlgorithm, BuildAlgorithm
"""


class Script:
    """The modules gathered so far, each after those that it imports."""

    def __init__(self) -> None:
        self.bodies: dict[str, str] = {}
        self.modules: set[str] = set()
        self.names: dict[str, set[str]] = defaultdict(set)
        self.defined: set[str] = set()

    def add(self, module: str) -> None:
        """Add a module of the plugin, unless it is there."""
        if module in self.bodies:
            return
        text = (FOLDER / "geospanner" / f"{module}.py").read_text(encoding="utf-8")
        tree, body_start = ast.parse(text), 0
        for node in tree.body[1:]:
            if isinstance(node, ast.Import):
                self.modules.update(ast.unparse(name) for name in node.names)
            elif not isinstance(node, ast.ImportFrom):
                self.claim(node, module)
                continue
            elif node.level:
                self.add(str(node.module))
            else:
                self.names[str(node.module)].update(ast.unparse(name) for name in node.names)
            body_start = node.end_lineno or node.lineno
        about = "".join(f"# {line}".rstrip() + "\n" for line in str(ast.get_docstring(tree)).splitlines())
        self.bodies[module] = about + "\n" + "\n".join(text.splitlines()[body_start:]).strip() + "\n"

    def claim(self, node: ast.stmt, module: str) -> None:
        """Refuse a name that two modules define, for they come to share one namespace."""
        if isinstance(node, (ast.FunctionDef, ast.ClassDef)):
            names = {node.name}
        else:
            words = (word for word in ast.walk(node) if isinstance(word, ast.Name))
            names = {word.id for word in words if isinstance(word.ctx, ast.Store) and word.col_offset == 0}
        if names & self.defined:
            sys.exit(f"{module}.py defines {min(names & self.defined)}, as another module does")
        self.defined |= names

    def text(self) -> str:
        """Return the whole script."""
        imports = [f"import {module}" for module in sorted(self.modules)]
        for module, names in sorted(
            self.names.items(), key=lambda item: (item[0].startswith("qgis"), item[0])
        ):
            listed = ", ".join(sorted(names))
            if len(listed) > 70:
                listed = "(\n" + "".join(f"    {name},\n" for name in sorted(names)) + ")"
            imports.insert(0 if module == "__future__" else len(imports), f"from {module} import {listed}")
        return "\n\n".join([HEAD + "\n" + "\n".join(imports) + "\n", *self.bodies.values(), TAIL])


def main() -> None:
    """Write or print the script."""
    script = Script()
    script.add("build_algorithm")
    if sys.argv[1:] == ["-"]:
        sys.stdout.buffer.write(script.text().encode())
    else:
        (FOLDER / "geospanner_build.py").write_bytes(script.text().encode())


if __name__ == "__main__":
    main()
