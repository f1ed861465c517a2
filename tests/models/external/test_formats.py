"""Numbers that fit their fields, and the values that they stand for."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import convexrel as cr
from convexrel._models.external.formats import NumberFormat
from convexrel._models.external.rounding import InputRounding
from convexrel._models.external.template import Template

NAMES = ("a", "b")


def rounding(text, *ranges):
    made = InputRounding(Template(text, NAMES, "deck").fields, NAMES)
    if ranges:
        made.set_ranges(*np.array(ranges, dtype=float))
    return made


@pytest.mark.parametrize(
    ("value", "spec", "text"),
    [
        (1234567.89, "8p", "1234568."),
        (-1234567.89, "8p", "-1.235e6"),
        (0.00123456789, "8p", ".0012346"),
        (1.23456789e-5, "8p", "1.235e-5"),
        (1.23456789e-5, "8n", "1.2346-5"),
        (2.123456789e11, "8p", "21235.e7"),
        (2.123456789e11, "16n", "212345678900.000"),
        (9999999.6, "8p", "1.0000e7"),
        (0.0, "8p", "0.000000"),
    ],
)
def test_a_packed_number(value, spec, text):
    assert NumberFormat(spec).write(value).text == text


@given(st.floats(-1e90, 1e90).filter(lambda x: abs(x) > 1e-90), st.sampled_from([8, 10, 16]))
def test_a_packed_number_fills_its_columns_and_beats_any_format_that_fits(value, width):
    for kind in "pn":
        written = NumberFormat(f"{width}{kind}").write(value)
        assert len(written.text) == width
        assert "." in written.text
        assert float(re.sub(r"(?<=[\d.])([-+])", r"e\1", written.text)) == written.value
        others = [format(value, f"#.{digits}{form}") for digits in range(14) for form in "ef"]
        best = min(abs(float(text) - value) for text in others if len(text) <= width)
        assert abs(written.value - value) <= best + 1e-14 * abs(value)


@pytest.mark.parametrize(
    ("deck", "limit", "text"),
    [
        ("{{a:8.1f}}{{b:8.4f}}", np.inf, "1000000.100.0000"),
        ("{{a:8.3e}}|", np.inf, "1000000.|"),
        ("1,{{-a:10.4e}},2", np.inf, "1,-1000000.0,2"),
        ("1, {{-a:.14e}}", 20, "1, -1000000.00000000    "),
        ("1, -{{a:.14e}}", 20, "1, -1000000.00000000    "),
    ],
)
def test_a_number_that_outgrows_its_field_is_packed_into_it(deck, limit, text):
    with pytest.warns(UserWarning, match=r"a:.* in deck needs more than the \d+ characters"):
        assert Template(deck, NAMES, "deck", limit).render(np.array([1e6, 100])) == text


@pytest.mark.filterwarnings("error")
def test_a_width_that_states_no_column_is_only_padding():
    template = Template("{{a:1.3e}}, {{a:1.3e}} {{a:.17e}}", NAMES, "deck")
    assert template.render(np.array([1e6, 0])) == "1.000e+06, 1.000e+06 1.00000000000000000e+06"


def test_a_narrow_width_beside_a_comma_is_exceeded_aloud():
    with pytest.warns(UserWarning, match=r"a:6.1f.* is written whole.*LS-DYNA"):
        assert Template("1,{{a:6.1f}}", NAMES, "deck").render(np.array([1e6, 0])) == "1,1000000.0"


def test_a_number_that_cannot_fit_names_its_placeholder():
    with pytest.raises(cr.InputError, match=r"\{\{a:3.1f\}\} in deck: 1e\+06 cannot be written"):
        Template("{{a:3.1f}}", NAMES, "deck").render(np.array([1e6, 0]))


@pytest.mark.parametrize(
    ("deck", "written"),
    [
        ("{{a:.2f}} {{b}}", [1.23, 5.6789]),
        ("{{-1000*a:.0f}} {{b:.1e}}", [1.235, 5.7]),
        ("{{a:.3f}} {{a/2:.3f}} {{b:4p}}", [1.234, 5.68]),
        ("{{a^2:.1f}} {{1/b:.2f}}", [1.5**0.5, 1 / 0.18]),
        ("** {{a:.1f}}\n{{a:.3f}} {{b/2:.0f}} {{b:.2f}}", [1.235, 5.68]),
        ("{{a*b:.1f}}", [1.23456, 5.6789]),
    ],
)
def test_the_values_as_written(deck, written):
    assert rounding(deck).as_written(np.array([[1.23456, 5.6789]]))[0] == pytest.approx(
        written, rel=1e-13
    )


@given(st.floats(0.5, 2e3), st.floats(-2e3, 2e3))
def test_the_written_point_writes_the_same_deck_and_stays_put(a, b):
    deck = "{{3*sqrt(a):.3f}} {{0.3*b + 7:.2e}}"
    template, point = Template(deck, NAMES, "deck"), np.array([[a, b]])
    written = rounding(deck).as_written(point)
    assert template.render(written[0]) == template.render(point[0])
    assert rounding(deck).as_written(written) == pytest.approx(written, rel=1e-13)


def test_a_constant_in_a_formula_leaves_it_to_the_other_variable():
    made = rounding("{{a*b:.1f}}", [1, 4], [0.5, 4], [1.5, 4])
    assert made.as_written(np.array([[1.23456, 4]]))[0] == pytest.approx([4.9 / 4, 4])


@pytest.mark.parametrize(
    "deck",
    ["{{a:.2f}} {{b}}", "{{a}} {{a:.2e}} {{b}}", "{{a + b:.2f}}", "{{a:4p}} {{b}}", "{{a^2:.1f}}"],
)
def test_a_format_that_erases_a_range_is_refused(deck):
    with pytest.raises(cr.InputError, match=r"\}\} in deck rounds away the whole range of a"):
        rounding(deck, [4.005, 1], [4.003, 0], [4.007, 2])


@pytest.mark.parametrize("deck", ["** {{a:.1f}}\n{{a:.4f}}", "{{a:.4f}} {{a + b:.2f}}"])
def test_a_field_that_hardly_carries_a_variable_does_not_set_its_step(deck):
    made = rounding(deck, [4.005, 1], [4.003, 0], [4.007, 2])
    assert made.resolution(np.array([4.005, 1]))[0] == pytest.approx(1e-4)


@given(st.floats(1, 2), st.floats(3, 4))
def test_variables_that_share_fields_move_together_to_make_them_exact(a, b):
    deck, point = "{{a*b:.2f}} {{a*b^3/12:.2f}}", np.array([[a, b]])
    ((a, b),) = rounding(deck, [1.5, 3.5], [1, 3], [2, 4]).as_written(point)
    printed = Template(deck, NAMES, "deck").render(point[0]).split()
    assert [a * b, a * b**3 / 12] == pytest.approx(list(map(float, printed)), abs=1e-5)


def test_a_format_that_leaves_few_values_is_told():
    with pytest.warns(UserWarning, match=r"a:.2f\}\} in deck has only a few values"):
        rounding("{{a:.2f}}", [4, 1], [3.99, 1], [4.01, 1])
