"""What a column's header says: its name, its unit and its likely role."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from tdmckp_core.parsing.units import MONEY_UNIT, TIME_UNITS, is_unit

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

# Whole headers, the surest first.
_HEADERS: dict[Role, str] = {
    "name": "name|project name|name of project|name of the project|project title|project|projects|title|"
    "initiative|proposal|projektname|projekt|projet|nom|proyecto|nombre|progetto|projeto|bezeichnung|"
    "massnahme|vorhaben|intitule|プロジェクト|案件名|candidate|option|item|scheme|measure|asset",
    "cost": "cost|costs|total cost|project cost|capex|capital cost|investment|initial investment|outlay|"
    "capital|kosten|investition|cout|investissement|coste|costo|inversion|custo|investimento|investering|"
    "koszt|費用|コスト|投資額|budget|price|spend|amount",
    "duration": "duration|project duration|dauer|duree|duracion|durata|duracao|期間|build time|lead time|"
    "implementation time|implementation period|construction time|construction period|"
    "time to complete|time|months|weeks|days|years|quarters",
    "mandatory": "mandatory|must do|must have|must|compulsory|obligatory|required|committed|pflicht",
    "requires": "requires|prerequisites|prerequisite|depends on|dependencies|dependency|predecessors|"
    "predecessor|needs|voraussetzung",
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
_RATIO = re.compile(
    r"\b(?:m?irr|roi|roce|roic|roe|arr|bcr|pi|wacc|cagr|rate|ratio|pay ?back|break ?even|index|"
    r"percent|percentage|pct|probability|likelihood|average|per(?! (?:year|annum|month))|return on|"
    r"benefit cost|rendite|amortisation)(?![a-z])"
)
_RATIO_OR_AMOUNT = re.compile(r"\b(?:margin|yield)\b")
_NPV = r"npv\d*|net present value|kapitalwert"
_DISCOUNT_RATE = re.compile(
    r"\d[\d.,]* ?%(?: (?:wacc|(?:discount )?rate))?|(?:wacc|discount rate) ?\d[\d.,]* ?%", re.IGNORECASE
)
_GAINS = r"reduction|reduced|avoided|avoidance|saved|savings?|abated|abatement|mitigation|mitigated"
# Words within a header, in the order in which they are tried.
_WORDS: dict[Role, str] = {
    "note": "id|code|date|notes?|comments?|owner|cent(?:er|re)|type|category|rank|ranking",
    "mandatory": "^(?:is )?mandatory",
    "requires": "pre ?requisites?|predecessors?|depends on|dependent on",
    "input": "annual|yearly|monthly|per|cash ?flows?|cf|life|lifetime|operating|running|opex|sunk",
    "maximize": f"{_NPV}|{_GAINS}|benefits?|profit|revenues?|nutzen|"
    "risk (?:adjusted|weighted) (?:value|return|payoff)|strategic|appreciation|jobs",
    "minimize": "risks?|risiko|risque|riesgo|emissions?|co2e?|carbon|downtime|disruption",
    "cost": "costs?|capex|investment|outlay|capital|expenditure",
    "duration": "duration",
    "name": "name",
}
_WEAK_BENEFIT = re.compile(r"\b(?:value|score|payoff|return|impact|fit)\b")
_UNIT = re.compile(
    rf"(?P<name>.+?) ?(?:\((?P<a>[^()]*)\)|\[(?P<b>[^\[\]]*)\]|"
    rf"(?:,? (?:in|en|em) |[ ,_] ?)(?P<c>{MONEY_UNIT}|(?<![\d] )%)|"
    rf",? (?:in|en|em) (?P<d>(?i:{TIME_UNITS})))[ :*]*"
)
_WIDE_BRACKETS = str.maketrans("（）［］【】", "()[][]")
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
        return names_ratio(self.name, self.unit)

    @property
    def is_money(self) -> bool:
        """Whether a unit that is given for the whole table is meant for this column."""
        return self.role == "cost" or self.period is not None or bool(re.search(_NPV, bare_words(self.name)))

    @property
    def is_vague(self) -> bool:
        """Whether it takes its meaning from the header above it, as Score does from Risk."""
        return bool(_VAGUE.fullmatch(bare_words(self.name)) or _WEAK_BENEFIT.fullmatch(bare_words(self.name)))

    @property
    def period(self) -> int | None:
        """The year, where this looks like one of a row of yearly cash flows."""
        match = _PERIOD.fullmatch(bare_words(self.name)) or _PERIOD.fullmatch(bare_words(self.text))
        return int(match[1]) if match else None


@lru_cache(maxsize=4096)
def read_header(text: str) -> Header:
    text = " ".join(text[:300].replace("\u200b", "").replace("\ufeff", "").split())
    narrow = text.translate(_WIDE_BRACKETS)
    match = _UNIT.fullmatch(narrow)
    name = (text[: match.end("name")] if match else text).rstrip(" :*") or text
    unit = next((part.strip() for part in match.groups()[1:] if part), "") if match else ""
    if not match and (inner := re.search(rf"[(\[]({MONEY_UNIT})[)\]]", narrow)):
        unit = inner[1]
    folded = bare_words(name)
    if folded in _RANKED:
        role, rank = _RANKED[folded]
        return Header(text, name, unit, role, rank + LOOSE + 1 if _VAGUE.fullmatch(folded) else rank)
    if names_ratio(name, unit):
        return Header(text, name, unit, "input")
    found = next((role for role, words in _WORDS.items() if re.search(rf"\b(?:{words})\b", folded)), None)
    return Header(text, name, unit, found or ("maximize" if _WEAK_BENEFIT.search(folded) else None))


def bare_words(text: str) -> str:
    """A text without case, accents and punctuation, for looking up in lists of words."""
    bare = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text.casefold()))
    return " ".join(re.sub(r"[\W_]", " ", unicodedata.normalize("NFC", bare)).split())


def header_score(texts: Iterable[str]) -> int:
    """How many different roles these cells suggest."""
    return len({read_header(text).role for text in texts if len(text) < 80} - {None})


def names_ratio(name: str, unit: str = "") -> bool:
    """Whether adding up what has this name over a plan would mean nothing."""
    if re.search(_NPV, bare_words(name)):
        name, unit = (_DISCOUNT_RATE.sub("", text) for text in (name, unit))
    divides = re.search(r"/(?! ?(?:y|yr|year|a|month)\b)", name) is not None
    is_share = _RATIO_OR_AMOUNT.search(bare_words(name)) is not None and not is_unit(unit)
    return "%" in name + unit or divides or is_share or _RATIO.search(bare_words(name)) is not None


def ratio_warning(name: str) -> str:
    return (
        f'"{name}" looks like a rate, a ratio or a payback time. Criteria are added up over a plan, '
        "and such a sum means nothing. Use NPV instead."
    )
