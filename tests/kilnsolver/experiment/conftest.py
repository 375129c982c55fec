from dataclasses import replace

import pytest

from kilnsolver import Options, load_plant
from kilnsolver.experiment import comparison
from kilnsolver.experiment.design import Experiment
from tests.examples import EXAMPLES


@pytest.fixture(scope="session")
def tiny():
    return load_plant(EXAMPLES / "tiny")


@pytest.fixture
def experiment(tiny):
    options = Options(objective="paper", generations=5, paper={"population": 4})
    return Experiment(tiny, tiny.firings[0], comparison.contenders(options, 0), lists=3, repeats=2)


@pytest.fixture
def with_options(experiment):
    def with_options(**changes):
        options = experiment.options.model_copy(update=changes)
        return replace(experiment, contenders=comparison.contenders(options, 0))

    return with_options
