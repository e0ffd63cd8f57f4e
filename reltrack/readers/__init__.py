"""Read lab files into records. Nothing here knows of the database; docs/lab-files.md describes the files."""

from .headers import FIELDS
from .limits import MAX_ROWS, MAX_UPLOAD_BYTES
from .model import Column, Question, Reading, ReadOptions, ReadRecord, Record, stage_key
from .options import MAX_ORDER_LENGTH
from .problems import Problem, ReadError
from .samples import SAMPLE_FIELDS, Point, SampleReading, read_sample
from .stage_names import compare_stages, join_stages, split_stages
from .upload import read_files

__all__ = [
    "FIELDS",
    "MAX_ORDER_LENGTH",
    "MAX_ROWS",
    "MAX_UPLOAD_BYTES",
    "SAMPLE_FIELDS",
    "Column",
    "Point",
    "Problem",
    "Question",
    "ReadError",
    "ReadOptions",
    "ReadRecord",
    "Reading",
    "Record",
    "SampleReading",
    "compare_stages",
    "join_stages",
    "read_files",
    "read_sample",
    "split_stages",
    "stage_key",
]
