"""The manual's nginx block, as it is printed, in front of a real server."""

import os
import re
import shutil
from contextlib import contextmanager

import pytest
import requests

from tests.support.processes import ROOT, accepts_connections, free_port, missing
from tests.support.rig import running_rig

BLOCK = re.search(r"```nginx\n(.*?)```", (ROOT / "docs" / "deployment.md").read_text(), re.S)[1]


@contextmanager
def proxy(site, block):
    nginx = shutil.which("nginx", path=f"{os.environ['PATH']}:/usr/sbin") or missing("nginx")
    port, folder = free_port(), site.folder
    scratch = "".join(
        f"{kind}_temp_path {folder}/nginx;" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/nginx.pid; error_log stderr; events {{}}"
        f"http {{ access_log off; {scratch} server {{ listen 127.0.0.1:{port};"
        f"{block.replace('http://127.0.0.1:8000', site.url)} }} }}"
    )
    process = site.spawn(nginx, "-p", folder, "-c", folder / "nginx.conf")
    process.wait_until(lambda: accepts_connections(port), "nginx listened")
    yield f"http://127.0.0.1:{port}/api/v1/"
    process.kill()


def test_an_export_that_breaks_off_does_not_look_complete(tmp_path):
    with running_rig(tmp_path, "embedded") as rig:
        product = rig.create("products", program=rig.create("programs", name="P"), name="V", kind="pass_fail")
        rows = "stage,trials,failures,notes\n" + "".join(f"A,5,1,{n}{'x' * 900}\n" for n in range(2500))
        export = f"exports/outcomes.csv?product={product}"
        with proxy(rig, BLOCK) as api:
            sent = rig.session.post(f"{api}products/{product}/imports/", files={"file": ("a.csv", rows)})
            assert sent.status_code == 201  # Past nginx's own limit of 1 MB.
            assert len(rig.session.get(api + export).text.splitlines()) == 2501
            with rig.gates.shut("export", 0, "fail"), pytest.raises(requests.exceptions.ChunkedEncodingError):
                rig.session.get(api + export)
        old = BLOCK.replace("proxy_http_version 1.1", "proxy_http_version 1.0")
        with proxy(rig, old) as api, rig.gates.shut("export", 0, "fail"):
            assert len(rig.session.get(api + export).text.splitlines()) == 1  # The header, and no error.
