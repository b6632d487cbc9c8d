import warnings

import pytest

import vnaformats as vf


@pytest.fixture(autouse=True)
def _without_remarks():
    """These tests are about numbers. The tests of the five laws hold the warnings."""
    with warnings.catch_warnings():
        for category in (vf.ConformanceWarning, vf.LossWarning, vf.NoticeWarning):
            warnings.simplefilter("ignore", category)
        yield
