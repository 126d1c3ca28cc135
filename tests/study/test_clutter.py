import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from perio_dash.study.reading.questions import Doubt
from tests.helpers import read
from tests.study.cluttered import LAYOUTS, cluttered, mouths


def readings_of(files):
    return read(files).readings.drop(columns="replicate").to_numpy().tolist()


@pytest.mark.parametrize("layout", LAYOUTS)
@given(seed=st.integers(0, 2**32))
@pytest.mark.thorough
def test_clutter_gives_the_same_study_or_a_question(layout, seed):
    rng = np.random.default_rng(seed)
    readings = mouths(rng)
    try:
        assert readings_of(cluttered(readings, layout, rng)) == readings.to_numpy().tolist()
    except Doubt as doubt:
        assert doubt.question.answers and all(answer.flags in str(doubt) for answer in doubt.question.answers)


@pytest.mark.parametrize("layout", LAYOUTS)
@settings(max_examples=8)
@given(seed=st.integers(0, 2**32))
def test_without_clutter_there_is_no_question(layout, seed):
    rng = np.random.default_rng(seed)
    readings = mouths(rng)
    assert readings_of(cluttered(readings, layout, rng, clutter=0)) == readings.to_numpy().tolist()
