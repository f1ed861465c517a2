"""Inputs, objectives and results after a pickle or a deep copy."""

import copy
import dataclasses
import pickle

import pytest
from scipy import stats

import convexrel as cr

BOX = cr.Interval(["R", "S"], center=[100, 40], radius=[6, 2])


def pickled(value):
    return pickle.loads(pickle.dumps(value))


@pytest.mark.parametrize("duplicate", [pickled, copy.deepcopy])
def test_a_copy_of_a_set_cannot_be_changed(duplicate):
    for array in duplicate(BOX).center, duplicate(BOX).radius:
        with pytest.raises(ValueError, match="read-only"):
            array[0] = 1


def test_scipys_normal_keeps_its_parameters():
    inputs = pickled(cr.Random({"x": stats.Normal(mu=1, sigma=2)}))
    assert inputs.to_physical([2]) == pytest.approx([5])


def test_a_distribution_is_restored_or_refused():
    inputs = cr.Random({"x": stats.truncate(stats.Normal(mu=1, sigma=2), -3, 5)})
    try:
        assert pickled(inputs).to_physical([0]) == pytest.approx([1])
    except cr.InputError as error:
        assert "scipy changed the distribution of 'x'" in str(error)  # noqa: PT017


def test_a_penalty_objective_can_be_sent_to_a_worker():
    objective = pickled(cr.PenaltyObjective(cr.Series("R - 2*S", "R - S"), BOX, penalty=100))
    assert objective([-1, 1, 1]) == pytest.approx(1 + 100 * (10 / 20) ** 2)
    assert objective.calls == 2


def test_a_result_equals_its_copy_although_it_holds_nan():
    index = cr.reliability_index("R - 2*S", BOX, method="bucher")
    normal = cr.Random({"x": cr.Normal(3, 1)})
    table = cr.compare("R - 2*S", BOX, methods="bucher", seeds=1)
    for result in index, table, cr.failure_probability(lambda x: x, normal, method="form"):
        assert pickled(result) == result
        assert dataclasses.replace(result, calls=0) != result
    assert pickled(index.history) == index.history
    assert index.history[0] != index.history[1]
