"""What the proof asks of the machine."""

import sys


def require_sound_arithmetic() -> None:
    """Refuse to prove anything without gradual underflow."""
    # The library's upward rounding would then turn exp(-800) into exactly 0, which is a failure.
    if sys.float_info.min / 2 == 0:
        raise RuntimeError(
            "certify cannot round outward, because this process flushes very small numbers to "
            "zero. A library that was compiled with -ffast-math can switch that on when it is "
            "imported. Run certify in a process that does not import it."
        )
