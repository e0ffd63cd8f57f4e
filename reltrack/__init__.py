"""Track reliability growth across development stages."""

__version__ = "0.1.0"
