"""What `LifeFit` needs from a fitted model."""

from abc import ABC, abstractmethod
from typing import Any, Literal

from estimation.life.sample import Array, Sample

Kind = Literal["exact", "bayes", "approximate"]


class Model(ABC):
    """`measure` is a name from MEASURES, and `at` its validated argument."""

    sample: Sample
    parameters: tuple[str, ...]
    log_likelihood: float
    methods: tuple[str, ...] = ("classical",)
    notes: tuple[str, ...] = ()

    @abstractmethod
    def estimate(self, measure: str, at: Any) -> float:
        """The maximum likelihood estimate."""

    @abstractmethod
    def limit(self, measure: str, at: Any, confidence: float, upper: bool, method: str) -> float: ...

    @abstractmethod
    def kind(self, measure: str, at: Any, method: str) -> Kind: ...

    @abstractmethod
    def survival(self, times: Array) -> Array:
        """The fitted reliability at each of the sample's times."""
