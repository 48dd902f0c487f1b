"""Years as headers and options give them: FY27, 2027/28, Cost year 1, 2027-2031."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from tdmckp_core.errors import Mistake, ProblemError

_FISCAL = r"(?<![^\W\d_])(?:s?fye?|cy|gj|hj)[ .-]?['’]?"
_DATED = re.compile(
    rf"(?:{_FISCAL})?(?<![\d$€£])(?P<long>(?:19[89]|20\d)\d)"
    rf"(?:-\d\d-\d\d| ?[-–/] ?(?P<next>\d\d|\d{{4}}))?(?!\d)|"
    rf"(?:{_FISCAL}|(?<![\d/–-])(?=[2-9]\d[-–]\d\d|[1-9]\d/\d\d)|(?<!\w)['’](?=[2-9]))"
    r"(?P<short>[1-9]\d)(?: ?[-–/] ?(?P<then>\d\d))?(?![\d/])",
    re.IGNORECASE,
)
_YEAR = "year|yr|jahr|ann[ée]e|a[ñn]o|anno|jaar|år|rok|vuosi|год|period[eo]?|période"
_NUMBERED = re.compile(
    rf"(?<![^\W\d_])(?:{_YEAR}|y|t|an|fy|(?P<flow>n?cf|cash ?flows?))[ .#=]{{0,3}}(?P<a>\d\d?)(?![\d%])|"
    rf"(?<!\d)(?P<b>\d\d?)(?:(?:st|nd|rd|th|\.) ?(?:{_YEAR})\b|年目)|^(?P<c>\d\d?)$",
    re.IGNORECASE,
)
_LATER = (
    r"\b(?:beyond|after|thereafter|onwards?|later|future|subsequent|remaining|out ?years?|post|to complete|"
    r"ff|ab|nach|folgejahre|apr[eè]s)\b|\d ?\+|>"
)
_EARLIER = r"\b(?:before|prior|pre|previous|through|thru|until|up to|to date|bis|vor|vorjahre|avant)\b|<"
LATER_YEARS = re.compile(_LATER, re.IGNORECASE)
OUTSIDE_YEARS = re.compile(f"{_LATER}|{_EARLIER}", re.IGNORECASE)
"""Marks what is spent before or after the years that have columns of their own."""
_MONTH = (
    "jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|"
    "aug(?:ust)?|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?"
)
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_PART_OF_YEAR = re.compile(rf"(?<![a-z])(?:[qhs][1-4]|quarter|qtr|{_MONTH})(?![a-z])", re.IGNORECASE)
_QUARTER = re.compile(r"(?<![a-z])(?:[qh]|(?:quarter|qtr|half) ?)[1-4](?!\d)|(?<!\d)[1-4]q", re.IGNORECASE)
_NAMED_MONTH = re.compile(
    rf"(?<![a-z])(?:\d\d?[-. ]+)?(?P<month>{_MONTH})(?: ?[-–] ?(?:{_MONTH}))?"
    r"[-.,/ '’]*(?:\d\d?, )?(?P<year>(?:20)?\d\d)(?!\d)",
    re.IGNORECASE,
)
_YEAR_FIRST = re.compile(
    r"(?<!\d)(?P<year>20\d\d)(?:[-/.M]|(?=\d\d$))(?P<month>0\d|1[0-2]|\d(?=[-/.]))(?:[-/.]\d\d?)?(?!\d)"
)
_YEAR_LAST = re.compile(
    r"(?<![\d/])(?:(\d\d?)[-/.])?0?(\d\d?)[-/.](20\d\d|(?<=/\d\d/)\d\d|(?<=/\d/)\d\d)(?!\d)"
)
_SPLIT_YEAR = re.compile(r"\d{4}[-/]\d\d")
_SPAN = re.compile(
    r"(?<!\d)(\d{4}|\d\d?)(?:/\d\d)? ?(?:[-–]|to|bis) ?(?:fy ?)?(\d{4}|\d\d?)(?!\d)", re.IGNORECASE
)
_YEAR_END = re.compile(
    rf"\b(?:\d\d[- ])?(?P<month>{_MONTH})[- '’]{{0,2}}(?:20)?(?P<year>[2-9]\d)\b", re.IGNORECASE
)
_FROM_N = re.compile(r"(?<![\w/])N(?: ?\+ ?(?P<years>\d\d?)\b|(?![\w°/.]| ?[-–−+]))", re.IGNORECASE)
_FILLER = re.compile(
    rf"\b(?:{_YEAR}|years|fiscal|financial|calendar|in|for|by|of|en|im|[a-z]|年度?)\b|[\W_]", re.IGNORECASE
)
_PRICE_LEVEL = re.compile(
    r"(?:fy ?)?[\d/]{2,7} (?:prices|money|terms|dollars)\b|(?:preisstand|real|constant|valeur) \d{4}",
    re.IGNORECASE,
)
_COUNTS = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
_ORDINALS = ("first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth")
_IN_WORDS = {f"year {word}": number for number, word in enumerate(_COUNTS)} | {
    f"{word} year": number for number, word in enumerate(_ORDINALS, 1)
}
_SPELT = re.compile(rf"\b(?:{'|'.join(_IN_WORDS)})\b|^(?:now|today|initial)$", re.IGNORECASE | re.ASCII)
_FIRST_DATED = 1900


@dataclass(frozen=True)
class Period:
    number: int
    """2027 for FY27 and for 2027/28; 1 for Year 1."""
    label: str
    """The part of the text that names it."""
    subject: str = ""
    """The text's other words, such as Capex."""
    part: str = ""
    """The quarter or month, where it is for just that."""

    @property
    def is_dated(self) -> bool:
        """Year 1 moves with a project's start; 2027 does not."""
        return self.number >= _FIRST_DATED

    def label_after(self, years: int) -> str:
        """FY31 two years on is FY33, and 2027/28 is 2029/30."""

        def moved(digits: re.Match[str]) -> str:
            return str((int(digits[0]) + years) % 10 ** len(digits[0])).zfill(len(digits[0]))

        return re.sub(r"\d+", moved, self.label)


