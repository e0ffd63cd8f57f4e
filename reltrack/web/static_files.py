"""Serve plotly.js from the installed Plotly package: many labs have no internet."""

import re
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from django.contrib.staticfiles.finders import FileSystemFinder
from django.core.files.storage import FileSystemStorage

_FOLDER = str(files("plotly") / "package_data")


class PlotlyFinder(FileSystemFinder):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        storage: Any = FileSystemStorage(location=_FOLDER)
        storage.prefix = "plotly"
        self.locations = [("plotly", _FOLDER)]
        self.storages = {_FOLDER: storage}


@cache
def plotly_style_ids() -> list[str]:
    """Plotly adds inline styles for maps, which our policy forbids, unless elements with these ids exist."""
    bundle = Path(_FOLDER, "plotly.min.js").read_bytes()
    return [found.decode() for found in re.findall(rb'getElementById\("([0-9a-f]{64})"\)', bundle)]
