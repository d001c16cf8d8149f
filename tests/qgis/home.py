"""A scratch home folder, in which `geospanner qgis install` has run unless it is told otherwise.

GEOSPANNER names the binary.
"""

import atexit
import os
import shutil
import subprocess
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
SAMPLES = ROOT / "samples"
BINARY = Path(os.environ["GEOSPANNER"]).resolve()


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
            "PATH": "/usr/bin:/bin",
            "LANG": "C.UTF-8",
            "QT_QPA_PLATFORM": "offscreen",
        }
        if installed:
            self.run(BINARY, "qgis", "install")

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
        (self.profile / "QGIS").mkdir(parents=True, exist_ok=True)
        with (self.profile / "QGIS/QGIS3.ini").open("a") as settings:
            # QGIS would otherwise fetch its news.
            settings.write("\n[core]\nNewsFeed\\httpsfeedqgisorg\\disabled=true\n")
        self.run(*xvfb, *qgis, QT_QPA_PLATFORM="xcb", TMPDIR=tempfile.gettempdir(), **more)
