"""Daily weather at a point, from the ERA5 archive of Open-Meteo."""

import os
import time
from functools import partial
from typing import Any

import pandas as pd

from wavecast_lib.errors import WavecastError
from wavecast_lib.records.services import downloads
from wavecast_lib.records.words import printable

ADDRESS = "https://archive-api.open-meteo.com/v1/archive"
ADDRESS_VARIABLE = "WAVECAST_WEATHER_URL"
SERVICE = "Open-Meteo"
SOURCE = "Open-Meteo (ERA5 reanalysis, CC BY 4.0)"
FIRST_DAY = pd.Timestamp("1940-01-01")
DAYS_A_REQUEST = 30 * 365  # the service weighs a request by its length, and limits each minute
PERIODS = {"hourly": 3600, "daily": 86_400}  # its counts start afresh after each, in UTC
VARIABLES = {
    "precipitation_sum": "precip_mm",
    "temperature_2m_min": "tmin_c",
    "temperature_2m_max": "tmax_c",
    "rain_sum": "rain_mm",
    "snowfall_sum": "snowfall_cm",
}


def _failure(cause: str, advice: str = "try later") -> WavecastError:
    return WavecastError(
        f"Open-Meteo {cause}, and nothing was kept; {advice}, or give a file of daily weather."
    )


def _refusal(reply: Any) -> WavecastError:
    """The service's own reason, and when to ask again."""
    try:
        reason = printable(str(reply.json()["reason"]), 300)
    except (ValueError, KeyError, TypeError):
        reason = "too many requests" if reply.status_code == 429 else ""
    cause = f"answered HTTP {reply.status_code}" + (f" ({reason})" if reason else "")
    if reply.status_code != 429:
        return _failure(cause, "try later" if reply.status_code >= 500 else "choose other dates")
    asked = reply.headers.get("Retry-After", "")
    wait = float(asked) if asked.isdecimal() else 0
    for word, seconds in PERIODS.items():
        if word in reason.lower():  # two minutes more, as it clears its counts only once a minute
            wait = max(wait, seconds - time.time() % seconds + 120)
    return _failure(cause, downloads.reach_limit(SERVICE, cause, wait))


def _request(place: dict, days: pd.DatetimeIndex) -> pd.DataFrame:
    """The weather of consecutive days. If the limit for a minute is reached, it waits once."""
    import httpx

    dates = days.strftime("%Y-%m-%d")
    query = place | {
        "start_date": dates[0],
        "end_date": dates[-1],
        "daily": ",".join(VARIABLES),
        "models": "era5",
    }
    address = os.environ.get(ADDRESS_VARIABLE) or ADDRESS
    ask = partial(httpx.get, address, params=query, timeout=httpx.Timeout(120, connect=5))
    try:
        reply = ask()
        if reply.status_code == 429 and "minutely" in reply.text.lower():
            wait = reply.headers.get("Retry-After", "")
            time.sleep(min(int(wait), 61) if wait.isdecimal() else 61)
            reply = ask()
    except (httpx.HTTPError, httpx.InvalidURL):
        raise _failure("could not be reached, or its reply broke off") from None
    if reply.status_code != 200:
        raise _refusal(reply)
    try:
        daily = pd.DataFrame(reply.json()["daily"]).set_index("time")
        return daily.loc[dates, list(VARIABLES)].astype(float).rename(columns=VARIABLES)
    except (ValueError, KeyError, TypeError):
        raise _failure("sent an incomplete reply") from None


def fetch(latitude: float, longitude: float, zone: str, days: pd.DatetimeIndex) -> pd.DataFrame:
    """A tidy table with a row for each of the days, which may lie in several stretches."""
    place = {"latitude": latitude, "longitude": longitude, "timezone": zone}
    tables = []
    stretch_ids = days - pd.to_timedelta(range(len(days)), "D")  # the same for consecutive days
    for stretch in days.groupby(stretch_ids).values():
        for n in range(0, len(stretch), DAYS_A_REQUEST):
            tables.append(_request(place, stretch[n : n + DAYS_A_REQUEST]))
    return pd.concat(tables).rename_axis("date").reset_index()
