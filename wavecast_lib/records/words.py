"""What the words in a file's headings mean, in the languages of the agencies."""

import re
import unicodedata

# Headings that are matched whole.
DATE = (
    r"(?:\w+ )?(?:date|datum|fecha|datetime|timestamp)(?: .*)?|data|time(?: utc)?|tm|zeit(?:punkt)?"
    r"|dato|dv dt|yyyy ?mm ?dd|(?:dd mm|mm dd) yy(?:yy)?|日期"
)
YEAR = r"(?:year|yr|yyyy|yy|jahr|ano|anno|annee|an|rok)(?: nu)?|年"
MONTH = r"(?:month|mo|mon|mnth|mm|monat|mes|mese|mois)(?: nu)?|月"
DAY = r"(?:day|dy|dd|tag|dia|giorno|jour)(?: nu)?|日"
DAY_OF_YEAR = r"doy|yday|day of (?:the )?year|julian(?: day)?"
TEN_DAY = r"dekad[e]?|decade|ten day|旬"
EDITED = r".*(?:modified|updated?|created|retrieved).*"  # a date, but not that of the value
CLOCK = r"time|hour|hr|hh|hh mm(?: ss)?|minute|uhrzeit|zeit|heure|hora|tz cd|time ?zone"
GAUGE = (
    r"id|(?:\w+ )?(?:site|station|gauge|gage|location)(?: ?(?:no|nr|id|number|code|name))?|staid"
    r"|stn|river|messstelle|pegel|estacion|estacao(?:codigo)?|series|ts id|time series id"
)
PARAMETER = r"(?:param|parameter|variable|statistic|stat)(?: (?:cd|code|id|name|parametre))?"
UNIT = r"units?(?: of measure)?|einheit|unite|unidad|unidade"

# Words that are looked for anywhere in a heading. Five digits are a code of the USGS.
FLOW = (
    r"\w*flows?|discharges?|runoff|q|q ?(?:obs|mean|m3s|mm|cfs|max|min|\d)|\w*abfluss|durchfluss"
    r"|debits?|caudal|vazao|vazoes|portata|afvoer|przeplyw|00060|流量"
)
RAIN_WORD = r"precip\w*|prcp|rain|rainfall|niederschlag|pluie|lluvia|chuva|pioggia|00045"
RAIN = rf"{RAIN_WORD}|prec|ppt|pr|p|rr"
SUBJECT = r"parameter|variable|content|exportzeitreihe"  # opens a line that says what a file holds
OTHER_SUBJECT = r"water levels?|ga[u]?ge height|stage|wasserstand|\w*temperature?"
TEMPERATURE = r"\w*temp(?:erat\w*)?|t|tmin|tmax|tmean|tavg|tn|tx|tas\w*|00010|00020"
NOT_FLOW = (
    rf"{TEMPERATURE}|level|stage|height|elevation|wasserstand|niveau|hauteur|nivel|cota|00065"
    r"|snow\w*|snwd|pet|evap\w*|velocity|sediment|conductance|turbidity"
)
LABEL = (
    r"cd|q?code|flags?|sym|symbol\w*|qual\w*|grade|status|approval|remarks?|comments?|type|index"
    r"|lat|latitude|lon|longitude|area|doy|water year|wy|count|percent|qa qc"
)
MEAN = r"mean|average|avg|mittel\w*|moyen\w*|medi[ao]|00003|value|valeur|valor|wert"
LOWEST = r"min|minim\w*|[qt]min|tasmin|tn|low|00002"
HIGHEST = r"max|maxim\w*|[qt]max|tasmax|tx|high|peak|00001"

MONTHS = [
    "jan january januar janner janv janvier ene enero janeiro gen gennaio",
    "feb february februar fev fevr fevrier febrero fevereiro febbraio",
    "mar march marz mrz mars marzo marco",
    "apr april avr avril abr abril aprile",
    "may mai mayo maio mag maggio",
    "jun june juni juin junio junho giu giugno",
    "jul july juli juil juillet julio julho lug luglio",
    "aug august aou aout ago agosto",
    "sep sept september septembre septiembre set setembro settembre",
    "oct october okt oktober octobre octubre out outubro ott ottobre",
    "nov november novembre noviembre novembro",
    "dec december dez dezember decembre dic diciembre dezembro dicembre",
]
MONTH_NUMBER = {name: n for n, names in enumerate(MONTHS, 1) for name in names.split()}


def folded(text: str) -> str:
    """In lower case, without accents or superscripts."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def plain(text: str) -> str:
    """Only the words, so that "Débit_Moyen" and "debit moyen" are the same."""
    return " ".join(re.findall(r"[^\W_]+", folded(text)))


def is_a(pattern: str, text: str) -> bool:
    return bool(re.fullmatch(pattern, plain(text[:200])))


def has(pattern: str, text: str) -> bool:
    return bool(re.search(rf"\b(?:{pattern})\b", plain(text)))


def printable(text: str, most: int = 80) -> str:
    """Text from a file, fit for one line of a message."""
    return "".join(letter if letter.isprintable() else " " for letter in text[:most])


def listed(texts: list[str], most: int = 6) -> str:
    shown = ", ".join(repr(printable(text)) for text in texts[:most])
    return shown + (f" and {len(texts) - most:,} more" if len(texts) > most else "")
