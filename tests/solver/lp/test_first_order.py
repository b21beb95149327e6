import numpy as np
import pytest
from longhaul.schemas.errors import LonghaulError
from longhaul.solver import Deadline
from longhaul.solver.lp.column_generation import ColumnGeneration
from longhaul.solver.lp.first_order import EPOCH, Stride, improve
from longhaul.solver.model.prepared import PreparedProblem
from longhaul.solver.model.subproblem import Subproblem
from longhaul.solver.runtime.highs import HighsLp, highspy
from longhaul.tasks.arrays.case_arrays import build_problem
from small_cases import ADDITIONS, FEATURES, small_case


def master(name):
    tables, settings = small_case(0, **(FEATURES | ADDITIONS)[name])
    lp = ColumnGeneration(Subproblem(PreparedProblem.of(build_problem(tables.__getitem__, settings))))
    for _ in range(10):
        lp.rough_round()
    return lp.subproblem.matrix(lp.strings, 1000 * lp.unit), lp.unit


@pytest.mark.parametrize("name", ["elapsed", "hangars", "max_changes", "consistency", "cancelled_itineraries"])
@pytest.mark.parametrize("spare_row", [False, True])
def test_it_reaches_the_optimum_that_highs_finds(name, spare_row):
    matrix, unit = master(name)
    exact = HighsLp(matrix.written_out(), unit, "simplex", Deadline()).solve().objective
    values, duals = np.zeros(len(matrix.cost)), np.zeros(len(matrix.rhs))
    for _ in range(5):
        values, duals = improve(matrix, values, duals, Stride(40 * EPOCH, 5 * unit, spare_row))
    assert matrix.cost @ values + duals @ matrix.residual(values) == pytest.approx(exact, abs=1e-3 * unit)
    assert (matrix.lower <= values).all()


def test_a_failure_in_highs_is_not_called_an_exhausted_search(monkeypatch):
    matrix, unit = master("elapsed")
    monkeypatch.setattr(HighsLp, "_run", lambda _: highspy.HighsModelStatus.kMemoryLimit)
    with pytest.raises(LonghaulError, match=r"(?i)memory"):
        HighsLp(matrix.written_out(), unit, "dual", Deadline()).solve_in_integers(0, 0, 0, 1, lambda *_: None)
