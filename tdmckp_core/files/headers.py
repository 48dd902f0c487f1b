"""What a column's header says: its name, its unit and its likely role."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from tdmckp_core.files.numbers import CURRENCY, POWERS

Role = Literal[
    "name",
    "cost",
    "duration",
    "maximize",
    "minimize",
    "cost_minimized",
    "mandatory",
    "requires",
    "excludes",
    "max_runs",
    "earliest_start",
    "deadline",
    "input",
    "note",
    "skip",
]
RULES: tuple[Role, ...] = ("mandatory", "requires", "excludes", "max_runs", "earliest_start", "deadline")
SINGLE_ROLES: tuple[Role, ...] = ("name", "duration", *RULES)
"""One column at most has each of these, and the model calls it by the role's name."""
COST_ROLES: tuple[Role, ...] = ("cost", "cost_minimized")
SENSES: dict[Role, Literal["max", "min"]] = {"maximize": "max", "minimize": "min", "cost_minimized": "min"}
TIME_UNITS = r"(?:day|week|month|quarter|year|hour|period|wk|mo|mth|yr|hr)s?"

# Whole headers, the surest first.
_HEADERS: dict[Role, str] = {
    "name": "name|project name|name of project|project title|project|projects|title|initiative|proposal|"
    "projektname|projekt|projet|nom|proyecto|nombre|progetto|projeto|bezeichnung|プロジェクト|案件名|"
    "candidate|option|item|scheme|measure|asset",
    "cost": "cost|costs|total cost|project cost|capex|capital cost|investment|initial investment|outlay|"
    "capital|kosten|investition|cout|coste|costo|custo|費用|コスト|budget|price|spend|amount",
    "duration": "duration|project duration|dauer|duree|duracion|durata|duracao|期間|build time|lead time|"
    "time|months|weeks|days|years|quarters",
    "mandatory": "mandatory|must do|must have|must|compulsory|obligatory|required|committed|pflicht",
    "requires": "requires|prerequisites|prerequisite|depends on|dependencies|dependency|predecessors|"
    "predecessor|needs",
    "excludes": "excludes|exclusions|mutually exclusive with|mutually exclusive|exclusive with|"
    "conflicts with|incompatible with",
    "max_runs": "max runs|maximum runs|max repeats",
    "earliest_start": "earliest start|earliest|not before|available from",
    "deadline": "deadline|latest finish|finish by",
    "note": "id|no|nr|ref|code|wbs|project id|project no|project number|project code|notes|note|comments|"
    "comment|description|owner|sponsor|status|category|department|cost center|cost centre|year|date",
}
_RANKED = {h: (role, rank) for role, text in _HEADERS.items() for rank, h in enumerate(text.split("|"))}
LOOSE = 100
"""The rank of a guess from one word of a longer header."""
_VAGUE = re.compile(f"candidate|option|item|scheme|measure|asset|budget|price|spend|amount|time|{TIME_UNITS}")
_KNOWN_UNIT = re.compile(
    rf"{TIME_UNITS}|%|[km]?t ?(?:co[2₂]e?)?|tonnes|tons|kg|[kmg]wh?|fte|points|pts|h|km|m[23²³]",
    re.IGNORECASE,
)
_RATIO = re.compile(
    r"\b(?:m?irr|roi|roce|roic|roe|arr|bcr|pi|wacc|cagr|rate|ratio|yield|margin|pay ?back|break ?even|index|"
    r"percent|percentage|pct|probability|likelihood|average|per(?! (?:year|annum|month))|return on|"
    r"benefit cost|rendite|amortisation)\b"
)
_GAINS = r"reduction|reduced|avoided|avoidance|saved|savings?|abated|abatement|mitigation|mitigated"
# Words within a header, in the order in which they are tried.
_WORDS: dict[Role, str] = {
    "note": "id|code|date|notes?|comments?|owner|cent(?:er|re)|type|category|rank|ranking",
    "input": "annual|yearly|monthly|per|cash ?flows?|cf|life|lifetime|operating|running|opex|sunk",
    "maximize": f"npv|net present value|kapitalwert|{_GAINS}|benefits?|profit|revenues?|nutzen|"
    "strategic|appreciation|jobs",
    "minimize": "risks?|risiko|risque|riesgo|emissions?|co2e?|carbon|downtime|disruption",
    "cost": "costs?|capex|investment|outlay|capital|expenditure",
    "duration": "duration",
    "name": "name",
}
_WEAK_BENEFIT = re.compile(r"\b(?:value|score|payoff|return|impact|fit)\b")
_UNIT = re.compile(
    rf"(?P<name>.+?) ?(?:\((?P<a>[^()]*)\)|\[(?P<b>[^\[\]]*)\]|"
    rf"(?:,? in |[ ,_] ?)(?P<c>[kKmM]?(?:{CURRENCY}) ?(?:[kKmM]|bn|'?000s?)?|%)|"
    rf",? in (?P<d>{TIME_UNITS}|thousands|millions))[ :*]*"
)
_PERIOD = re.compile(r"(?:(?:net )?cash ?flows? ?|n?cf ?)?(?:(?:year|yr|y|fy|jahr) ?)?(\d{1,2}|20\d\d)")


