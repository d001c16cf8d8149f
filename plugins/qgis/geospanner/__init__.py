"""geospanner's QGIS plugin: a Processing provider that runs the geospanner program."""

from .provider import Plugin


def classFactory(iface: object) -> Plugin:
    """Give QGIS the plugin."""
    return Plugin()
