"""Read lab files into records. Nothing here knows of the database; docs/lab-files.md describes the files."""

from .headers import FIELDS
from .limits import MAX_ROWS, MAX_UPLOAD_BYTES
from .model import Column, Reading, ReadOptions, Record, stage_key
from .problems import Problem, Question, ReadError
from .samples import SAMPLE_FIELDS, Point, SampleReading, read_sample
from .upload import read_files

__all__ = [
    "FIELDS",
    "MAX_ROWS",
    "MAX_UPLOAD_BYTES",
    "SAMPLE_FIELDS",
    "Column",
    "Point",
    "Problem",
    "Question",
    "ReadError",
    "ReadOptions",
    "Reading",
    "Record",
    "SampleReading",
    "read_files",
    "read_sample",
    "stage_key",
]
