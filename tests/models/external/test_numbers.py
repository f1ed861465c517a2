import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import convexrel as cr
from convexrel._models.external.outputs.entries import reader_for
from convexrel._models.external.outputs.printed import read_numbers
from convexrel._models.external.rounding import InputRounding
from convexrel._models.external.template import Template

finite = st.floats(-1e300, 1e300, allow_subnormal=False)


def read_number(text):
    return tuple(np.ravel(read_numbers([text])))


@pytest.mark.parametrize(
    ("text", "value", "error"),
    [
        ("1.500D-03", 1.5e-3, 5e-7),
        ("1.5D-03", 1.5e-3, 0),
        ("1.5-103", 1.5e-103, 0),
        ("-0.1500+103", -1.5e102, 5e98),
        (" -2.913418E-02 ", -0.02913418, 5e-9),
        ("235", 235, 0.5),
        (".0291", 0.0291, 5e-5),
        ("0.000000E+00", 0, 0),
    ],
)
def test_a_printed_number_and_its_error(text, value, error):
    assert read_number(text) == (value, error)


@pytest.mark.parametrize("text", ["", "1,5", "1.5-3", "1e999", "inf", "1_0", "1.5 2.5", "1.5E"])
def test_other_text_is_a_failed_call(text):
    with pytest.raises(cr.FailedCall):
        read_number(text)


def test_numbers_of_several_shapes_keep_their_order():
    values, errors = read_numbers(["1.25E+01", "-3.50", "2.50E-01", "1.50-103", "7.75"])
    assert values.tolist() == [12.5, -3.5, 0.25, 1.5e-103, 7.75]
    assert errors.tolist() == [0.05, 0.005, 0.0005, 5e-106, 0.005]


@given(finite, st.integers(2, 14))
def test_the_error_bounds_the_rounding(number, decimals):
    value, error = read_number(f"{number:.{decimals}E}")
    assert abs(value - number) <= error * 1.0001 + abs(number) * 3e-16


@pytest.mark.parametrize(
    ("content", "pattern", "value"),
    [
        (b"D = 1.5D-03\n", r"D = ([-+.\dE]+)", 1.5e-3),
        (b"D = 1.5-103\n", r"D = ([.\d]+)", 1.5e-103),
        (b"D = 1.5E+03\n", r"D = ([.\d]+)", 1.5e3),
        (b"D = 1.5-103.25\n", r"D = ([.\d]+)", 1.5),
        (b"1.2502.500\n", r"^(.{5})", 1.25),
        (b"D = 1\r\nD = 2\r\n", r"^D = (\d)$", 2),
        (b"20\xb0C D = 4\n", r"D = (.*)", 4),
        ("D = 5\r\n".encode("utf-16"), r"D = (.*)", 5),
    ],
)
@pytest.mark.filterwarnings("ignore:.*looks like an exponent")
def test_a_pattern_reads_the_whole_of_the_last_number(tmp_path, content, pattern, value):
    (tmp_path / "out").write_bytes(content)
    assert reader_for("D", ("out", pattern, "last"))(tmp_path).argument() == value


@given(finite)
def test_the_default_format_fits_a_field_of_calculix(number):
    template, point = Template("{{x}}", ("x",), "deck"), np.array([number])
    text = template.render(point)
    assert len(text) <= 20
    assert (
        abs(float(text) - number)
        <= 0.51 * InputRounding(template.fields, ("x",)).resolution(point)[0]
    )


def test_all_but_the_placeholders_is_kept(tmp_path):
    (tmp_path / "deck").write_bytes(
        b"** 20\xb0C\r\n{ {{ \xcf\x83 :5.1f}} } {{1 2} {3}} {{2*a^2:g}}\r\n"
    )
    text = Template.read(tmp_path / "deck", ("σ", "a")).render(np.array([1.26, 3.0]))
    assert text.encode("utf-8", "surrogateescape") == b"** 20\xb0C\r\n{   1.3 } {{1 2} {3}} 18\r\n"


def test_a_template_in_utf16_is_refused(tmp_path):
    (tmp_path / "deck").write_text("{{x}}", "utf-16")
    with pytest.raises(cr.InputError, match="UTF-16"):
        Template.read(tmp_path / "deck", ("x",))


def test_a_placeholder_without_a_value_is_a_failed_call():
    with pytest.raises(cr.FailedCall, match=r"\{\{sqrt\(x\)\}\} in deck is nan"):
        Template("{{sqrt(x)}}", ("x",), "deck").render(np.array([-1.0]))


def test_the_resolution_is_the_last_digit_in_the_deck():
    text = "{{a:.3e}} {{b:8.2f}} {{b}} {{c:.4g}} {{4*d:.1f}}"
    template = Template(text, tuple("abcde"), "deck")
    steps = InputRounding(template.fields, tuple("abcde")).resolution(
        np.array([2.1e11, 5, 0.031, 7, 1])
    )
    assert steps == pytest.approx([1e8, 0.01, 1e-5, 0.025, 0], rel=1e-12)
