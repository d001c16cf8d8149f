"""Tables of trips from pandas."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ._arrays import Features
from ._columns import cells_of


def features_of_table(name: str, table: Any) -> Features:
    """Return a table as features without geometry. An index that holds ids becomes the first columns."""
    if isinstance(table, pd.Series):
        table = table.to_frame("trips")
    if not isinstance(table, pd.DataFrame):
        raise TypeError(f"{name} must be a DataFrame or a path, not {type(table).__name__}")
    index = table.index
    is_matrix = len(index) == len(table.columns) and set(map(str, index)) == set(map(str, table.columns))
    has_ids = is_matrix or index.nlevels > 1 or index.name is not None or index.dtype.kind not in "iu"
    levels = [(level, index.get_level_values(at)) for at, level in enumerate(index.names) if has_ids]
    fields = [
        ("" if column is None else str(column), cells_of(values))
        for column, values in [*levels, *table.items()]
        if values.dtype.name != "geometry"
    ]
    return Features.of_array(np.empty((0, 2)))._replace(feature_count=len(table), ids=None, fields=fields)
