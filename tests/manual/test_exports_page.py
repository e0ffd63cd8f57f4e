from pathlib import Path

from reltrack.exports.tables import TABLES

PAGE = (Path(__file__).parents[2] / "docs" / "reporting.md").read_text(encoding="utf-8")


def test_the_manual_gives_every_exports_columns():
    rows = [f"| `{table.name}` | {', '.join(table.columns)} |" for table in TABLES]
    assert rows
    assert [row for row in rows if row not in PAGE] == []
