"""The package among threads, signals and other libraries, and its command."""

import configparser
import doctest
import multiprocessing
import os
import re
import shutil
import signal
import subprocess
import sys
import threading
from importlib import metadata
from pathlib import Path

import pytest
from support import BINARY, ROOT, SAMPLES, command, uniform

import geospanner

LAUNCHER = Path(sys.executable).with_name("geospanner")
# A build that runs for a long time unless it is stopped.
ENDLESS = {"points": uniform(200_000), "stretch": 1.001}


@pytest.fixture(autouse=True)
def ctrl_c_is_heard():
    """A shell's background jobs start with SIGINT ignored, and Python then leaves it so."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def test_other_threads_run_and_ctrl_c_stops_the_build(tmp_path):
    under_way = threading.Event()

    def interrupt():
        under_way.wait()
        signal.raise_signal(signal.SIGINT)

    threading.Thread(target=interrupt, daemon=True).start()
    shares = []
    with pytest.raises(KeyboardInterrupt):
        geospanner.build(
            **ENDLESS,
            output=tmp_path / "roads.gpkg",
            progress=lambda share: (shares.append(share), under_way.set()),
        )
    assert max(shares) < 0.5
    assert list(tmp_path.iterdir()) == []


def test_ctrl_c_does_not_wait_for_a_step_that_cannot_stop(tmp_path):
    # Reading from this pipe lasts until the test closes it.
    os.mkfifo(tmp_path / "points.csv")
    answered = threading.Event()

    def interrupt():
        with (tmp_path / "points.csv").open("w") as pipe:
            signal.raise_signal(signal.SIGINT)
            waited.append(answered.wait(30))
            pipe.write("x,y\n500,600\n700,800\n")

    waited, writer = [], threading.Thread(target=interrupt)
    writer.start()
    with pytest.raises(KeyboardInterrupt):
        geospanner.build(tmp_path / "points.csv", output=tmp_path / "roads.gpkg")
    answered.set()
    writer.join()
    assert waited == [True]
    assert os.listdir(tmp_path) == ["points.csv"]


def test_the_gil_is_released():
    # With no `progress`, no Python runs in the main thread, so nothing but the binding can let the timer run.
    threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        geospanner.build(**ENDLESS)


def test_progress_rises_to_one():
    shares = []
    geospanner.build(uniform(100_000), 1.1, progress=shares.append)
    assert shares == sorted(shares)
    assert shares[-1] == 1


def edge_count(seed):
    return len(geospanner.build(uniform(500, seed)))


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_in_processes_forked_after_a_build():
    expected = [edge_count(seed) for seed in range(3)]
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map_async(edge_count, range(3)).get(120) == expected


USES = {
    "geospanner": "import geospanner\n"
    "network = geospanner.build([(9, 50), (9, 51)], input_crs=4326, output_crs=25832)\n"
    "assert 110e3 < network.lengths[0] < 112e3",
    "pyproj": "import pyproj\n"
    "assert round(pyproj.Transformer.from_crs(4326, 25832).transform(50, 9)[0]) == 500000",
    "rasterio": "import rasterio.warp\n"
    "assert round(rasterio.warp.transform(4326, 25832, [9], [50])[0][0]) == 500000",
    "qgis": "from qgis.core import *\n"
    "application = QgsApplication.instance() or QgsApplication([], False)\napplication.initQgis()\n"
    "systems = map(QgsCoordinateReferenceSystem, ['EPSG:4326', 'EPSG:25832'])\n"
    "assert round(QgsCoordinateTransform(*systems, QgsProject.instance()).transform(9, 50).x()) == 500000",
}


def run_python(code, folder, *path, in_qgis=False):
    """Run code in a new process. QGIS has the system's Python, which finds the package in `site`."""
    (folder / "site").mkdir(exist_ok=True)
    if not (folder / "site/geospanner").exists():
        (folder / "site/geospanner").symlink_to(Path(geospanner.__file__).parent)
    environment = {"HOME": folder, "QT_QPA_PLATFORM": "offscreen", "PYTHONPATH": ":".join(map(str, path))}
    python = "/usr/bin/python3" if in_qgis else sys.executable
    command("-B", "-c", f"{code}\nimport os\nos._exit(0)", program=python, env=environment, cwd=folder)


