"""The examples in the manual and in `estimation` run, and its reference is complete."""

import doctest
import importlib
import inspect
import re
from pathlib import Path

import pytest

import estimation

ROOT = Path(__file__).parents[2]
REFERENCE = (ROOT / "docs" / "estimation.md").read_text(encoding="utf-8")
# Each name in a table's first column, with its arguments if it has any.
ENTRIES = {
    name: arguments
    for cell in re.findall(r"^\| (`.*?) \|", REFERENCE, re.M)
    for name, arguments in re.findall(r"`(\w+)(\(.*?\))?`", cell)
}


def with_examples(*patterns):
    paths = sorted(path for pattern in patterns for path in ROOT.glob(pattern))
    return [path.relative_to(ROOT) for path in paths if ">>> " in path.read_text(encoding="utf-8")]


def signature_of(function):
    arguments = [
        each.replace(annotation=each.empty) for each in inspect.signature(function).parameters.values()
    ]
    return (
        str(inspect.Signature(arguments))
        .replace(str(estimation.LIFE_MODELS), "LIFE_MODELS")
        .replace("'", '"')
    )


def test_the_reference_has_every_public_name_and_no_other():
    assert sorted(ENTRIES) == sorted(estimation.__all__)


def test_the_reference_gives_every_functions_arguments():
    for name, arguments in ENTRIES.items():
        if arguments or inspect.isfunction(getattr(estimation, name)):
            assert arguments == signature_of(getattr(estimation, name)), name


@pytest.mark.parametrize("path", with_examples("estimation/**/*.py"), ids=str)
def test_a_modules_examples(path):
    name = ".".join(path.with_suffix("").parts).removesuffix(".__init__")
    outcome = doctest.testmod(importlib.import_module(name))
    assert outcome.attempted
    assert not outcome.failed


@pytest.mark.parametrize("path", with_examples("*.md", "docs/*.md"), ids=str)
def test_a_pages_examples(path):
    # A fence that closes a block is not part of the expected output.
    text = (ROOT / path).read_text(encoding="utf-8").replace("```", "")
    examples = doctest.DocTestParser().get_doctest(text, {}, path.name, str(path), 0)
    outcome = doctest.DocTestRunner().run(examples)
    assert outcome.attempted
    assert not outcome.failed
