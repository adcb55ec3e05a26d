"""What readers call each paper, model, variant and metric. Code and CSV files keep the code names.

A name is written as it stands in a sentence. A label drops its "the" and gains a capital.
"""

import re
from itertools import permutations

from wavecast_lib.evaluation import registry
from wavecast_lib.evaluation.method import PART

MODELS = {  # beside those that the methods declare
    "persistence": "persistence",
    "climatology": "climatology",
    "damped_anomaly": "damped persistence",
}

VARIANTS = {
    "aggregate=ten_day": "from ten-day forecasts",
    "blend=trees": "averaged with trees",
    "block=6": "six-month blocks",
    "block=12": "twelve-month blocks",
    "choice=test": "chosen on the test years",
    "choice=training": "chosen on the training years",
    "decomposition=past": "past decomposed",
    "decomposition=too_far": "one step too far",
    "decomposition=whole": "whole record decomposed",
    "depths=mean": "mean of five depths",
    "ends=forecast": "forecast extension",
    "ends=mirror": "mirror extension",
    "ends=wave": "wave extension",
    "extension=asym": "antisymmetric extension",
    "extension=asymw": "whole-point antisymmetric extension",
    "extension=sp0": "constant extension",
    "extension=sym": "symmetric extension",
    "extension=symw": "whole-point symmetric extension",
    "inputs=sum": "components summed",
    "inputs=with_flow": "with the present flow",
    "lags=3": "three lags",
    "lags=12": "twelve lags",
    "lags=chosen": "lags chosen",
    "lags=averaged": "lags chosen and averaged",
    "rain=later": "rain dated a day later",
    "scale=fitted": "rescaled",
    "season=yes": "told the season",
    "series=daily": "from daily flow",
    "series=ten_day": "from ten-day flow",
    "series=monthly": "from monthly flow",
    "decomposition=apart": "training and test years apart",
    "leads=direct": "a fit for each lead",
    "learner=lstm": "LSTM",
    "levels=10": "ten levels",
    "networks=1": "one network",
    "point=mean": "mean of its quantiles",
    "p=1;q=1": "order (1,d,1)",
    "sifting=thorough": "thorough sifting",
    "sinusoid=detail": "sinusoid fitted to the detail",
    "training=once": "early months decomposed once",
    "variance=constant": "constant variance",
    "variance=figarch": "FIGARCH variance",
    "window=all": "whole past decomposed",
    "weather=rain": "from rain alone",
}

METRICS = {
    "nse": "NSE",
    "rmse": "RMSE",
    "mae": "MAE",
    "mape": "MAPE",
    "kge": "KGE",
    "log_nse": "NSE of logarithms",
    "pbias": "bias (%)",
    "aic": "AIC",
    "r2": "R²",
    "nrmse": "normalised RMSE",
    "nrmse_range": "RMSE over the range",
    "theil_u": "Theil's U",
    "skill": "skill score",
    "skill_lower": "the skill score's lower limit",
    "skill_upper": "the skill score's upper limit",
    "skill_high": "skill at high flow",
    "skill_low": "skill at low flow",
    "dm_statistic": "the Diebold–Mariano statistic",
    "dm_p": "the Diebold–Mariano p-value",
    "mcs_p": "the p-value in the confidence set",
    "chance_p": "the p-value",
    "roc_area": "ROC area",
    "low_bias": "bias at low flow",
    "low_hit_rate": "droughts foreseen",
    "low_false_alarm_rate": "false alarms of drought",
} | {
    f"{metric}_{level}{flows}": f"{metric} of the {level}% interval{where}"
    for metric in ("coverage", "width")
    for level in (80, 95)
    for flows, where in [("", ""), ("_high", " at high flow"), ("_low", " at low flow")]
}


def titles() -> dict[str, str]:
    """Every code name, with what readers call it."""
    declared = {label: model.title for label, model in registry.MODELS.items() if model.title}
    for own, other in permutations(registry.declared(), 2):  # as `bench` labels a pipeline's others
        declared[f"{own.label};{PART}{other.label}"] = other.title
    return MODELS | declared | VARIANTS | METRICS | {"ten_day": "ten days"}


def _code() -> re.Pattern[str]:
    """A code stands alone between commas or lines, or after "against": "ensemble, 1 month"."""
    codes = "|".join(map(re.escape, sorted(titles(), key=len, reverse=True)))
    return re.compile(rf"(?:^|(?<=, )|(?<=[;\n])|(?<=against ))({codes})(?:(;)|(?=[,\n]|$))")


def phrase(code: object) -> str:
    """As in a sentence: "the neural network". Text that is no code name stays as it is."""
    return _code().sub(lambda found: titles()[found[1]] + (", " if found[2] else ""), str(code))


def called(label: str) -> str:
    """As a sentence's subject: "standalone ARIMA (from daily flow)" for "arima;series=daily"."""
    model, _, variant = label.partition(";")
    if not variant:
        return phrase(model)
    return titles().get(label) or f"{phrase(model)} ({phrase(variant.removeprefix(PART))})"


def name(code: object) -> str:
    """As a label: "Neural network", or "Wavelet ARMA, hindsight" for "dwt_arma, hindsight"."""
    text = phrase(code)
    if not _code().match(str(code)):
        return text
    text = text.removeprefix("the ")
    return text if text.startswith("p-") else text[0].upper() + text[1:]
