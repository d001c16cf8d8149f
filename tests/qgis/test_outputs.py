"""Outputs that share a file, meet an input, or are not finished."""

import resource
import shutil
import signal
import sqlite3
import subprocess
import sys
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import Any

from case import EDGE_FIELDS, Case, sample, shapes, values
from headless import Log, layer_of, random_points, run
from home import SAMPLES
from osgeo import ogr
from qgis.core import (
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsRemappingSinkDefinition,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QDate

HOLD_A_LOCK = (
    "import sqlite3, sys; db = sqlite3.connect(sys.argv[1]); db.execute('BEGIN IMMEDIATE'); "
    "print(flush=True); sys.stdin.read()"
)


def table(file: Path, name: str) -> str:
    """Return what "Save to GeoPackage" puts in the dialog."""
    return f"ogr:dbname='{file}' table=\"{name}\" (geom)"


def counts(file: Path) -> dict[str, int]:
    dataset = ogr.Open(str(file))
    return {
        layer.GetName(): layer.GetFeatureCount() for layer in dataset if layer.GetName() != "layer_styles"
    }


def at_progress(percent: float, action: Callable[[Log], Any]) -> Log:
    log = Log()
    log.progressChanged.connect(lambda now: now > percent and action(log))
    return log


class Files(Case):
    def setUp(self) -> None:
        super().setUp()
        self.cities = sample("germany.shp")
        self.edges = run("build", INPUT=self.cities)["EDGE_COUNT"]

    def project_file(self, name: str = "project.gpkg") -> Path:
        """Return a database that has the layer "towns"."""
        run("native:savefeatures", INPUT=self.cities, OUTPUT=str(self.folder / name), LAYER_NAME="towns")
        return self.folder / name

    def contents(self) -> dict[str, Any]:
        """Return all that the folder holds. A database may differ in its free pages, so it is dumped."""
        found: dict[str, Any] = {}
        for file in self.folder.iterdir():
            if file.suffix == ".gpkg":
                with closing(sqlite3.connect(file)) as database:
                    self.assertEqual(database.execute("PRAGMA integrity_check").fetchall(), [("ok",)])
                    found[file.name] = list(database.iterdump())
            elif not file.name.endswith(("-wal", "-shm")):
                found[file.name] = file.read_bytes()
        return found


class Sharing(Files):
    def test_one_database_keeps_both_outputs(self) -> None:
        expected = run("build", INPUT=self.cities, NODES="memory:")
        for name in ("roads.gpkg", "roads.v2.GPKG", "roads.sqlite"):
            file = self.folder / name
            # The second run finds the file there.
            for _ in range(2):
                with self.subTest(name):
                    results = run("build", INPUT=self.cities, OUTPUT=str(file), NODES=str(file))
                    self.assertEqual(counts(file), {file.stem: self.edges, f"{file.stem}_nodes": 200})
                    for output, fields in [("OUTPUT", EDGE_FIELDS), ("NODES", ["degree", "name"])]:
                        layer = QgsVectorLayer(results[output])
                        self.assertEqual(shapes(layer), shapes(expected[output]))
                        self.assertEqual(values(layer, *fields), values(expected[output], *fields))
                        self.assertEqual(layer.crs(), self.cities.crs())

    def test_one_database_under_two_names(self) -> None:
        file = self.folder / "roads.gpkg"
        (self.folder / "here").symlink_to(self.folder)
        spellings = [
            (table(file, "main"), str(file), {"main": self.edges, "roads": 200}),
            (str(file), table(file, "stops"), {"roads": self.edges, "stops": 200}),
            (str(file), str(self.folder / "here/roads"), {"roads": self.edges, "roads_nodes": 200}),
        ]
        for output, nodes, expected in spellings:
            run("build", INPUT=self.cities, OUTPUT=output, NODES=nodes)
            self.assertEqual(counts(file), expected)
            file.unlink()

    def test_one_layer_named_twice_is_refused_before_the_work(self) -> None:
        file = self.folder / "a.gpkg"
        pairs = [("a.shp", "a.shp"), ("a.fgb", "./a.fgb"), ("a.shp", "a.dbf"), ("a.csv", "a.csv")]
        twice = [(f"{self.folder}/{first}", f"{self.folder}/{second}") for first, second in pairs]
        for output, nodes in [*twice, (table(file, "x"), table(file, "X")), (str(file), table(file, "a"))]:
            log = Log()
            message = self.refusal("build", log=log, INPUT=self.cities, OUTPUT=output, NODES=nodes)
            self.assertIn('"Nodes" would replace "Network"', message)
            self.assertEqual((log.percentages, self.contents()), ([], {}))

    def test_other_layers_stay_while_the_project_has_them_open(self) -> None:
        file = self.project_file()
        towns = QgsProject.instance().addMapLayer(QgsVectorLayer(f"{file}|layername=towns"))
        roads = self.loaded("geospanner:build", str(file), INPUT=towns)
        self.assertEqual((roads.name(), roads.featureCount()), ("project", self.edges))
        run("check", INPUT=roads, STRETCH=2, OUTPUT=table(file, "none"))
        run("importtsplib", INPUT=str(SAMPLES / "germany.tsp"), OUTPUT=table(file, "tsp"))
        self.assertEqual(counts(file), {"towns": 200, "project": self.edges, "none": 0, "tsp": 200})
        self.assertNotRegex(QgsVectorLayer(f"{file}|layername=tsp").crs().toWkt(), "GEOG")
        self.assertTrue(towns.dataProvider().deleteFeatures([1]))
        self.assertEqual(counts(file)["towns"], 199)

    def test_a_layer_added_in_place_equals_one_in_a_new_file(self) -> None:
        rows = [[7, QDate(2020, 2, 29), 2**60 + 1, "é", True], [7, None, None, "", False]]
        points = layer_of(
            ["PointZ(0 0 1)", "PointZ(3 4 2)"], "EPSG:2263", "fid:long a:date b:long c:string d:boolean", rows
        )
        files = [table(self.project_file(), "n"), table(self.folder / "new.gpkg", "n")]
        added, new = (QgsVectorLayer(run("build", INPUT=points, NODES=file)["NODES"]) for file in files)
        self.assertEqual(values(added, *"abcd"), [tuple(row[1:]) for row in rows])
        for of in (QgsVectorLayer.fields, QgsVectorLayer.wkbType, QgsVectorLayer.crs, QgsVectorLayer.extent):
            self.assertEqual(of(added), of(new))
        self.assertEqual(added.hasSpatialIndex(), added.SpatialIndexPresence.SpatialIndexPresent)

    def test_fields_that_are_called_like_a_key_keep_their_values(self) -> None:
        rows = [["a", 7, 5, 3, "x", "y"], ["b", 8, 5, 3, "z", "w"]]
        names = ["name", "code", "fid", "ogc_fid", "geom", "geometry"]
        fields = " ".join(
            f"{name}:{'long' if value in (7, 5, 3) else 'string'}" for name, value in zip(names, rows[0])
        )
        points = layer_of(["Point(0 0)", "Point(3 4)"], fields=fields, rows=rows)
        # The second run finds the file there.
        for end in ("gpkg", "sqlite", "shp", "geojson", "fgb", "csv") * 2:
            with self.subTest(end):
                nodes = run("build", INPUT=points, NODES=str(self.folder / f"nodes.{end}"))["NODES"]
                layer = QgsVectorLayer(nodes)
                # QGIS itself renames this field in SQLite, and reads a table's numbers as text.
                kept = [f"{name}0" if (name, end) == ("ogc_fid", "sqlite") else name for name in names]
                found = [[int(it) if str(it).isdigit() else it for it in row] for row in values(layer, *kept)]
                self.assertCountEqual(found, rows)

    def test_nodes_of_points_from_a_geopackage(self) -> None:
        towns = QgsVectorLayer(str(self.project_file()))
        nodes = run("build", INPUT=towns, NODES=str(self.folder / "nodes.gpkg"))["NODES"]
        names = towns.fields().names()
        self.assertEqual(values(QgsVectorLayer(nodes), *names), values(towns, *names))

    def test_names_with_quotes_and_other_signs(self) -> None:
        for name in ("Côte d'Or", 'the "best"', "a-b #1; 50%"):
            # The second run finds the file there.
            for end in ("sqlite", "gpkg", "shp", "fgb", "geojson") * 2:
                with self.subTest(name, end=end):
                    file = run("build", INPUT=self.cities, OUTPUT=str(self.folder / f"{name}.{end}"))[
                        "OUTPUT"
                    ]
                    self.assertEqual(len(shapes(QgsVectorLayer(file))), self.edges)

    def test_spatialite_takes_no_quote(self) -> None:
        file = self.folder / "Côte d'Or.sqlite"
        ogr.GetDriverByName("SQLite").CreateDataSource(str(file), ["SPATIALITE=YES", "INIT_WITH_EPSG=NO"])
        self.assertIn("takes no quote", self.refusal("build", INPUT=self.cities, OUTPUT=str(file)))

    def test_no_output_replaces_an_input(self) -> None:
        file, shapefile, tsplib = (
            self.project_file("towns.gpkg"),
            self.folder / "c.shp",
            self.folder / "t.csv",
        )
        run("native:savefeatures", INPUT=self.cities, OUTPUT=str(shapefile))
        roads = run("build", INPUT=self.cities, OUTPUT=str(self.folder / "roads.fgb"))["OUTPUT"]
        (self.folder / "link.fgb").symlink_to(roads)
        shutil.copy(SAMPLES / "germany.tsp", tsplib)
        chosen = QgsProject.instance().addMapLayer(QgsVectorLayer(str(shapefile)))
        chosen.selectAll()
        before = self.contents()
        calls: list[tuple[str, dict[str, Any]]] = [
            ("build", {"INPUT": str(file), "OUTPUT": str(file)}),
            ("build", {"INPUT": f"{file}|layername=towns", "NODES": table(file, "Towns")}),
            (
                "build",
                {"INPUT": QgsProcessingFeatureSourceDefinition(chosen.id(), True), "NODES": str(shapefile)},
            ),
            ("build", {"INPUT": self.cities, "EXISTING": roads, "OUTPUT": str(self.folder / "link.fgb")}),
            ("check", {"INPUT": roads, "POINTS": chosen, "OUTPUT": str(shapefile.with_suffix(".dbf"))}),
            ("importtsplib", {"INPUT": str(tsplib), "OUTPUT": str(tsplib)}),
        ]
        for algorithm, parameters in calls:
            self.assertIn("would replace the input", self.refusal(algorithm, **parameters))
        self.assertEqual(self.contents(), before)

    def test_additions_may_be_appended_to_the_existing_network(self) -> None:
        roads = run("build", INPUT=self.cities, OUTPUT=str(self.folder / "roads.gpkg"))["OUTPUT"]
        append = QgsProcessingOutputLayerDefinition(table(Path(roads), "roads"))
        append.setRemappingDefinition(QgsRemappingSinkDefinition())
        results = run("build", INPUT=self.cities, EXISTING=roads, STRETCH=1.3, OUTPUT=append, NODES=roads)
        self.assertEqual(
            counts(Path(roads)), {"roads": self.edges + results["EDGE_COUNT"], "roads_nodes": 200}
        )

    def test_the_result_names_the_file_that_was_written(self) -> None:
        # QGIS completes the first three names, and the others are several files each.
        for name in ("a", "b.json", "c.geojsonl", "d.tab", "e.gml", "f.xml"):
            for _ in range(2):
                file = run("build", INPUT=self.cities, OUTPUT=str(self.folder / name))["OUTPUT"]
                self.assertEqual(QgsVectorLayer(file).featureCount(), self.edges, name)

    def test_a_replaced_shapefile_loses_its_old_companions(self) -> None:
        file = self.folder / "roads.shp"
        run("build", INPUT=self.cities, OUTPUT=str(file))
        file.with_suffix(".qix").write_text("an old index")
        file.with_suffix(".qml").write_text("the user's style")
        run("build", INPUT=layer_of(["Point(0 0)", "Point(3 4)"], ""), OUTPUT=str(file))
        self.assertEqual(
            {Path(name).suffix for name in self.contents()} - {".cpg"}, {".shp", ".shx", ".dbf", ".qml"}
        )


class Unfinished(Files):
    def destinations(self) -> list[tuple[str, str]]:
        """Return pairs of OUTPUT and NODES: some that hold an earlier result, and some that do not exist."""
        file = self.project_file()
        old = [(table(file, "roads"), table(file, "nodes"))]
        old += [
            (f"{self.folder}/a.{end}", f"{self.folder}/b.{end}") for end in ("gpkg", "shp", "json", "fgb")
        ]
        for output, nodes in old:
            run("build", INPUT=self.cities, OUTPUT=output, NODES=nodes)
        return [
            (table(file, "new"), str(file)),
            *old,
            (f"{self.folder}/new.gpkg",) * 2,
            (f"{self.folder}/new.shp", f"{self.folder}/new.csv"),
        ]

    def test_cancel_changes_no_file(self) -> None:
        destinations, points = self.destinations(), random_points(3000)
        before = self.contents()
        # These are in the edges, in the nodes, and in the copy into a database that exists.
        for percent, pairs in [(65, destinations), (83, destinations), (95.5, destinations[:3])]:
            for output, nodes in pairs:
                with self.subTest(output, percent=percent):
                    log = at_progress(percent, Log.cancel)
                    self.assertEqual(run("build", log, INPUT=points, OUTPUT=output, NODES=nodes), {})
                    self.assertTrue(self.contents() == before)

    def test_cancel_leaves_no_temporary_layer(self) -> None:
        import processing

        context = QgsProcessingContext()
        outputs = {
            name: QgsProcessingOutputLayerDefinition("memory:", QgsProject.instance())
            for name in ("OUTPUT", "NODES")
        }
        parameters = {"INPUT": random_points(3000), **outputs}
        processing.run("geospanner:build", parameters, None, at_progress(83, Log.cancel), context)
        self.assertEqual((context.temporaryLayerStore().count(), context.layersToLoadOnCompletion()), (0, {}))

    def without_room(self, percent: float, room: int, **parameters: Any) -> str:
        """Return the refusal of a build in which, from some progress on, no file can grow beyond `room`."""
        usual = resource.getrlimit(resource.RLIMIT_FSIZE)
        self.addCleanup(signal.signal, signal.SIGXFSZ, signal.signal(signal.SIGXFSZ, signal.SIG_IGN))
        log = at_progress(percent, lambda _: resource.setrlimit(resource.RLIMIT_FSIZE, (room, usual[1])))
        try:
            return self.refusal("build", log=log, **parameters)
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, usual)

    def test_a_full_disk_changes_no_file(self) -> None:
        destinations, points = self.destinations()[:-1], random_points(1000)
        before, whole = self.contents(), self.folder.with_name(f"{self.folder.name}-whole")
        for output, _ in destinations:
            whole.mkdir()
            run("build", INPUT=points, OUTPUT=output.replace(str(self.folder), str(whole)))
            size = max(file.stat().st_size for file in whole.iterdir())
            shutil.rmtree(whole)
            for room in (size // 2, size - 20):
                with self.subTest(output, room=room):
                    self.assertIn(
                        "Could not write", self.without_room(59.9, room, INPUT=points, OUTPUT=output)
                    )
                    self.assertTrue(self.contents() == before)

    def test_a_disk_that_fills_during_the_copy_into_a_database(self) -> None:
        # So many edges do not fit in SQLite's usual cache.
        file, points = self.project_file(), random_points(20000)
        run("build", INPUT=self.cities, OUTPUT=table(file, "roads"))
        before = self.contents()
        for name in ("roads", "new"):
            with self.subTest(name):
                message = self.without_room(
                    95.01, 2 * file.stat().st_size, INPUT=points, OUTPUT=table(file, name)
                )
                self.assertIn(f"Could not write to {file}", message)
                self.assertTrue(self.contents() == before)

    def test_a_locked_database_also_keeps_the_other_output(self) -> None:
        file, roads = self.project_file(), str(self.folder / "roads.shp")
        run("build", INPUT=self.cities, OUTPUT=roads)
        before = self.contents()
        command = [sys.executable, "-c", HOLD_A_LOCK, str(file)]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as other:
            assert other.stdout
            other.stdout.readline()
            message = self.refusal("build", INPUT=self.cities, STRETCH=3, OUTPUT=roads, NODES=str(file))
        self.assertRegex(message, "project.gpkg: .*locked.*Save or stop other edits")
        self.assertTrue(self.contents() == before)

    def test_a_second_output_that_cannot_be_made_keeps_the_first(self) -> None:
        roads = run("build", INPUT=self.cities, OUTPUT=str(self.folder / "roads.geojson"))["OUTPUT"]
        (self.folder / "notes.sqlite").write_text("not a database")
        before = self.contents()
        for nodes in ("no/such/nodes.shp", "notes.sqlite"):
            message = self.refusal(
                "build", INPUT=self.cities, STRETCH=3, OUTPUT=roads, NODES=f"{self.folder}/{nodes}"
            )
            self.assertIn(nodes, message)
            self.assertTrue(self.contents() == before)
