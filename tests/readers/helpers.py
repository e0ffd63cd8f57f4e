import io
import zipfile

import pytest

from reltrack.readers import ReadError, ReadOptions, read_files


def files_of(content):
    if isinstance(content, list):
        return [(name, data.encode() if isinstance(data, str) else data) for name, data in content]
    return files_of([("lab.csv", content)])


def read(content, **options):
    return read_files(files_of(content), ReadOptions(**options))


def refusal(content, reader=read_files, **options):
    with pytest.raises(ReadError) as caught:
        reader(files_of(content), ReadOptions(**options))
    assert caught.value.__cause__ is None, "the reader crashed rather than refused"
    return caught.value


def asked(content, **options):
    error = refusal(content, **options)
    assert all(f'"{question.option}"' in question.message for question in error.questions)
    return [question.option for question in error.questions]


def places(content, **options):
    return [(problem.row, problem.column) for problem in refusal(content, **options).problems]


def counts(content, **options):
    return [(record.stage, record.trials, record.failures) for record in read(content, **options).records]


def times(content, **options):
    return [
        (record.stage, float(record.time), record.failures) for record in read(content, **options).records
    ]


def zipped(members, compression=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", compression) as archive:
        for name, data in members.items():
            archive.writestr(zipfile.ZipInfo(name), data, compression)
    return buffer.getvalue()
