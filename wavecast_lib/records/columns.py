"""Which table, which rows and which column hold the series, and in what unit."""

import re

from wavecast_lib.errors import WavecastError, unknown
from wavecast_lib.records import words
from wavecast_lib.records.cells import sample
from wavecast_lib.records.table import Table
from wavecast_lib.records.units import DEPTHS, Unit, parse_unit, units_in
from wavecast_lib.records.values import is_number, split_cell
from wavecast_lib.records.words import has, is_a, listed, plain

TIDY = ["flow_m3s", "flow_mm"]
# Parameter codes of the Water Survey of Canada; those of the USGS are among the words.
CODES = dict.fromkeys(["1", "6", "47"], "flow m3/s") | dict.fromkeys(["2", "3", "46"], "level")


def meaning(heading: str) -> str:
    """One of "label", "flow", "rain" and "other", or blank if the heading does not say."""
    units = units_in(heading)
    if has(words.LABEL, heading) or is_a(f"{words.GAUGE}|{words.PARAMETER}|{words.UNIT}", heading):
        return "label" if not units or has("cd|flag|code", heading) else "flow"
    if has(words.FLOW, heading) or any(u.time and u.amount not in DEPTHS for u in units):
        return "flow"
    if has(words.NOT_FLOW, heading) or re.search(r"[(\[](?:c?m|ft|°[CF])[)\]]", heading):
        return "other"
    if has(words.RAIN, heading):
        return "rain"
    return "other" if re.fullmatch(r"\d+ \d{5} \d{5}.*", plain(heading)) else ""


def numeric(table: Table) -> list[int]:
    """The columns that hold mostly numbers, apart from their gaps."""

    def holds_numbers(column: int) -> bool:
        texts = sample(table.distinct(column))
        return any(map(is_number, texts)) and sum(map(is_number, texts)) >= len(texts) / 4

    return [column for column in table.cells if holds_numbers(column)]


def _same(text: str, wanted: str) -> bool:
    """A gauge's number matches with or without its prefix and its leading zeros."""
    a, b = (re.sub(r"^(?:usgs )?0*(?=\d)", "", plain(name)) or name for name in (text, wanted))
    return a == b


def _named(table: Table, wanted: str) -> list[int]:
    exact = [n for n in table.cells if table.name(n) == wanted]
    named = exact or [n for n in table.cells if _same(table.name(n), wanted)]
    ending = [n for n in table.cells if table.name(n).endswith(f"_{wanted}")]  # 00060_00003
    return named or ending or [n for n in table.cells if wanted in (f"{n + 1}", f"column {n + 1}")]


def _gauge_columns(table: Table) -> list[int]:
    def unnamed(column: int) -> bool:  # text or a long number that stands before the date
        texts = table.distinct(column)
        repeated = len(texts) < len(table.cells) / 2 and column < table.anchor
        return repeated and all(re.fullmatch(r"\d{5,}|.*[A-Za-z].*", text) for text in texts)

    headless = not any(table.names.values())
    found = [n for n in table.cells if unnamed(n)] if headless else table.headed(words.GAUGE)
    return [n for n in found if len(table.distinct(n)) < max(2, len(table.cells))]  # no row numbers


def _holding(table: Table, wanted: str) -> tuple[int, str] | None:
    """The column and the text of a gauge or a parameter that the user asked for."""
    numbers = numeric(table)
    labels = [*_gauge_columns(table), *table.headed(words.PARAMETER)]
    for column in labels + [n for n in table.cells if n not in numbers]:
        for text in table.distinct(column)[:5000]:
            if _same(text, wanted):
                return column, text
    return None


def _knows(table: Table, wanted: str) -> bool:
    return bool(_same(table.sheet.name, wanted) or _named(table, wanted) or _holding(table, wanted))


def _title(table: Table) -> str:
    """What --column would pick this table by."""
    gauges = [text for column in _gauge_columns(table) for text in table.distinct(column)]
    return (table.sheet.name or [*gauges, *map(table.name, numeric(table)), ""][0]).strip()


