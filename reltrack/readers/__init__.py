"""Read lab files into records. Nothing here knows of the database; docs/lab-files.md describes the files."""

from .headers import FIELDS
from .limits import MAX_ROWS, MAX_UPLOAD_BYTES
from .model import Column, Reading, ReadOptions, Record, stage_key
from .problems import Problem, Question, ReadError
from .upload import read_files

__all__ = [
    "FIELDS",
    "MAX_ROWS",
    "MAX_UPLOAD_BYTES",
    "Column",
    "Problem",
    "Question",
    "ReadError",
    "ReadOptions",
    "Reading",
    "Record",
    "read_files",
    "stage_key",
]
