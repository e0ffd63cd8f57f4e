import logging
import re

# The secret of an API token, or of a setup, invitation or reset link (also where it is quoted in a query).
_SECRET = re.compile(r"((?<![a-z])rt_|(?:setup|join|reset)(?:/|%2[Ff])+)[\w-]{20,}")


class SecretlessFormatter(logging.Formatter):
    """Works on the finished line, so that tracebacks are covered too."""

    def format(self, record: logging.LogRecord) -> str:
        return _SECRET.sub(r"\1[hidden]", super().format(record))
