"""The distributions behind the limits for known failure times, in x = wT / M with w = Σ ln(T / t_i)."""

import math
from collections.abc import Callable

import numpy as np
from scipy import optimize, special

_NEGLIGIBLE_LOG = 50
_MAX_SUMMED = 200  # Up to this shape a finite sum is quicker than quadrature.
_NEARLY_GAMMA = 5000  # From this shape on the first guess is within 3e-10, even in the farthest tails.
_TOO_EXTREME = "confidence is too close to 0 or 1 to compute a limit"


def gamma_product_quantile(shape_a: int, shape_b: int, probability: float) -> float:
    """The quantile of Gamma(shape_a) × Gamma(shape_b), where shape_a is shape_b or 1 more."""
    tail, target, sign = _smaller_tail(probability)
    # Twice the product's square root is gamma when the shapes are 1/2 apart, and very nearly so here.
    order, total = shape_a - shape_b, shape_a + shape_b
    shape = total - 0.5 - (4 * order**2 - 1) / (8 * total)
    x = (float(special.gammaincinv(shape, probability)) / 2) ** 2
    if shape_b >= _NEARLY_GAMMA:
        return x
    summed = sign < 0 and shape_a <= _MAX_SUMMED
    if not summed:
        b, weights = _gamma_rule(shape_b, _step(shape_a, shape_b))
    log_constant = math.log(2) - math.lgamma(shape_a) - math.lgamma(shape_b)
    # The log of the tail is concave in ln x, so Newton's method converges.
    for _ in range(50):
        mass = _product_exceeds(shape_a, shape_b, x) if summed else float(weights.dot(tail(shape_a, x / b)))
        root = 2 * math.sqrt(x)
        density = math.exp(log_constant + total / 2 * math.log(x) - root) * float(special.kve(order, root))
        step = sign * math.log(target / mass) * mass / density
        if abs(step) < 2e-5:  # Halley's second-order term saves one more pass.
            bend = (total - root - 0.5) / 2 - sign * density / mass
            return x * math.exp(step - bend * step**2 / 2)
        x *= math.exp(step)
    raise ValueError(_TOO_EXTREME)


def _product_exceeds(shape_a: int, k: int, x: float) -> float:
    """P(Gamma(shape_a) × Gamma(k) > x), for shape_a = k or k + 1.

    It is the sum of 2 x^(k − m/2) K_m(2√x) / ((k − m)! (k − 1)!) from m = k + 1 − shape_a to k.
    The terms follow from the recurrence of the Bessel function K, which is stable upwards.
    """
    root = math.sqrt(x)
    factor = 2 * math.exp(k * math.log(x) - 2 * root - math.lgamma(k + 1) - math.lgamma(k))
    previous, term = factor * float(special.k0e(2 * root)), factor * float(special.k1e(2 * root)) * k / root
    total = term + (previous if shape_a > k else 0)
    for m in range(1, k):
        previous, term = term, (k - m) * ((k - m + 1) * previous + m * term) / x
        total += term
    return total


def log_gamma_quantile(shape_a: int, shape_b: int, probability: float, *, power: int, tilt: float) -> float:
    """The quantile of ln A + power × ln B + tilt × B, for independent A and B with these gamma shapes."""
    # A tilt steepens the integrand, so it needs more steps.
    b, weights = _gamma_rule(shape_b, _step(shape_a, shape_b) / min(1 + abs(tilt) * shape_b / 2, 32))
    shift = power * np.log(b) + tilt * b
    tail, target, sign = _smaller_tail(probability)

    def excess(value: float) -> float:
        return sign * (weights @ tail(shape_a, np.exp(np.minimum(value - shift, 700))) - target)

    mean = weights @ shift
    spread = math.sqrt(weights @ (shift - mean) ** 2 + 1 / shape_a)
    return _rising_root(
        excess, mean + special.digamma(shape_a) + special.ndtri(probability) * spread, spread / 8
    )


def conditional_count_root(count: int, *, at_most: float) -> float:
    """The x at which P(N ≤ count) = at_most, where P(N = j) ∝ x^j / (j! (j − 1)!) for j ≥ 1."""
    _check_tails(at_most)
    reach = int(14 * math.sqrt(count)) + 60  # N has a standard deviation of about √(count / 2).
    j = np.arange(max(1, count - reach), count + reach)
    offsets = j - count
    log_base = -np.cumsum(np.log(j * np.maximum(j - 1.0, 1) / count**2))
    split = count - int(j[0]) + 1

    def excess(log_ratio: float) -> float:
        log_terms = log_base + offsets * log_ratio
        terms = np.exp(log_terms - log_terms.max())
        below, above = terms[:split].sum(), terms[split:].sum()
        return (at_most * above - (1 - at_most) * below) / (below + above)

    spread = math.sqrt(2 / count)
    return count**2 * math.exp(_rising_root(excess, -special.ndtri(at_most) * spread, spread / 4))


def _check_tails(probability: float) -> None:
    if min(probability, 1 - probability) < 1e-16:
        raise ValueError(_TOO_EXTREME)


def _step(shape_a: int, shape_b: int) -> float:
    return 0.55 / math.sqrt(max(shape_a, shape_b) + 6)


def _gamma_rule(shape: int, step: float) -> tuple[np.ndarray, np.ndarray]:
    """Nodes and weights for averaging over a gamma B. The trapezoid rule in ln B converges geometrically."""
    # With u = ln(B / shape), the density is exp(−shape (e^u − 1 − u)) of its peak.
    drop = _NEGLIGIBLE_LOG / shape
    u = np.arange(-math.sqrt(2 * drop) - drop, math.log1p(math.sqrt(2 * drop) + drop), step)
    ratio = np.exp(u)
    weights = np.exp(shape * (u - ratio + 1))
    return shape * ratio, weights / weights.sum()


def _smaller_tail(probability: float) -> tuple[np.ufunc, float, int]:
    """The gamma tail that is accurate at this quantile, its value, and the sign of its slope."""
    _check_tails(probability)
    return (
        (special.gammainc, probability, 1) if probability < 0.5 else (special.gammaincc, 1 - probability, -1)
    )


def _rising_root(excess: Callable[[float], float], guess: float, width: float) -> float:
    for _ in range(40):
        try:
            return optimize.brentq(excess, guess - width, guess + width, xtol=1e-13)
        except ValueError:  # The root is not in the bracket yet.
            width *= 2
    raise ValueError(_TOO_EXTREME)