@dataclass(frozen=True)
class Month:
    year: int
    month: int
    subject: str = ""


def read_period(text: str) -> Period | None:
    """None for a text that names no year, several years, or a part of one."""
    text = _PRICE_LEVEL.sub(" ", text.replace("_", " ")).strip()
    text = _SPELT.sub(lambda words: f"Year {_IN_WORDS.get(words[0].lower(), 0)}", text)
    matches = list(_DATED.finditer(text)) or list(_NUMBERED.finditer(text))
    if len(matches) != 1 or OUTSIDE_YEARS.search(text) or _PART_OF_YEAR.search(text):
        return None
    match, parts = matches[0], matches[0].groupdict()
    rest = f"{text[: match.start()]} {parts.get('flow') or ''} {text[match.end() :]}"
    subject = _subject(rest)
    if match.re is _NUMBERED:
        is_span = re.match(r" ?(?:[-–]|to) ?\d", text[match.end() :])
        return None if is_span else Period(int(parts["a"] or parts["b"] or parts["c"]), match[0], subject)
    year = int(parts["long"] or f"20{parts['short']}")
    if (second := parts["next"] or parts["then"]) and int(second) % 100 != (year + 1) % 100:
        return None
    return Period(year, re.sub(r"(?<=\d{4})-\d\d-\d\d", "", match[0]), subject)


def read_quarter(text: str) -> Period | None:
    """A quarter, a half or a month under its year's label. With no year, its label is blank."""
    is_month = re.search(rf"{_FISCAL}\d", text, re.IGNORECASE) or not _NAMED_MONTH.search(text)
    if not (match := _QUARTER.search(text) or (is_month and _PART_OF_YEAR.search(text))):
        return None
    rest = f"{text[: match.start()]} {text[match.end() :]}".strip(" -/")
    period = read_period(re.sub(r"^['’]?(?=[2-9]\d$)", "20", rest))
    if period is None and (re.search(r"\d", rest) or match[0][0] in "hH"):
        return None
    return replace(period or Period(1, "", _subject(rest)), part=match[0].upper())


