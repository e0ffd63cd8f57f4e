"""What an upload may hold. docs/lab-files.md states the same figures."""

MAX_UPLOAD_BYTES = 200_000_000
MAX_UNZIPPED_BYTES = 1_000_000_000  # all members together, the insides of XLSX and ODS included
MAX_FILES = 50_000
MAX_ZIP_DEPTH = 3
MAX_ROWS = 2_000_000
MAX_COLUMNS = 1_000
MAX_CELLS = 25_000_000  # of one workbook, counting the empty ones between those in use
MAX_WORKBOOK_MEMORY = 1_500_000_000
MAX_WORKBOOK_SECONDS = 120
MAX_TITLE_ROWS = 100
MAX_REPORT_BYTES = 50_000_000  # one JSON or XML report
MAX_NESTING = 200  # of JSON and XML
MAX_PROBLEMS = 100  # listed; the rest are only counted

MAX_COUNT = 10**9
MAX_TIME = 10**12
TIME_DECIMALS = 9
MAX_NAME_LENGTH = 200
MAX_NOTE_LENGTH = 2_000
