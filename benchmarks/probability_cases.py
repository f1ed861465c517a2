"""The problems of the test suite, for the benchmarks of the failure probability."""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from reference_cases import random_cases
from sampling.awkward_domains import DOMAINS, on_rows

__all__ = ["CASES", "DOMAINS", "on_rows", "print_row"]

CASES = {case.name: case for case in random_cases()}


def print_row(*cells, header=False):
    print("|", " | ".join(map(str, cells)), "|", flush=True)
    if header:
        print("|---" * len(cells) + "|")
