"""What a kind of content, such as outcomes, gives to the life cycle that all imports share."""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any, ClassVar

from django.utils.module_loading import autodiscover_modules

from reltrack.imports.models import Import
from reltrack.imports.originals import Files
from reltrack.programs.models import Product
from reltrack.programs.writes import Write
from reltrack.readers import Column, Problem, Question, ReadOptions

CONTENTS: dict[str, type["Content"]] = {}

# The product settles the reader's other two options.
READER_OPTIONS = tuple(f.name for f in fields(ReadOptions) if f.name not in ("kind", "time_unit"))


@dataclass(kw_only=True)
class Plan:
    """What an import would do to the product as it stands. A content adds what it needs to store that."""

    columns: Sequence[Column] = ()
    problems: list[Problem] = field(default_factory=list)
    decisions: list[Question] = field(default_factory=list)  # Those with an answer too.
    notices: list[str] = field(default_factory=list)
    changes_anything: bool = False
    detail: str = ""  # The effect in a sentence.
    summary: dict[str, Any] = field(default_factory=dict)  # JSON, for the content's template and the API.
    relies_on: set[int] = field(default_factory=set)  # Ids of imports.
    unanswered: set[str] = field(default_factory=set)
    changeable: Sequence[Question] = ()  # How the files were read, where there is another way.

    def decide(
        self, options: Mapping[str, Any], option: str, message: str, choices: Mapping[str, str]
    ) -> str | None:
        """The answer to a question about the stored data. Without one, the import waits for it."""
        hint = f'Answer with the option "{option}" ({" or ".join(choices)}).'
        self.decisions.append(Question(option, f"{message} {hint}", list(choices.items())))
        if options.get(option) in choices:
            return options[option]
        self.unanswered.add(option)
        return None

    def refuse(self, message: str) -> None:
        self.problems.append(Problem("", None, "", message))

    def signature(self) -> str:
        """Equal for two plans only if whoever confirmed one would confirm the other."""
        effect = self.summary | {"mode": None}  # A new source's mode may come with the confirmation.
        return hashlib.sha256(repr((effect, self.notices)).encode()).hexdigest()


class Content(ABC):
    """An app offers one by defining a subclass in its module `importing`."""

    name: ClassVar[str]
    fields: ClassVar[Mapping[str, str]]  # What a column can be read as: name -> label.
    template: ClassVar[str]  # Shows the summary, as `report`, within the import's page.

    def __init_subclass__(cls) -> None:
        CONTENTS[cls.name] = cls

    @abstractmethod
    def read(self, upload: Import, files: Files) -> Any:
        """Parse the files, without the database. Raises `ReadError`."""

    @abstractmethod
    def plan(self, upload: Import, reading: Any) -> Plan:
        """Compare the reading with the stored data. It may run twice, so it must leave the reading alone."""

    def forecast(self, upload: Import, plan: Any) -> dict[str, Any]:
        """More for a preview's summary, of a kind too slow to work out under a lock."""
        return {}

    def prepare(self, write: Write, upload: Import, plan: Any) -> None:  # noqa: B027
        """Make what must come before the import's own entry in the history, such as new stages."""

    @abstractmethod
    def store(self, write: Write, upload: Import, plan: Any, progress: Callable[[float], None]) -> None:
        """Carry out the plan. `upload.change` is the import's entry in the history."""

    @abstractmethod
    def undo(self, write: Write, upload: Import) -> list[str]:
        """Take the import back, or raise `ConflictError`. Returns notices of what was left as it is."""

    def page_context(self, upload: Import, page: str | None) -> dict[str, Any]:
        """More for the template."""
        return {}

    def result_url(self, upload: Import) -> str:
        """Where the sender goes once the import is stored."""
        return upload.product.get_absolute_url()


def content_of(upload: Import) -> Content:
    if upload.content not in CONTENTS:
        autodiscover_modules("importing")
    return CONTENTS[upload.content]()


def read_options(product: Product, options: Mapping[str, Any]) -> ReadOptions:
    answers = {name: options[name] for name in READER_OPTIONS if name in options}
    return ReadOptions(kind=product.kind, time_unit=product.time_unit if product.timed else None, **answers)
