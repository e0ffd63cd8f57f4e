import csv
import io
import random
from datetime import date
from decimal import Decimal

from reltrack.exports.csv_file import stream_csv

# Each cell, and the text that a reader must find.
TEXTS = ["", " a ", "Größe", "a,b", 'say "no"', "a\nb", "a\rb", "'plain", "a=b", "x\0=y"]
FORMULAS = ["=1+1", "''-2", "@a,b", "\tx", "\rx", "+"]
CELLS = [
    *((text, text) for text in TEXTS),
    *((text, f"'{text}") for text in FORMULAS),
    *[
        (None, ""),
        (True, "yes"),
        (False, "no"),
        (1, "1"),
        (0, "0"),
        (-3, "-3"),
        (1.0, "1"),
        (1e-7, "0.0000001"),
    ],
    *[(Decimal("1.500"), "1.5"), (Decimal("1.000"), "1"), (date(2026, 3, 4), "2026-03-04")],
]


def test_any_mix_of_cells_is_written_as_the_csv_module_would():
    chance = random.Random(1)
    for _ in range(500):
        columns = [chance.choices(chance.sample(CELLS, chance.randint(1, 3)), k=4) for _ in range(3)]
        rows, expected = list(zip(*columns, strict=True)), io.StringIO()
        csv.writer(expected).writerows([["a", "b", "c"], *([text for _, text in row] for row in rows)])
        written = b"".join(stream_csv("", ["a", "b", "c"], ([cell for cell, _ in row] for row in rows)))
        assert written == expected.getvalue().encode("utf-8-sig")
