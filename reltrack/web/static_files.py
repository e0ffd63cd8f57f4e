"""Serve plotly.js from the installed Plotly package: many labs have no internet."""

from importlib.util import find_spec
from pathlib import Path
from typing import Any

from django.contrib.staticfiles.finders import FileSystemFinder
from django.core.files.storage import FileSystemStorage


class PlotlyFinder(FileSystemFinder):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        spec = find_spec("plotly")
        assert spec is not None and spec.origin is not None  # noqa: PT018
        folder = str(Path(spec.origin).parent / "package_data")
        storage: Any = FileSystemStorage(location=folder)
        storage.prefix = "plotly"
        self.locations = [("plotly", folder)]
        self.storages = {folder: storage}
