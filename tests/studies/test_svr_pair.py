import numpy as np
import pytest

from wavecast_lib import evaluation
from wavecast_lib.papers import dwt_svr
from wavecast_lib.studies import svr_pair


@pytest.fixture
def window(delaware, window_of):
    return window_of(delaware["1980":"2004"], dwt_svr.NEEDS)


def test_the_two_sides_differ_by_the_components_alone(window, monkeypatch):
    asked, fits = [], dwt_svr.Study.fits
    monkeypatch.setattr(
        dwt_svr.Study, "fits", lambda *given: asked.append(given[1]) or fits(*given)
    )
    months = window.by_month()
    svr_pair.METHOD.forecast(months, {"month": [1]}, wavelets=["db5"])
    study = dwt_svr.Study(months, [1], wavelets=["db5"])
    offered = [study.inputs(setting, "causal") for setting in study.settings]
    for flows, both in zip(*asked[-2:], strict=True):
        kept, added = np.hsplit(both, [flows.shape[1]])
        np.testing.assert_array_equal(kept, flows)
        assert any(np.array_equal(added, each, equal_nan=True) for each in offered)
        np.testing.assert_array_equal(np.isnan(flows).any(axis=1), np.isnan(both).any(axis=1))


@pytest.mark.parametrize(("step", "years"), [("month", 8), ("day", 1)])
def test_the_pair_passes_the_audit(window, step, years):
    short = (window.by_month() if step == "month" else window).shortened(years, 12)
    cuts = [short.series.index[short.n_train + 3]]
    report = evaluation.audit_window(
        lambda w: svr_pair.METHOD.forecast(w, {step: [1]}, wavelets=["db5"]), short, cuts
    )
    assert report.passed and {m.label for m in svr_pair.METHOD.models} <= set(report.table.model)
