"""Static files, straight from the installed packages, Plotly included: many labs have no internet."""

import gzip
import re
from functools import cache, lru_cache
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path
from typing import Any

from django.contrib.staticfiles.finders import FileSystemFinder
from django.core.files.storage import FileSystemStorage
from django.http import HttpRequest
from django.utils.cache import patch_vary_headers
from whitenoise.middleware import WhiteNoiseMiddleware

from reltrack import __version__

_FOLDER = str(files("plotly") / "package_data")
_PLOTLY_VERSION = version("plotly")
_ACCEPTS_GZIP = re.compile(r"\bgzip\b(?!\s*;\s*q=0(\.0*)?\s*(,|$))")


def version_of(path: str) -> str:
    """Plotly may be upgraded without reltrack."""
    return _PLOTLY_VERSION if path.startswith("plotly/") else __version__


class StaticFiles(WhiteNoiseMiddleware):
    """Compresses a file when it is first asked for. WhiteNoise alone would need a build step for that."""

    def serve(self, static_file: Any, request: HttpRequest) -> Any:
        response = super().serve(static_file, request)
        patch_vary_headers(response, ["Accept-Encoding"])
        if (
            request.path_info.startswith(f"{self.static_prefix}plotly/")
            and request.GET.get("v") == _PLOTLY_VERSION
        ):
            response["Cache-Control"] = f"max-age={self.FOREVER}, public, immutable"
        is_whole_text = response.status_code == 200 and response["Content-Type"].startswith("text/")
        if (
            is_whole_text
            and response.file_to_stream
            and _ACCEPTS_GZIP.search(request.headers.get("Accept-Encoding", ""))
        ):
            body = _compressed(response.file_to_stream.name, response["ETag"])
            response.streaming_content = [body]
            response["Content-Encoding"], response["Content-Length"] = "gzip", len(body)
        return response


@lru_cache(maxsize=64)
def _compressed(path: str, etag: str) -> bytes:
    """The tag changes when the file does."""
    return gzip.compress(Path(path).read_bytes(), compresslevel=6, mtime=0)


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
