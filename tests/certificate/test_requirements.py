"""certify needs no compiled library, and says so where no proof is possible."""

import ctypes
import math
import platform
import subprocess
import sys

import pytest

import convexrel as cr

X = cr.Interval("x", 0, 1)
PROOF = """
import convexrel as cr
proof = cr.certify("3 - exp(x)", cr.Interval("x", 0, 1))
print(proof.lower, proof.upper)
"""


def test_a_proof_without_crivals_compiled_part(tmp_path):
    (tmp_path / "ival.py").write_text("import ctypes\nctypes.CDLL('absent-library')")
    script = tmp_path / "proof.py"  # beside which that module hides the real one
    script.write_text(PROOF)
    lower, upper = map(float, subprocess.check_output([sys.executable, script]).split())
    assert lower <= math.log(3) <= upper <= lower * (1 + 1e-4)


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
