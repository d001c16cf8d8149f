"""A scratch home folder, in which `geospanner qgis install` has run unless it is told otherwise.

GEOSPANNER names the binary.
"""

import atexit
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SAMPLES = ROOT / "samples"
BINARY = Path(os.environ["GEOSPANNER"]).resolve()
# A QGIS from conda-forge finds its parts by these variables, and its programs in its own folder.
CONDA_VARIABLES = (
    "CONDA_PREFIX",
    "PYTHONPATH",
    "QGIS_PREFIX_PATH",
    "QT_PLUGIN_PATH",
    "PROJ_DATA",
    "GDAL_DATA",
    "GDAL_DRIVER_PATH",
)
IS_CONDA = (Path(sys.prefix) / "conda-meta").is_dir()
PROGRAMS = Path(sys.prefix) / "bin"

# Without these settings, QGIS would fetch its news, fonts and lists of versions and plugins.
OFFLINE = r"""
[core]
NewsFeed\httpsfeedqgisorg\disabled=true
httpsfeedqgisorg\disabled=true
[app]
news-feed\items\httpsfeedqgisorg\disabled=true
[fonts]
downloadMissingFonts=false
[plugin-manager]
automatically-check-for-updates=false
[qgis]
checkVersion=false
"""


class Home:
    def __init__(self, *, installed: bool = True) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="qgis home é "))
        atexit.register(shutil.rmtree, self.folder, ignore_errors=True)
        self.profile = self.folder / ".local/share/QGIS/QGIS3/profiles/default"
        for name in ("run", "tmp"):
            (self.folder / name).mkdir(mode=0o700)
        self.environment = {
            "HOME": str(self.folder),
            "XDG_RUNTIME_DIR": str(self.folder / "run"),
            "TMPDIR": str(self.folder / "tmp"),
            "PATH": f"{PROGRAMS}:/usr/bin:/bin",
            "LANG": "C.UTF-8",
            "QT_QPA_PLATFORM": "offscreen",
            "PROJ_NETWORK": "OFF",
            **{name: os.environ[name] for name in CONDA_VARIABLES if IS_CONDA and name in os.environ},
        }
        self.make_profile()
        if installed:
            self.run(BINARY, "qgis", "install")

    def make_profile(self) -> None:
        for folder in (
            self.profile / "QGIS",
            self.profile / "processing/scripts",
            self.folder / "processing",
        ):
            folder.mkdir(parents=True, exist_ok=True)
        (self.profile / "QGIS/QGIS3.ini").write_text(OFFLINE)

    def run(self, *command: str | Path, **more: str) -> str:
        """Run a program as this user, with more variables, and return its standard output."""
        environment = {**self.environment, **more}
        done = subprocess.run(
            command,
            env=environment,
            cwd=self.folder,
            capture_output=True,
            text=True,
            timeout=600,
            check=False,
        )
        if done.returncode:
            raise AssertionError(f"{command} ended with {done.returncode}:\n{done.stdout}{done.stderr}")
        return done.stdout

    def run_desktop(self, script: Path, screen: str = "1280x900x24", **more: str) -> None:
        """Start the real desktop on a virtual screen with a script, which must end it."""
        # xvfb-run cannot take a space in TMPDIR, so only QGIS gets ours.
        qgis = [
            "env",
            f"TMPDIR={self.environment['TMPDIR']}",
            "qgis",
            "--nologo",
            "--noversioncheck",
            "--code",
            str(script),
        ]
        xvfb = ["xvfb-run", "--auto-servernum", f"--server-args=-screen 0 {screen} -dpi 96"]
        self.run(*xvfb, *qgis, QT_QPA_PLATFORM="xcb", TMPDIR=tempfile.gettempdir(), **more)