@pytest.mark.parametrize("other", ["pyproj", "rasterio", "qgis"])
@pytest.mark.parametrize("step", [1, -1], ids=["first", "second"])
def test_beside_another_proj(other, step, tmp_path):
    # Some libraries load their symbols for all to see.
    start = "import os, sys\nsys.setdlopenflags(os.RTLD_NOW | os.RTLD_GLOBAL)"
    uses = [USES["geospanner"], USES[other]][::step] * 2
    run_python("\n".join([start, *uses]), tmp_path, tmp_path / "site", in_qgis=other == "qgis")


@pytest.mark.parametrize("step", [1, -1], ids=["first", "second"])
def test_beside_the_qgis_plugin_of_the_same_name(step, tmp_path):
    plugin = "\n".join(
        [
            "import sys\nsys.path.append(QgsApplication.pkgDataPath() + '/python/plugins')",
            "import geospanner\nplugin = geospanner.classFactory(None)\nplugin.initProcessing()",
            "assert QgsApplication.processingRegistry().algorithmById('geospanner:build')",
        ]
    )
    folders = [tmp_path / "site", ROOT / "plugins/qgis"][::step]
    run_python("\n".join([USES["qgis"], plugin, USES["geospanner"]]), tmp_path, *folders, in_qgis=True)


def test_it_needs_only_numpy(tmp_path):
    assert [need for need in metadata.requires("geospanner") if "extra" not in need] == ["numpy>=1.21"]
    others = "assert not {'pandas', 'shapely', 'scipy', 'pyproj'} & set(sys.modules)"
    run_python(f"import sys\n{USES['geospanner']}\n{others}", tmp_path)


def test_the_command_is_the_binarys_equal():
    for arguments in (["--version"], ["build", SAMPLES / "germany.shp", "--output-crs", 4326]):
        assert command(*arguments, program=LAUNCHER) == command(*arguments)
    assert command("--version").split()[1] == geospanner.__version__
    for arguments, status in ((["build"], 2), (["build", "no/such.csv"], 1)):
        done = [
            subprocess.run([it, *arguments], capture_output=True, check=False) for it in (LAUNCHER, BINARY)
        ]
        assert [(it.returncode, it.stderr) for it in done] == [(status, done[1].stderr)] * 2


def test_the_command_stops_at_ctrl_c(tmp_path):
    command("generate", "uniform", 200_000, tmp_path / "points.fgb")
    call = [LAUNCHER, "build", "points.fgb", "roads.gpkg", "-t1.001", "--progress=json"]
    with subprocess.Popen(call, cwd=tmp_path, stderr=subprocess.PIPE) as process:
        next(line for line in process.stderr if b'"progress"' in line)
        process.send_signal(signal.SIGINT)
        assert b"Traceback" not in process.stderr.read()
    assert process.returncode in (130, -signal.SIGINT)
    assert os.listdir(tmp_path) == ["points.fgb"]


def test_qgis_install_points_the_plugin_at_the_command(tmp_path):
    command("-m", "geospanner", "qgis", "install", "--profile-dir", tmp_path, program=sys.executable)
    settings = configparser.ConfigParser()
    settings.read(tmp_path / "QGIS/QGIS3.ini")
    assert settings["Processing"][r"Configuration\GEOSPANNER_BINARY"] == str(LAUNCHER.resolve())
    assert not (tmp_path / "geospanner").exists()


def test_the_examples_in_the_manual_run(tmp_path, monkeypatch):
    shutil.copytree(SAMPLES, tmp_path / "samples")
    monkeypatch.chdir(tmp_path)
    for page in ("README.md", "docs/examples.md", "docs/python.md"):
        blocks = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
        assert blocks
        exec("\n".join(blocks), {})
    assert doctest.testmod(geospanner) == (0, 2)
