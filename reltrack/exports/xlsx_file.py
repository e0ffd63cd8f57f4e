"""Rows as a stream of XLSX.

The libraries finish a whole workbook before they give its first byte, which for a million rows is longer
than a proxy waits. A flat table needs little of the format (ECMA-376), so it is written here.
"""

import re
from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta
from itertools import chain, islice
from typing import Any
from xml.sax.saxutils import escape, quoteattr
from zipfile import ZIP_DEFLATED, ZipFile

from django.utils import timezone
from xlsxwriter.utility import xl_col_to_name

from reltrack.exports.table import CHUNK_ROWS, Cell, looks_like_formula

SHEET_ROWS = 1_048_576  # Excel's limit, the header included.
_SHEET_BYTES = 1_500_000_000  # Well short of needing ZIP64.

_XML = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f"{_SCHEMAS}/spreadsheetml/2006/main"
_LINKS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"

_HEADER, _DATE, _MOMENT, _LITERAL = 1, 2, 3, 4  # Places in cellXfs.
_STYLES = f"""<styleSheet xmlns="{_MAIN}">
<numFmts count="2"><numFmt numFmtId="164" formatCode="yyyy\\-mm\\-dd"/>
<numFmt numFmtId="165" formatCode="yyyy\\-mm\\-dd\\ hh:mm:ss"/></numFmts>
<fonts count="2"><font><sz val="11"/><name val="Calibri"/></font>
<font><b/><sz val="11"/><name val="Calibri"/></font></fonts>
<fills count="2"><fill><patternFill patternType="none"/></fill>
<fill><patternFill patternType="gray125"/></fill></fills>
<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>
<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>
<cellXfs count="5"><xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>
<xf numFmtId="0" fontId="1" fillId="0" borderId="0" xfId="0" applyFont="1"/>
<xf numFmtId="164" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/>
<xf numFmtId="165" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/>
<xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0" quotePrefix="1"/></cellXfs>
<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>
</styleSheet>"""

_DAY_ZERO = datetime(1899, 12, 30)
# What XML cannot hold, and an underscore that would be read as the start of such an escape.
_NEEDS_ESCAPE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")


class _Outbox:
    """A file that can only be appended to, and is emptied as the response is sent."""

    def __init__(self) -> None:
        self._written = bytearray()

    def write(self, data: bytes) -> int:
        self._written += data
        return len(data)

    def flush(self) -> None:
        pass

    def take(self) -> bytes:
        written, self._written = self._written, bytearray()
        return bytes(written)


def stream_xlsx(name: str, headers: Sequence[str], rows: Iterator[list[Cell]]) -> Iterator[bytes]:
    """Rows past a sheet's limit go on in the sheets "NAME 2", "NAME 3", ..., each with the header."""
    outbox: Any = _Outbox()
    sheets: list[str] = []
    with ZipFile(outbox, "w", ZIP_DEFLATED, compresslevel=3) as archive:
        first = list(islice(rows, 1))
        while first or not sheets:
            sheets.append(f"{name} {len(sheets) + 1}" if sheets else name)
            with archive.open(f"xl/worksheets/sheet{len(sheets)}.xml", "w") as part:
                for xml in _sheet(headers, chain(first, rows)):
                    part.write(xml)
                    yield outbox.take()
            first = list(islice(rows, 1))
        for path, text in _package(sheets).items():
            archive.writestr(path, _XML + text)
    yield outbox.take()


def _sheet(headers: Sequence[str], rows: Iterator[list[Cell]]) -> Iterator[bytes]:
    """Takes as many rows as fit."""
    letters = [xl_col_to_name(index) for index in range(len(headers))]
    widths = "".join(_column(n, header) for n, header in enumerate(headers, start=1))
    titles = "".join(_text(f"{a}1", header, _HEADER) for a, header in zip(letters, headers, strict=True))
    yield (
        f'{_XML}<worksheet xmlns="{_MAIN}"><sheetViews><sheetView workbookViewId="0">'
        '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>'
        f'<cols>{widths}</cols><sheetData><row r="1">{titles}</row>'
    ).encode()
    numbered, size = enumerate(islice(rows, SHEET_ROWS - 1), start=2), 0
    while size < _SHEET_BYTES and (chunk := list(islice(numbered, CHUNK_ROWS))):
        xml = "".join([_row(str(number), letters, row) for number, row in chunk]).encode()
        size += len(xml)
        yield xml
    yield b"</sheetData></worksheet>"


def _column(number: int, header: str) -> str:
    # A date that does not fit shows as ####.
    width = max(len(header) + 2, 20 if header.endswith(" at") else 12)
    return f'<col min="{number}" max="{number}" width="{width}" customWidth="1"/>'


def _row(number: str, letters: list[str], row: list[Cell]) -> str:
    cells = [
        _cell(letter + number, cell)
        for letter, cell in zip(letters, row, strict=True)
        if cell is not None and cell != ""
    ]
    return f'<row r="{number}">{"".join(cells)}</row>'


def _cell(place: str, cell: Cell) -> str:
    if isinstance(cell, str):
        if looks_like_formula(cell):
            # A text cell is never calculated, and this style keeps it text when edited. It needs a guard
            # only where the importer would take its own apostrophe for one.
            return _text(place, f"'{cell}" if cell[0] == "'" else cell, _LITERAL)
        return _text(place, cell)
    if isinstance(cell, bool):
        return f'<c r="{place}" t="inlineStr"><is><t>{"yes" if cell else "no"}</t></is></c>'
    if isinstance(cell, datetime):
        days = (timezone.make_naive(cell).replace(microsecond=0) - _DAY_ZERO) / timedelta(days=1)
        return f'<c r="{place}" s="{_MOMENT}"><v>{days}</v></c>'
    if isinstance(cell, date):
        return f'<c r="{place}" s="{_DATE}"><v>{cell.toordinal() - _DAY_ZERO.toordinal()}</v></c>'
    return f'<c r="{place}"><v>{cell}</v></c>'


def _text(place: str, text: str, style: int = 0) -> str:
    text = escape(_NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)).replace("\r", "&#13;")
    return f'<c r="{place}" s="{style}" t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'


def _package(sheets: list[str]) -> dict[str, str]:
    """The parts that tie the sheets into a workbook."""
    parts = [("worksheet", f"worksheets/sheet{n}.xml") for n in range(1, len(sheets) + 1)]
    parts.append(("styles", "styles.xml"))
    types = "".join(
        f'<Override PartName="/xl/{path}" ContentType="{_TYPE}.{kind}+xml"/>'
        for kind, path in [("sheet.main", "workbook.xml"), *parts]
    )
    names = "".join(
        f'<sheet name={quoteattr(name)} sheetId="{n}" r:id="rId{n}"/>'
        for n, name in enumerate(sheets, start=1)
    )
    return {
        "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{types}</Types>',
        "_rels/.rels": _relationships([("officeDocument", "xl/workbook.xml")]),
        "xl/workbook.xml": f'<workbook xmlns="{_MAIN}" xmlns:r="{_LINKS}">'
        f"<bookViews><workbookView/></bookViews><sheets>{names}</sheets></workbook>",
        "xl/_rels/workbook.xml.rels": _relationships(parts),
        "xl/styles.xml": _STYLES,
    }


def _relationships(parts: list[tuple[str, str]]) -> str:
    links = "".join(
        f'<Relationship Id="rId{n}" Type="{_LINKS}/{kind}" Target="{path}"/>'
        for n, (kind, path) in enumerate(parts, start=1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{links}</Relationships>'
