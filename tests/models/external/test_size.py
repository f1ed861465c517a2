"""Memory does not grow with the square of the number of outputs."""

import tracemalloc

import pytest

import convexrel as cr


@pytest.mark.parametrize(
    "count",
    [
        pytest.param(5_000, marks=pytest.mark.thorough),
        pytest.param(100_000, marks=pytest.mark.slow),
    ],
)
def test_memory_is_in_proportion_to_the_outputs(program, square, count):
    def analysis(count, **options):
        each = r'printf "%d %.7e\n", i, $1 * sin(i) + $2 * cos(i)'
        script = f"awk '{{for (i = 1; i <= {count}; i++) {each}}}' deck > out"
        model = program(script, outputs={"s": ("out", r"^(\d+) (\S+)")}, g="10 - s")
        return cr.reliability_index(model, square, **options)

    analysis(2)  # which imports all that is needed
    tracemalloc.start()
    try:
        assert analysis(count, store="runs.db").index == pytest.approx(50**0.5, rel=1e-4)
        assert tracemalloc.get_traced_memory()[1] < 10_000 * count
    finally:
        tracemalloc.stop()
