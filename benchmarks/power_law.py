"""A power-law fit and its exact MTBF limit, beside surpyval: python -m benchmarks.power_law"""

import math
import time
import timeit
from functools import partial

import numpy as np
from surpyval.recurrent import CrowAMSAA

from estimation.power_law import fit_power_law


def ours(times: np.ndarray, end: float | None) -> float:
    return fit_power_law(times, end_time=end).mtbf_lower(0.9)


def peer(times: np.ndarray, end: float | None) -> float:
    if end is None:
        model, end = CrowAMSAA.fit(times), times[-1]
    else:
        model = CrowAMSAA.fit(np.append(times, end), c=np.append(np.zeros(len(times), dtype=int), 1))
    return np.asarray(model.mtbf_cb(end, alpha_ci=0.1, bound="lower", method="crow")).item()


def main() -> None:
    missed = False
    for n in (40, 10_000):
        times = np.sort(2000 * np.random.default_rng(n).random(n) ** (1 / 0.7))
        for stop, end, target in (("time", 2000.0, 3), ("failure", None, 30)):
            calls = partial(ours, times, end), partial(peer, times, end)
            agree = math.isclose(calls[0](), calls[1](), rel_tol=1e-6)
            fast, slow = (
                min(timeit.repeat(call, timer=time.process_time, number=3, repeat=9)) / 3 for call in calls
            )
            met = agree and slow / fast >= target
            missed |= not met
            print(
                f"{n} failures, stopped at a {stop}: {fast * 1e3:.2f} ms, surpyval {slow * 1e3:.2f} ms, "
                f"{slow / fast:.1f} times faster, limits {'agree' if agree else 'DIFFER'} "
                f"(target {target}: {'met' if met else 'MISSED'})"
            )
    raise SystemExit(missed)


if __name__ == "__main__":
    main()