def pick_table(tables: list[Table], column: str | None) -> tuple[Table, int | None]:
    """Apply --column, which names a sheet, a gauge, a column, or several with commas between."""
    wishes = [column] if column else []
    if column and not any(_knows(table, column) for table in tables):
        wishes = [wish.strip() for wish in column.split(",")]
    fitting, chosen = tables, None
    for wish in wishes:
        sheets = [table for table in fitting if _same(table.sheet.name, wish)]
        if not (found := sheets or [table for table in fitting if _knows(table, wish)]):
            names = [table.name(n) for table in fitting for n in numeric(table)]
            names += [
                t for table in fitting for n in _gauge_columns(table) for t in table.distinct(n)
            ]
            raise unknown(
                "column, gauge or sheet", wish, [*names, *filter(None, map(_title, tables))][:40]
            )
        fitting = found
    if len(fitting) > 1:
        raise WavecastError(
            f"it holds {len(fitting)} tables ({listed([_title(table) for table in fitting])}); pick"
            " one with --column."
        )
    table = fitting[0]
    if len(tables) > 1:
        table.notes.append(f"Of {len(tables)} tables, only {listed([_title(table)])} was read.")
    for wish in wishes:
        if _same(table.sheet.name, wish):
            continue
        named, rows = _named(table, wish), _holding(table, wish)
        if rows and not any(_same(table.name(n), wish) for n in named):
            table.keep(*rows)
        elif len(named) > 1:
            places = " or ".join(f"--column {n + 1}" for n in named)
            raise WavecastError(f"several columns are called {wish!r}; give {places}.")
        elif named:
            chosen = named[0]
    return table, chosen


def _decoded(code: str, canadian: bool) -> str:
    if canadian:
        return CODES.get(code, code)
    return code.zfill(5) if code.isdigit() else code  # a spreadsheet turns 00060 into 60


def pick_rows(table: Table) -> str:
    """Keep one gauge's rows of mean flow. Returns what columns of parameters say of them."""
    said = []
    for column in table.headed(words.PARAMETER):
        canadian = is_a("param|parameter parametre", table.names[column])
        texts = {
            text: _decoded(text.removesuffix(".0"), canadian) for text in table.distinct(column)
        }
        flows = [text for text in texts if meaning(texts[text]) == "flow"]
        means = [text for text in flows or texts if has(words.MEAN, texts[text])]
        if len(kept := means or flows or list(texts)) > 1:
            raise WavecastError(
                f"{table.name(column)} names several series ({listed(kept)}); pick one with --column."
            )
        for text in kept:
            table.keep(column, text)
            said.append(texts[text])
    for column in _gauge_columns(table):
        if len(gauges := table.distinct(column)) > 1:
            raise WavecastError(
                f"it holds {len(gauges)} gauges or series ({listed(gauges)}; the second from line"
                f" {table.cells.index[table.cells[column] == gauges[1]][0]}); pick one with --column."
            )
    return " ".join(said)


def _about(table: Table, said: str) -> str:
    """What the file as a whole is about, for a column with a heading such as "Value"."""
    if kind := meaning(said).replace("label", ""):
        return kind
    if re.search(r"\b(?!0000)\d{5}\b", said):  # some other code of the USGS
        return "other"
    # A line such as "Parameter: Rainfall" counts for more than the name of a river flow archive.
    for lines in ([line for line in table.around if has(words.SUBJECT, line)], table.around):
        rates = [unit for unit in units_in(" ".join(lines)) if unit.amount not in DEPTHS]
        text = re.sub(r"\b\w\w?\b", "", " ".join(lines))  # Q or P means nothing in prose
        if has(words.FLOW, text) or rates:
            return "flow"
        if has(words.RAIN, text):
            return "rain"
        if has(words.OTHER_SUBJECT, text):
            return "other"
    return ""


def _counts_rows(table: Table, column: int) -> bool:
    texts = list(table.cells[column][:50])
    counting = any(texts == [str(n + start) for n in range(len(texts))] for start in (0, 1))
    return counting and column < table.anchor


