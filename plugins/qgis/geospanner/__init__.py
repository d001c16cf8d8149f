"""geospanner's QGIS plugin: a Processing provider that runs the geospanner program."""

import importlib
import pkgutil

from .provider import Plugin


def classFactory(iface: object) -> Plugin:
    """Give QGIS the plugin."""
    return Plugin()


def __getattr__(name: str) -> object:
    """Give what geospanner's Python package offers. It has the plugin's name, so QGIS imports only one."""
    if name.startswith("_") and name not in ("__all__", "__version__"):
        raise AttributeError(name)
    __path__[:] = pkgutil.extend_path(__path__, __name__)
    try:
        return getattr(importlib.import_module("._api", __name__), name)
    except ModuleNotFoundError as error:
        if error.name != f"{__name__}._api":
            raise
    raise AttributeError(
        f"geospanner's QGIS plugin has no {name!r}, and its Python package is not installed in QGIS's Python"
    )
