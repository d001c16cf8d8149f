"""Print the licences of all that is linked into the binary or the Python package on this platform."""

import json
import re
import subprocess
import sys
import tarfile
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
LICENCE_FILE = re.compile(r"(un)?licen[cs]e|copying|copyright|notice", re.IGNORECASE)
RULE = "=" * 79

PREFACE = """\
geospanner contains the following works of others.

SQLite is in the public domain: https://www.sqlite.org/copyright.html

PROJ's database holds the EPSG Geodetic Parameter Dataset, which is owned by the
International Association of Oil and Gas Producers (IOGP) and is given as it is,
under its terms of use: https://epsg.org/terms-of-use.html

The Rust standard library is under MIT OR Apache-2.0.

On Linux, LLVM's libc++, libc++abi and libunwind are linked in. They are under
Apache-2.0 WITH LLVM-exception: https://llvm.org/LICENSE.txt

The crates of PyO3 and of NumPy's binding are in the Python package alone.
"""

Package = dict[str, Any]


def cargo(*arguments: str) -> str:
    """Return what a cargo command prints."""
    command = ["cargo", *arguments, "--locked"]
    return subprocess.check_output(command, cwd=ROOT, encoding="utf-8")


def linked_packages() -> list[Package]:
    """Return the crates in either, without those that only build or test them."""
    tree = cargo("tree", "--workspace", "--edges", "normal,no-proc-macro", "--prefix", "none")
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()}
    metadata = cargo("metadata", "--format-version=1", "--filter-platform=host-tuple")
    return [
        package
        for package in json.loads(metadata)["packages"]
        if package["source"] and (package["name"], f"v{package['version']}") in linked
    ]


def crate_licences(package: Package) -> Iterator[tuple[str, str]]:
    """Yield a crate's name with each licence text that it carries."""
    folder = Path(package["manifest_path"]).parent
    name = f"{package['name']} {package['version']} ({package['license']})"
    files = [
        path
        for path in sorted(folder.rglob("*"))
        if LICENCE_FILE.match(path.name) and path.is_file() and path.suffix != ".rs"
    ]
    for path in files:
        within = path.parent.relative_to(folder).as_posix()
        text = path.read_text(encoding="utf-8", errors="replace")
        yield (name if within == "." else f"{name}: {within}"), text
    if not files:
        authors = ", ".join(package["authors"]) or "its authors"
        terms = f"It is offered under the standard terms of {package['license']}"
        yield name, f"By {authors}, {package['repository']}\n{terms}."


def proj_licences(package: Package) -> Iterator[tuple[str, str]]:
    """Yield the licences in the PROJ archive that proj-sys compiles."""
    (archive,) = Path(package["manifest_path"]).parent.glob("PROJSRC/proj-*.tar.gz")
    top = archive.name.removesuffix(".tar.gz")
    with tarfile.open(archive) as source:

        def read(path: str) -> str:
            file = source.extractfile(f"{top}/{path}")
            if file is None:
                raise SystemExit(f"{archive} has no file {path}")
            return file.read().decode()

        yield f"PROJ {top.removeprefix('proj-')}", read("COPYING")
        for name, path in [
            ("JSON for Modern C++", "include/proj/internal/vendor/nlohmann/json.hpp"),
            ("LRUCache11", "include/proj/internal/lru_cache.hpp"),
            ("GeographicLib", "src/geodesic.c"),
        ]:
            comments = re.findall(r"/\*.*?\*/", read(path), re.DOTALL)
            yield f"{name}, in PROJ", next(it for it in comments if "Copyright" in it)


def main() -> None:
    """Print each licence text once, under the names of all that use it."""
    packages = linked_packages()
    (proj,) = (package for package in packages if package["name"] == "proj-sys")
    users = defaultdict(list)
    for source in [proj_licences(proj), *map(crate_licences, packages)]:
        for name, text in source:
            users[text.strip()].append(name)
    sections = ["\n".join([RULE, *names, RULE, "", text, ""]) for text, names in users.items()]
    sys.stdout.buffer.write("\n".join([PREFACE, *sections]).encode())


if __name__ == "__main__":
    main()
