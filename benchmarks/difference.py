"""Fan's limit beside a direct implementation of its definition: python -m benchmarks.difference [--full]

The definition takes minutes at 50 trials a side, so it is run at that size only with --full.
"""

import argparse
import time

from benchmarks.difference_definition import limits_by_definition
from estimation.difference import difference_lower_limit

# Counts, target in seconds, and the times to repeat. 0/100 against 99/100 is the last outcome to be ranked.
CASES = [
    ((14, 15, 9, 15), None, 5),
    ((46, 50, 38, 50), 0.4, 5),
    ((92, 100, 76, 100), 5.0, 3),
    ((0, 100, 99, 100), 5.0, 3),
    ((0, 100, 98, 99), None, 1),
    ((460, 500, 380, 500), None, 5),
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--full", action="store_true")
    largest_baseline = 50 if parser.parse_args().full else 15
    missed = False
    for (x, n1, y, n2), target, repeats in CASES:
        seconds = float("inf")
        for _ in range(repeats):
            start = time.process_time()
            limit = difference_lower_limit(x, n1, y, n2)
            seconds = min(seconds, time.process_time() - start)
        line = f"{x}/{n1} against {y}/{n2}: {limit:.6f} in {seconds:.3f} s"
        if target is not None:
            line += f" (target {target} s: {'met' if seconds <= target else 'MISSED'})"
            missed |= seconds > target
        if n1 <= largest_baseline:
            start = time.process_time()
            expected = next(
                value for outcome, value in limits_by_definition(n1, n2, 0.1) if outcome == (x, y)
            )
            slow = time.process_time() - start
            line += f"; definition {slow:.1f} s, {slow / seconds:.0f} times as long"
            line += f", off by {abs(limit - expected):.0e}"
            missed |= abs(limit - expected) > 1e-9
        print(line, flush=True)
    raise SystemExit(missed)


if __name__ == "__main__":
    main()
