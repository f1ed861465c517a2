"""Where no proof is possible, certify says so."""

import ctypes
import platform

import pytest

import convexrel as cr

X = cr.Interval("x", 0, 1)


@pytest.mark.skipif(
    (platform.machine(), platform.libc_ver()[0]) != ("x86_64", "glibc"),
    reason="sets the processor's flags through glibc's layout for x86-64",
)
def test_a_process_that_flushes_to_zero_is_refused():
    libm, environment = ctypes.CDLL("libm.so.6"), (ctypes.c_uint32 * 8)()
    libm.fegetenv(environment)
    flush_to_zero = 0x8000
    libm.fesetenv((ctypes.c_uint32 * 8)(*environment[:7], environment[7] | flush_to_zero))
    try:
        with pytest.raises(RuntimeError, match="flushes"):
            cr.certify("exp(-x)", X)  # which would seem to fail from x = 708 on
    finally:
        libm.fesetenv(environment)
