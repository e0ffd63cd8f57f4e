import gzip
from importlib.metadata import version
from importlib.resources import files

import pytest

from reltrack.web.templatetags.reltrack import asset

STYLES = "/static/reltrack/site.css"


def test_plotly_is_sent_compressed_and_kept_under_its_own_version(client):
    address = asset("plotly/plotly.min.js")
    assert address.endswith(f"?v={version('plotly')}")
    response = client.get(address, headers={"Accept-Encoding": "gzip, deflate, br"})
    body, script = response.getvalue(), (files("plotly") / "package_data/plotly.min.js").read_bytes()
    assert gzip.decompress(body) == script
    assert int(response["Content-Length"]) == len(body) < len(script) / 3
    assert (response["Content-Encoding"], response["Vary"]) == ("gzip", "Accept-Encoding")
    assert "immutable" in response["Cache-Control"]
    assert "immutable" not in client.head("/static/plotly/plotly.min.js?v=1")["Cache-Control"]


@pytest.mark.parametrize(
    "headers", [{}, {"Accept-Encoding": "br, gzip;q=0"}, {"Accept-Encoding": "gzip", "Range": "bytes=0-9"}]
)
def test_a_file_is_plain_where_gzip_will_not_do(client, headers):
    response = client.get(STYLES, headers=headers)
    assert "Content-Encoding" not in response
    assert (files("reltrack") / STYLES[1:]).read_bytes().startswith(response.getvalue() or b"nothing")


def test_answers_without_a_body(client):
    gzipped = {"Accept-Encoding": "gzip"}
    tag = client.head(STYLES, headers=gzipped)["ETag"]
    assert client.get(STYLES, headers=gzipped | {"If-None-Match": tag}).status_code == 304
    assert client.post(STYLES, headers=gzipped).status_code == 405
