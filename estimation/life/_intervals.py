"""The chance that a unit fails between two inspections, and its derivatives, in a standard family."""

import numpy as np

from estimation.life._families import Family
from estimation.life.sample import Array

_NARROWEST = 1e-4  # Below this width in z the two ends cancel, and the chance is proportional to the width.
_FAR = 1e3  # In z, this far below an upper end is as good as no lower end.


class Spans:
    """Intervals of z, each from `high` − `width` to `high`. An infinite width has no lower end."""

    def __init__(self, family: Family, high: Array, width: Array) -> None:
        self.family = family
        widened = np.maximum(_NARROWEST - width, 0)
        self.high = high + widened / 2
        self.low = np.where(np.isinf(width), np.minimum(high, 0) - _FAR, high - width - widened / 2)
        # Subtract within the smaller tail.
        self._upper = self.low > 0
        near = np.where(self._upper, family.log_survival(self.low), family.log_fraction(self.high))
        far = np.where(self._upper, family.log_survival(self.high), family.log_fraction(self.low))
        # Both ends can be so far out that the family gives them one clamped value.
        self._log_ratio = np.where(far < near, np.subtract(far, near), -1e100)
        self._log_share = np.log(-np.expm1(self._log_ratio))
        self._log_chance = near + self._log_share
        self.log_chance = self._log_chance + np.log(np.minimum(width / _NARROWEST, 1))

    def along(self, low_rate: Array | float, high_rate: Array | float) -> tuple[Array, Array]:
        """With the ends moving at these rates, the change of the chance and of the density, over the chance."""
        low, high = (
            self._density_over_chance(self.low, 0),
            self._density_over_chance(self.high, self._log_ratio),
        )
        low, high = low * low_rate, high * high_rate
        slopes = self.family.density_slopes
        return high - low, high * slopes(self.high)[0] - low * slopes(self.low)[0]

    def _density_over_chance(self, z: Array, log_ratio: Array | float) -> Array:
        through_hazard = self.family.log_hazard(z) + log_ratio - self._log_share
        log_value = np.where(self._upper, through_hazard, self.family.log_density(z) - self._log_chance)
        return np.exp(np.minimum(log_value, 70))