@dataclass(frozen=True)
class Header:
    text: str
    name: str
    """The text without its unit."""
    unit: str
    role: Role | None
    rank: int = LOOSE
    """Among headers that suggest the same role, the lowest is the surest."""

    @property
    def is_ratio(self) -> bool:
        """Whether adding this column up over a plan would mean nothing."""
        return _is_ratio(self.name, self.unit)

    @property
    def period(self) -> int | None:
        """The year, where this looks like one of a row of yearly cash flows."""
        match = _PERIOD.fullmatch(fold(self.name)) or _PERIOD.fullmatch(fold(self.text))
        return int(match[1]) if match else None


@lru_cache(maxsize=4096)
def read_header(text: str) -> Header:
    text = " ".join(text[:300].replace("\u200b", "").replace("\ufeff", "").split())
    match = _UNIT.fullmatch(text)
    name = (match["name"] if match else text).rstrip(" :*") or text
    unit = next((part.strip() for part in match.groups()[1:] if part), "") if match else ""
    folded = fold(name)
    if folded in _RANKED:
        role, rank = _RANKED[folded]
        return Header(text, name, unit, role, rank + LOOSE + 1 if _VAGUE.fullmatch(folded) else rank)
    if _is_ratio(name, unit):
        return Header(text, name, unit, "input")
    found = next((role for role, words in _WORDS.items() if re.search(rf"\b(?:{words})\b", folded)), None)
    return Header(text, name, unit, found or ("maximize" if _WEAK_BENEFIT.search(folded) else None))


def fold(text: str) -> str:
    """A header without case, accents and punctuation."""
    bare = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text.casefold()))
    return " ".join(re.sub(r"[\W_]", " ", unicodedata.normalize("NFC", bare)).split())


def header_score(texts: Iterable[str]) -> int:
    """How many different roles these cells suggest."""
    return len({read_header(text).role for text in texts if len(text) < 80} - {None})


def is_unit(text: str) -> bool:
    """Unlike "1-5" or "base case", which also stand in brackets."""
    return bool(_KNOWN_UNIT.fullmatch(text) or re.search(CURRENCY, text) or unit_power(text))


def unit_power(unit: str) -> int:
    """3 for a unit such as $k or €'000, 6 for $M, and 0 for one with no scale."""
    bare = re.sub(CURRENCY, " ", unit)
    if bare == unit and unit.strip() in ("m", "mm", "b"):
        return 0
    if re.search(r"(?<![\d,.])(?:1[,.]?)?000s?\b", bare) or unit in ("TEUR", "T€"):
        return 3
    return next((POWERS[word] for word in fold(bare).split() if word in POWERS), 0)


def _is_ratio(name: str, unit: str) -> bool:
    divides = re.search(r"/(?! ?(?:y|yr|year|a|month)\b)", name) is not None
    return "%" in name + unit or divides or _RATIO.search(fold(name)) is not None