def pick_column(table: Table, said: str) -> int:
    """The one column that can be the flow or, if there is none, the rainfall."""
    skipped = _gauge_columns(table)
    columns = [n for n in numeric(table) if n not in skipped and not _counts_rows(table, n)]
    columns = [n for n in columns if any(text[0] != "-" for text in table.distinct(n))] or columns
    if table.spread is not None:
        columns = [n for n in columns if n == table.spread]
    kinds = {n: kind for n in columns if (kind := meaning(table.heading(n))) != "label"}
    extremes = f"{words.LOWEST}|{words.HIGHEST}"
    usual = [n for n in kinds if not has(extremes, f"{table.heading(n)} {said}")]
    flows, unnamed, rains = (
        [n for n in usual if kinds[n] == kind] for kind in ("flow", "", "rain")
    )
    if _about(table, said) == "other":
        unnamed = []
    if meaning(said) == "other":
        flows = []
    likely = flows or unnamed + rains
    means = [n for n in likely if has(words.MEAN, table.heading(n))]
    empty = [n for n in table.cells if n not in columns]
    empty = [
        n for n in empty if meaning(table.heading(n)) == "flow" or is_a(words.MEAN, table.name(n))
    ]
    if empty and not (flows or means) and table.spread is None:
        raise WavecastError(
            f"there are no numbers under {table.name(empty[0])!r}; pick another column with --column."
        )
    if not all(table.cells[n].equals(table.cells[likely[0]]) for n in likely[1:]):
        # Of a station's mean and its raw readings, or of a tidy file's two units, one is usual.
        names = [table.names[n] for n in likely]
        if set(names) in (set(TIDY), {"precip_mm", "rain_mm"}):
            return likely[names.index("flow_m3s" if "flow_m3s" in names else "precip_mm")]
        if len(means) == 1 and not flows:
            return means[0]
        raise WavecastError(
            f"{listed([table.name(n) for n in likely])} could each be the series; pick one with"
            " --column."
        )
    if likely:
        return likely[0]
    if not kinds:
        raise WavecastError("it has dates but no column of numbers; export it with the values.")
    code = re.escape(said.strip() or "\n")
    described = [line for line in table.around if re.search(rf"\b{code}\b", line)]
    subject = re.findall(rf"\b(?:{words.OTHER_SUBJECT})\b", plain(" ".join(table.around)))
    held = [" ".join(line.lstrip("# ").split()) for line in described if len(said) > 4] or [
        *([said] if said else []), *(subject[:1] if not said else []), *map(table.name, kinds)
    ]  # fmt: skip
    raise WavecastError(
        f"it holds {listed(held)}, but no mean discharge or rainfall; export the discharge, or name"
        " a column with --column to use it anyway."
    )


def passed_over(table: Table, chosen: int) -> list[str]:
    """The other columns that a reader might have taken for the series."""
    others = [n for n in numeric(table) if n != chosen and n not in _gauge_columns(table)]
    return [table.name(n) for n in others if meaning(table.heading(n)) in ("", "flow")]


def is_rain(table: Table, column: int, said: str) -> bool:
    return (meaning(table.heading(column)) or _about(table, said)) == "rain"


def stated_units(table: Table, column: int) -> set[Unit]:
    """The units in a column's heading, or beside its numbers."""
    cells = map(split_cell, sample(table.distinct(column)))
    beside = {cell[1] for cell in cells if cell and len(cell[1]) > 1}
    return units_in(" ; ".join([table.heading(column), *beside]))


def pick_unit(table: Table, column: int, said: str, given: str | None) -> Unit | None:
    """The column's own unit, else the one given, else the one that the rest of the file names."""
    kind, name = meaning(table.heading(column)), table.name(column)
    stated = stated_units(table, column)
    if not stated and kind in ("", "flow"):
        stated = units_in(
            " ; ".join([said, *(t for n in table.headed(words.UNIT) for t in table.distinct(n))])
        )
    if len(stated) > 1:
        raise WavecastError(
            f"{name!r} is in more than one unit ({listed(sorted(map(str, stated)))}); convert its"
            " values to one."
        )
    wanted = parse_unit(str(given)) if given else None
    if stated:
        own = stated.pop()
        if wanted and wanted != own and (wanted.amount != own.amount or wanted.time and own.time):
            raise WavecastError(
                f"{name!r} is in {own}, not {given}; leave out --unit, or correct the heading."
            )
        return wanted or own

    numbers = numeric(table)
    side = [t for n in table.cells if n not in numbers for t in table.distinct(n)[:20]]
    lines = [*table.around, *side, table.sheet.name] if kind != "other" else []
    if re.search(r"[(\[].*(?:\d|/|cfs)", table.heading(column)):
        lines = []  # the heading has a unit that we do not know, such as (1000 cfs)
    lines = [line for line in lines if has(words.UNIT, line) and units_in(line)] or lines
    rain = is_rain(table, column, said)
    found = {
        unit
        for line in lines
        for unit in units_in(re.sub(r"(?<!\S)[\d.,]+ ?[^\W\d]\S*", "", line))  # not "up to 50 cfs"
        # In prose a bare "mm" or "m3" is the unit only if it is marked as one.
        if (unit.time or has(words.UNIT, line) or re.search(rf"[(\[]{unit}[)\]]", line))
        and (unit.amount in DEPTHS if rain else not has(words.RAIN_WORD, line))
    }
    found = {unit for unit in found if unit.time} or found
    if wanted and found and wanted not in found:
        table.notes.append(f"The file mentions {min(found)}, but {wanted} was given and used.")
    if not wanted and len(found) > 1:
        raise WavecastError(
            f"it mentions several units ({listed(sorted(map(str, found)))}); give the one of"
            f" {name!r} with --unit."
        )
    return wanted or next(iter(found), None)
