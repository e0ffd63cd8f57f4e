"""The content that this app offers to imports."""

from reltrack.imports.outcomes.content import Outcomes

__all__ = ["Outcomes"]