def read_months(texts: Iterable[str]) -> list[dict[str, Month]]:
    """The month of each text that has a date: with days first and with months first, as far as each fits."""
    readings: list[dict[str, Month]] = [{}, {}]
    for text in texts:
        if _SPLIT_YEAR.fullmatch(text) and read_period(text):
            continue
        if match := _NAMED_MONTH.search(text):
            months = [_MONTHS.index(match["month"][:3].lower()) + 1] * 2
        elif match := _YEAR_FIRST.search(text):
            months = [int(match["month"])] * 2
        elif match := _YEAR_LAST.search(text):
            months = [int(match[2]), int(match[1] if match[1] and "." not in match[0] else match[2])]
        else:
            continue
        year = 2000 + int(match.groupdict().get("year") or match[3]) % 100
        for reading, month in zip(readings, months, strict=True):
            reading[text] = Month(year, month, _subject(text.replace(match[0], " ")))
    fitting = [reading for reading in readings if all(1 <= m.month <= 12 for m in reading.values())]
    return fitting[:1] if readings[0] == readings[1] else fitting


def year_in(text: str) -> Period | None:
    """The year that a cell names: alone, with a quarter, or in a date."""
    if month := next((reading[text] for reading in read_months([text]) if reading), None):
        return None if month.subject else Period(month.year, str(month.year))
    period = read_period(text) or read_quarter(text)
    return period if period and period.label and not period.subject else None


def years_spanned(text: str, *, is_dated: bool) -> range:
    """Those of a header such as FY29-32 or Years 3-5. Empty for any other."""
    if not (match := _SPAN.search(text)) or read_period(text):
        return range(0)
    first, last = (2000 + int(end) % 100 if is_dated else int(end) for end in match.groups())
    return range(first, last + 1)


def _subject(rest: str) -> str:
    return " ".join(_FILLER.sub(" ", rest).split())


def with_plain_years(headers: Mapping[int, str]) -> dict[int, str]:
    """The headers that name a year only beside others: N, N+1 as Year 0, Year 1, and Mar-27 as FY27."""
    plain: dict[int, str] = {}
    counted = {key: match for key, text in headers.items() if (match := _FROM_N.search(text))}
    if any(match["years"] for match in counted.values()):
        plain |= {key: _FROM_N.sub(f"Year {m['years'] or 0}", m.string) for key, m in counted.items()}
    ends = {key: match for key, text in headers.items() if (match := _YEAR_END.search(text))}
    months, years = {m["month"][:3].lower() for m in ends.values()}, {int(m["year"]) for m in ends.values()}
    if len(months) == 1 and 1 < len(years) == max(years) - min(years) + 1:
        plain |= {key: _YEAR_END.sub(r"FY\g<year>", match.string) for key, match in ends.items()}
    return plain


def mentions_year(text: str) -> bool:
    """Also several, as FY30-34 and Years 3-5 do, or a part of one."""
    return bool(
        _DATED.search(text) or _NUMBERED.search(re.sub(r"(?i)(?<=year)s|(?<=yr)s|(?<=jahr)e", "", text))
    )


def read_span(text: str) -> tuple[Period | None, int]:
    """The first period, if it is named, and their number, from a text such as 5 or FY27-FY31."""
    text = text.strip()
    if re.fullmatch(r"[0-9]{1,3}", text) and int(text):
        return None, int(text)
    for dash in re.finditer(r"[-–]|\.\.| to ", text[:60]):
        first, last = read_period(text[: dash.start()]), read_period(text[dash.end() :])
        if first and last and not first.subject and not last.subject:
            # In 2027-31 the century is left out.
            end = last.number + first.number // 100 * 100 * (first.is_dated and not last.is_dated)
            if first.is_dated and first.number <= end:
                return first, end - first.number + 1
            if first.is_dated:
                remedy = f"Write the first year first: {last.label}-{first.label}."
                raise ProblemError(Mistake(f'"{text}" runs backwards.', remedy))
            if first.number == 1 and not last.is_dated and end:
                return None, end
    cause = f'"{text}" is neither a number of years nor a first and a last year.'
    raise ProblemError(Mistake(cause, "Write it like 5, 2027-2031 or FY27-FY31."))
