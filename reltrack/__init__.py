"""Track reliability growth across development stages."""

__version__ = "0.2.0"
