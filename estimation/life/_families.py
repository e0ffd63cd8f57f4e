"""The standard members (location 0, scale 1) of the three location-scale families.

All are log-concave, so the likelihood has one peak and the hazard rises.
"""

import math
from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from scipy import special

from estimation.life._numerics import exp

Values = Any  # a float or an array of floats


class Family(ABC):
    mean: float
    deviation: float

    @abstractmethod
    def log_density(self, z: Values) -> Values: ...

    @abstractmethod
    def log_survival(self, z: Values) -> Values: ...

    def log_fraction(self, z: Values) -> Values:
        """The logarithm of the fraction that has failed by z."""
        return self.log_survival(-z)

    @abstractmethod
    def log_hazard(self, z: Values) -> Values: ...

    @abstractmethod
    def density_slopes(self, z: Values) -> tuple[Values, Values]:
        """The first two derivatives of the log density."""

    @abstractmethod
    def at_fraction(self, failed: Values) -> Values:
        """The z by which this fraction has failed."""

    def at_survival(self, surviving: Values) -> Values:
        return -self.at_fraction(surviving)

    @abstractmethod
    def at_log_hazard(self, log_hazard: Values) -> Values: ...

    @abstractmethod
    def log_moment(self, power: Values) -> Values:
        """ln E exp(power × Z)."""

    def survival_slopes(self, z: Values) -> tuple[Values, Values]:
        """The first two derivatives of the log survival function."""
        hazard = np.exp(self.log_hazard(z))
        return -hazard, -hazard * (hazard + self.density_slopes(z)[0])

    def survival(self, z: float) -> float:
        return math.exp(self.log_survival(z))

    def variation_of_exp(self, scale: float) -> float:
        """The coefficient of variation of exp(scale × Z)."""
        if scale < 1e-6:  # the moments cancel
            return scale * self.deviation
        second = self.log_moment(2 * scale)
        if second == math.inf:
            return math.inf
        excess = second - 2 * self.log_moment(scale)
        return exp(excess / 2) * math.sqrt(-math.expm1(-excess))


class Normal(Family):
    mean, deviation = 0.0, 1.0

    def log_density(self, z: Values) -> Values:
        return -0.5 * z * z - 0.5 * math.log(2 * math.pi)

    def log_survival(self, z: Values) -> Values:
        return special.log_ndtr(-z)

    def log_hazard(self, z: Values) -> Values:
        right = 0.5 * math.log(2 / math.pi) - np.log(special.erfcx(np.maximum(z, -20) / math.sqrt(2)))
        return np.where(z > -20, right, self.log_density(np.minimum(z, 0)))

    def density_slopes(self, z: Values) -> tuple[Values, Values]:
        return -z, np.full_like(z, -1.0)

    def at_fraction(self, failed: Values) -> Values:
        return special.ndtri(failed)

    def at_log_hazard(self, log_hazard: Values) -> Values:
        # Far to the left the hazard is the density, and far to the right it is z + 1/z.
        target = np.clip(log_hazard, -1e3, 7)
        z = np.where(target < -1, -np.sqrt(np.abs(2 * target + 1.8)), np.exp(target) - 0.8)
        for _ in range(5):
            reached = self.log_hazard(z)
            z = z - (reached - target) / (np.exp(reached) - z)
        large = np.exp(np.clip(log_hazard, 7, 700))
        small = -np.sqrt(np.abs(2 * log_hazard + math.log(2 * math.pi)))
        return np.where(log_hazard > 7, large - 1 / large, np.where(log_hazard < -1e3, small, z))

    def log_moment(self, power: Values) -> Values:
        return power * power / 2


class Logistic(Family):
    mean, deviation = 0.0, math.pi / math.sqrt(3)

    def log_density(self, z: Values) -> Values:
        left = -np.abs(z)
        return left - 2 * np.log1p(np.exp(left))

    def log_survival(self, z: Values) -> Values:
        return special.log_expit(-z)

    def log_hazard(self, z: Values) -> Values:
        return special.log_expit(z)

    def density_slopes(self, z: Values) -> tuple[Values, Values]:
        failed = special.expit(z)
        return 1 - 2 * failed, -2 * failed * (1 - failed)

    def at_fraction(self, failed: Values) -> Values:
        return special.logit(failed)

    def at_log_hazard(self, log_hazard: Values) -> Values:
        below_one = np.minimum(log_hazard, -1e-300)
        return np.where(log_hazard < 0, below_one - np.log(-np.expm1(below_one)), np.inf)

    def log_moment(self, power: Values) -> Values:
        return special.gammaln(1 + power) + special.gammaln(np.maximum(1 - power, 0))


class ExtremeValue(Family):
    """The smallest extreme value: the logarithm of a Weibull life."""

    mean, deviation = -np.euler_gamma, math.pi / math.sqrt(6)

    def log_density(self, z: Values) -> Values:
        return z + self.log_survival(z)

    def log_survival(self, z: Values) -> Values:
        return -np.exp(np.minimum(z, 600))

    def log_fraction(self, z: Values) -> Values:
        return np.where(z < -40, z, np.log(-np.expm1(self.log_survival(np.maximum(z, -40)))))

    def log_hazard(self, z: Values) -> Values:
        return z

    def density_slopes(self, z: Values) -> tuple[Values, Values]:
        curvature = self.log_survival(z)
        return 1 + curvature, curvature

    def survival_slopes(self, z: Values) -> tuple[Values, Values]:
        both = self.log_survival(z)
        return both, both

    def at_fraction(self, failed: Values) -> Values:
        return np.log(-np.log1p(-failed))

    def at_survival(self, surviving: Values) -> Values:
        return np.log(-np.log(surviving))

    def at_log_hazard(self, log_hazard: Values) -> Values:
        return log_hazard

    def log_moment(self, power: Values) -> Values:
        return special.gammaln(1 + power)


NORMAL, LOGISTIC, EXTREME_VALUE = Normal(), Logistic(), ExtremeValue()

# Each model's family, and whether that describes the logarithm of the values.
LOCATION_SCALE_MODELS: dict[str, tuple[Family, bool]] = {
    "normal": (NORMAL, False),
    "lognormal": (NORMAL, True),
    "weibull": (EXTREME_VALUE, True),
    "extreme_value": (EXTREME_VALUE, False),
    "logistic": (LOGISTIC, False),
    "loglogistic": (LOGISTIC, True),
}
