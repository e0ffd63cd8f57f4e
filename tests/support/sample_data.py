"""Fill a running demo with some of everything, and read back all that its API shows."""

import hashlib
import json
import re

from tests.support.processes import wait_for

# Invented, and saved as a spreadsheet would: with a byte order mark and Windows line ends.
LAB_FILE = (
    'stage,hours,failures,serial,notes\r\n原型,120.123456789,2,S-1,"tab\there, \\N"\r\nB,0.1,0,S-2,\r\n'
).encode("utf-8-sig")
UNDONE_FILE = b"stage,hours,failures\nC,55.5,1\n"


def add_to_demo(site):
    program = site.create("programs", name="Second program", description="Invented sample data.")
    pump = site.create("products", program=program, name="Pump", kind="timed", requirement=100 / 3)
    for name, data in [("bench.csv", LAB_FILE), ("wrong.csv", UNDONE_FILE)]:
        upload = site.api("POST", f"products/{pump}/imports/", files={"file": (name, data)})
    site.api("POST", f"imports/{upload['id']}/undo/")
    stage = site.create("stages", product=pump, name="D")
    excluded, deleted, _ = (
        site.create("outcomes", stage=stage, time=hours, failures=1) for hours in (7, 8, 900)
    )
    site.api("PATCH", f"outcomes/{excluded}/", json={"excluded": True, "exclusion_reason": "Rig fault"})
    site.api("DELETE", f"outcomes/{deleted}/")
    site.api("DELETE", f"products/{site.create('products', program=program, name='Gone', kind='pass_fail')}/")
    site.fresh_assessment(pump)
    site.create("reports", program=program, product=pump, name="Design review")
    wait_until_idle(site)
    return pump


def wait_until_idle(site):
    """Until the status page shows no job waiting, running or failed."""

    def idle():
        page = site.session.get(f"{site.url}/status/").text
        return set(re.findall(r'<td class="number">([\d,]+)</td>', page)) == {"0"}

    wait_for(idle, "all jobs to end")


def everything_shown(site):
    """By path: each list in the API's schema, all about its first and last id, each assessment and lab file."""
    schema = site.api("GET", "schema/", params={"format": "json"})
    routes = [path.removeprefix("/api/v1/") for path, methods in schema["paths"].items() if "get" in methods]
    lists = [route for route in routes if re.fullmatch(r"[a-z-]+/", route) and f"{route}{{id}}/" in routes]
    shown = {}
    for name in lists:
        shown[f"{name}?page_size=1000"] = listed = answer_to(site, f"{name}?page_size=1000")
        assert listed["next"] is None
        ids = sorted(each["id"] for each in listed["results"])
        for route in (route for route in routes if re.fullmatch(rf"{name}{{id}}/[a-z/-]*", route)):
            for pk in ids if name == "imports/" or route.endswith("/assessment/") else {*ids[:1], *ids[-1:]}:
                shown[route.format(id=pk)] = answer_to(site, route.format(id=pk))
    for upload in shown["imports/?page_size=1000"]["results"]:
        for file in shown[f"imports/{upload['id']}/"]["files"]:
            path = f"imports/{upload['id']}/files/{file['id']}/"
            shown[path] = answer_to(site, path)
    return {path: answer for path, answer in shown.items() if answer is not None}


def answer_to(site, path):
    """The JSON, or a file's checksum. None where the route does not apply, or needs more parameters."""

    def settled():  # Comparisons are computed when they are first asked for.
        response = site.session.get(f"{site.url}/api/v1/{path}", timeout=120)
        return not re.search(r'"status": ?"pending"', response.text) and [response]

    (response,) = wait_for(settled, f"the result at {path}")
    if response.status_code in (400, 404):
        return None
    assert response.status_code == 200, path
    if "json" not in response.headers["Content-Type"]:
        return hashlib.sha256(response.content).hexdigest()
    return json.loads(response.text.replace(site.url, ""))
