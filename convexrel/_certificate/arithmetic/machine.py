"""The check that the processor's arithmetic is fit for a proof."""

import sys


def require_sound_arithmetic() -> None:
    """Refuse to prove anything without gradual underflow."""
    # Without it, rounding upward would give exp(-800) as exactly 0, which counts as a failure.
    if sys.float_info.min / 2 == 0:
        raise RuntimeError(
            "certify cannot round outward, because this process flushes very small numbers to "
            "zero. A library that was compiled with -ffast-math can switch that on when it is "
            "imported. Run certify in a process that does not import it."
        )
