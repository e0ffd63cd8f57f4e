"""Stop a real process at a chosen moment of its work, so that a fault lands there and not by luck.

The gates are fitted from outside, by `gated_settings`, and are worked through files. There are three:
"import" is inside the transaction, with half of the rows inserted; "assessment" is after the computation,
before its result is stored; "export" is after a download's first piece, and its product is 0.
"""

import os
import time
from contextlib import contextmanager
from pathlib import Path

from django.apps import AppConfig
from django.http import StreamingHttpResponse


class Gates:
    """The test's side."""

    def __init__(self, folder):
        self.folder = folder
        folder.mkdir()
        self.environment = {"DJANGO_SETTINGS_MODULE": "tests.support.gated_settings", "GATES": str(folder)}

    @contextmanager
    def shut(self, gate, product, how="hold"):
        """Whoever reaches the gate waits there ("hold") or raises an error ("fail")."""
        sign = self.folder / f"{how}-{gate}-{product}"
        sign.touch()
        try:
            yield
        finally:
            sign.unlink(missing_ok=True)

    def open(self, gate, product):
        (self.folder / f"hold-{gate}-{product}").unlink()

    def visitors(self, gate, product):
        """The process id of each run that has reached the gate."""
        log = self.folder / f"visits-{gate}-{product}"
        return [int(pid) for pid in log.read_text().split()] if log.exists() else []


def _pass_gate(gate, product):
    folder = Path(os.environ["GATES"])
    with (folder / f"visits-{gate}-{product}").open("a") as log:
        log.write(f"{os.getpid()}\n")
    while (folder / f"hold-{gate}-{product}").exists():
        time.sleep(0.05)
    if (folder / f"fail-{gate}-{product}").exists():
        raise ArithmeticError("The test asked for this failure.")


class Fitting(AppConfig):
    name = "tests.support"

    def ready(self):
        from reltrack.assessments import tasks
        from reltrack.programs import bulk

        store, add_outcomes = tasks.store, bulk.add_outcomes

        def gated_store(assessment):
            _pass_gate("assessment", assessment.product_id)
            store(assessment)

        def gated_add_outcomes(write, records, *others):
            half = len(records) // 2
            add_outcomes(write, records[:half], *others)
            _pass_gate("import", write.product.pk)
            add_outcomes(write, records[half:], *others)

        def gated_pieces(response):
            for piece in pieces(response):
                yield piece
                _pass_gate("export", 0)

        pieces, StreamingHttpResponse.__iter__ = StreamingHttpResponse.__iter__, gated_pieces
        tasks.store, bulk.add_outcomes = gated_store, gated_add_outcomes
