from concurrent.futures import ThreadPoolExecutor

import highspy
import numpy as np
import pytest

from kilnsolver import Options, load_plant
from kilnsolver.firing.search.setup import prepare
from kilnsolver.highs import SolverError, Status, minimise, new_highs, run, set_options
from tests.examples import EXAMPLES

WORKSHOP = load_plant(EXAMPLES / "workshop")


def our_bound():
    return prepare(WORKSHOP, WORKSHOP.firings[0], Options(generations=1)).bound


def the_callers_optimum():
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("threads", 2)
    highs.maximize(highs.addVariable(0, 7))
    return highs.getObjectiveValue()


def on_a_new_thread(*solves):
    with ThreadPoolExecutor(1) as thread:
        return [thread.submit(solve).result() for solve in solves]


def test_our_solves_and_the_callers_own_leave_each_other_alone():
    (bound,) = on_a_new_thread(our_bound)
    assert on_a_new_thread(the_callers_optimum, our_bound) == [7, bound]
    assert on_a_new_thread(our_bound, the_callers_optimum) == [bound, 7]


def model(limit, value=2.0):
    highs, first = new_highs(), np.array([0])
    minimise(highs, np.array([-1.0]), (first, first, np.array([value])), row_upper=np.array([limit]))
    return highs


def test_an_answer_is_returned_and_a_refusal_is_raised():
    assert (run(model(6)), run(model(-6))) == (Status.kOptimal, Status.kInfeasible)
    with pytest.raises(SolverError, match="refused the option no_such"):
        new_highs(no_such=1)
    with pytest.raises(SolverError, match="refused the model"):
        model(6, value=np.inf)
    unreadable = model(6)
    set_options(unreadable, read_basis_file="/dev/null/none")
    with pytest.raises(SolverError, match="broke down"):
        run(unreadable)
