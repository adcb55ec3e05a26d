"""An even pair for Liu et al. (2014): SVRs on past flows, and the same SVRs with components added.

The paper's components take the place of the flow, so a loss may only show what was left out. Here
both sides learn from the same origins and the same flows, and differ in the components alone.
"""

from typing import Any

import numpy as np
import pandas as pd

from wavecast_lib.evaluation import join
from wavecast_lib.evaluation.method import Leads, Method, Model
from wavecast_lib.evaluation.registry import register
from wavecast_lib.papers import dwt_svr
from wavecast_lib.papers.common import baselines_at
from wavecast_lib.papers.dwt_svr import Study
from wavecast_lib.records import Window


def _best_inputs(study: Study, tables: list[np.ndarray], lead: int) -> list[np.ndarray]:
    """The three tables of inputs whose SVRs do best in the validation years, the best first."""
    best = study.ensemble(study.fits(tables, lead), lead).members
    return [tables[i] for i in best]


def _pair(study: Study, lead: int) -> list[pd.DataFrame]:
    """The forecasts of the best SVR and of the ensemble, without components and with them."""
    offered = study.past_flows()
    for table in offered:
        table[: study.length - 1] = np.nan  # these origins have no components yet
    flows = _best_inputs(study, offered, lead)
    # The components are those of the setting that does best beside the best table of flows.
    widened = [np.c_[flows[0], study.inputs(setting, "causal")] for setting in study.settings]
    components = _best_inputs(study, widened, lead)[0][:, flows[0].shape[1] :]

    sides = {"lags": flows, "lags_dwt": [np.c_[table, components] for table in flows]}
    found = []
    for side, tables in sides.items():
        fits = study.fits(tables, lead)
        found.append(study.table(fits[0].test, lead, f"{side}_svr"))
        found.append(study.table(study.ensemble(fits, lead).test, lead, f"{side}_ensemble"))
    return found


def _forecast(window: Window, leads: Leads, seed: int = 0, **settings: Any) -> pd.DataFrame:
    """Run the four models and the baselines at each step that is asked for, at its leads and at 1.

    Every choice is made on the last quarter of the training years.
    """
    tables = []
    for study in dwt_svr.studies(window, leads, **settings):
        for lead in study.leads:
            tables += _pair(study, lead)
        tables.append(baselines_at(study.window, study.leads))
    return join(tables)


METHOD = Method(
    "svr_pair",
    "the SVRs on the same inputs",
    models=(
        Model("lags_dwt_svr", "the SVR of flows and components", "paper", "lags_svr", main=False),
        Model(
            "lags_dwt_ensemble", "the ensemble of flows and components", "paper", "lags_ensemble"
        ),
        Model("lags_svr", "the SVR of flows"),
        Model("lags_ensemble", "the ensemble of flows"),
    ),
    leads=dwt_svr.METHOD.leads,
    needs=dwt_svr.METHOD.needs,
    forecast=_forecast,
    about="Liu et al.'s SVR and ensemble on the latest flows, with their causal components and without.",
    cites=("liu2014",),
    published=lambda window: _forecast(window, {"month": [1, 2], "day": [1]}),
    aside=True,
)
register(METHOD)
