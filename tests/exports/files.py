"""Read an export with other code than wrote it."""

import csv
import io

import openpyxl

AWKWARD = [
    *["=1+1", "+5 V", "-40 °C", "@rig", "\tx", "\ry", "'=x", "''-1", "'plain", '="001"', "001234", "1e5"],
    *['a,"b";c', "two\r\nlines\n", " padded ", "阶段 <b>&amp;</b>", "_x0041_", "bell\x07", "#N/A", "Total"],
]


def download(client, name, **filters):
    response = client.get(f"/api/v1/exports/{name}", filters)
    assert response.status_code == 200, response.content
    assert response.streaming
    return b"".join(response.streaming_content)


def csv_rows(content):
    return list(csv.DictReader(io.StringIO(content.decode("utf-8-sig"), newline="")))


def workbook(content):
    return openpyxl.load_workbook(io.BytesIO(content))


def xlsx_rows(content):
    header, *rows = workbook(content).active.values
    return [dict(zip(header, row, strict=True)) for row in rows]
