"""Links from a chapter's prose to the glossary, where each term first appears."""

import re
from functools import cache

from wavecast_lib.errors import WavecastError, unknown
from wavecast_lib.paths import ROOT

# These have an everyday sense too, so they are linked only in *italics*, or by MyST's role.
EVERYDAY = {
    "approximation", "block", "detail", "extension", "lead", "level", "period", "power", "skill",
    "step", "window",
}  # fmt: skip
TERM_ROLE = re.compile(r"\{term\}`(?P<text>[^`<]+?)(?:\s*<(?P<term>[^`>]+)>)?`")
NOT_PROSE = (
    r"```(?:\{bibliography\}|\w*\n)[\s\S]*?```|^```.*|^:\w+:.*|^#.*|`[^`]+`"  # code and headings
    r"|\$\$[\s\S]*?\$\$|\$[^$]+\$|<!--[\s\S]*?-->|<[^>\n]+>|\[[^\]]+\]\([^)]+\)"  # maths and links
    r"|\[\^[\w-]+\]"  # a footnote's label
)

Entry = tuple[tuple[str, ...], str]  # the terms that share a definition, and the definition


@cache
def entries() -> dict[str, Entry]:
    """Each term of book/glossary.md, in lower case, with its entry."""
    text = (ROOT / "book" / "glossary.md").read_text(encoding="utf-8").partition("{glossary}")[2]
    found: dict[str, Entry] = {}
    for heads, definition in re.findall(r"^((?:\w.*\n)+)((?:  .*\n)+)", text, re.MULTILINE):
        terms = tuple(heads.splitlines())
        found |= {term.lower(): (terms, " ".join(definition.split())) for term in terms}
    return found


def _term(words: str) -> str:
    """The glossary's term for words that may be plural, or broken across lines."""
    words = " ".join(words.lower().split())
    for term in (words, words.removesuffix("s"), re.sub("ies$", "y", words)):
        if term in entries():
            return term
    raise unknown("glossary term", words, entries())


def entry_of(words: str) -> Entry:
    """The glossary's entry for a term."""
    return entries()[_term(words)]


@cache
def _pattern() -> re.Pattern[str]:
    """Matches a `term` role, anything that is not prose, or else the `words` of a term."""
    forms = []
    for term in sorted(entries(), key=len, reverse=True):
        spaced = r"\s+".join(re.escape(word) for word in term.split())
        form = re.sub(r"y$", "(?:y|ies)", spaced) + "s?"
        forms.append(rf"(?<=\*){form}(?=\*)" if term in EVERYDAY else form)
    words = rf"(?<![\w-])(?P<words>{'|'.join(forms)})(?![\w-])"
    return re.compile(f"{TERM_ROLE.pattern}|{NOT_PROSE}|{words}", re.MULTILINE | re.IGNORECASE)


def link_terms(markdown: str, seen: set[str]) -> str:
    """Give MyST's `term` role to each term that is not in `seen`, and add it there."""

    def link(found: re.Match[str]) -> str:
        words = found["words"] or found["text"]
        if not words:
            return found[0]
        try:
            term = _term(found["term"] or words)
        except WavecastError:  # the translator will name this flaw
            return found[0]
        if found["words"] and term in seen:
            return words
        seen.add(term)
        spellings, _ = entries()[term]
        spelt = next(each for each in spellings if each.lower() == term)
        return f"{{term}}`{' '.join(words.split())} <{spelt}>`"

    return _pattern().sub(link, markdown)
