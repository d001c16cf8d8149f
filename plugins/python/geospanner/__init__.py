"""The exact greedy t-spanner: a sparse network in which no trip is more than t times the best way.

>>> import geospanner
>>> geospanner.build([(0, 0), (3, 0), (3, 4), (0, 4)], stretch=1.5).edges.tolist()
[[0, 1], [2, 3], [0, 3], [1, 2]]

`plan` makes a network with classes of road, and `build` the exact spanner. `check` finds the largest detour
in any network, `traffic` counts the trips on each line, and `sweep` shows what each of several stretches
costs. They take GeoDataFrames, arrays and paths.
"""

from ._api import *  # noqa: F403
from ._api import __all__ as __all__
from ._api import __version__ as __version__


def classFactory(iface: object) -> object:
    """Give QGIS its geospanner plugin, which has this package's name, if this package was imported first."""
    import importlib
    import pkgutil

    __path__[:] = pkgutil.extend_path(__path__, __name__)  # noqa: F405
    return importlib.import_module(".provider", __name__).Plugin()
