"""Weather for a record."""

from wavecast_lib.records.record import Record


def with_weather(record: Record, weather: str | None = None) -> Record:
    return record
