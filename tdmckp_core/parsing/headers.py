"""What a column's header says: its name, its unit and its likely role."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from tdmckp_core.parsing.periods import Period, read_period
from tdmckp_core.parsing.units import MONEY_UNIT, TIME_UNITS, is_unit, money_unit

Role = Literal[
    "name",
    "cost",
    "spending",
    "cost_part",
    "spent",
    "duration",
    "maximize",
    "minimize",
    "cost_minimized",
    "range",
    "mandatory",
    "requires",
    "excludes",
    "exclusive_group",
    "max_runs",
    "earliest_start",
    "latest_start",
    "deadline",
    "lag",
    "adopted",
    "official_rank",
    "input",
    "note",
    "skip",
]
TIME_RULES: tuple[Role, ...] = ("earliest_start", "latest_start", "deadline", "lag")
RULES: tuple[Role, ...] = ("mandatory", "requires", "excludes", "max_runs", *TIME_RULES)
SINGLE_ROLES: tuple[Role, ...] = ("name", "duration", *RULES)
"""One column at most has each of these, and the model calls it by the role's name."""
COST_ROLES: tuple[Role, ...] = ("cost", "cost_minimized")
MONEY_ROLES: tuple[Role, ...] = (*COST_ROLES, "spending", "cost_part", "spent")
SENSES: dict[Role, Literal["max", "min"]] = {"maximize": "max", "minimize": "min", "cost_minimized": "min"}

# Whole headers, the surest first.
_HEADERS: dict[Role, str] = {
    "name": "name|project name|name of project|name of the project|project title|project|projects|title|"
    "initiative|proposal|projektname|projekt|projet|nom|proyecto|nombre|progetto|projeto|bezeichnung|"
    "massnahme|vorhaben|intitule|プロジェクト|案件名|事業名|项目名称|nazwa zadania|nazwa|intervento|hanke|"
    "candidate|option|item|scheme|measure|asset",
    "cost": "cost|costs|total cost|project cost|capex|capital cost|investment|initial investment|outlay|"
    "capital|kosten|investition|cout|investissement|coste|costo|inversion|custo|investimento|investering|"
    "koszt|費用|コスト|投資額|budget|price|spend|amount",
    "duration": "duration|project duration|dauer|duree|duracion|durata|duracao|期間|build time|lead time|"
    "implementation time|implementation period|construction time|construction period|"
    "time to complete|time|months|weeks|days|years|quarters",
    "mandatory": "mandatory|must do|must have|must|compulsory|obligatory|required|committed|pflicht|"
    "muss|verpflichtend|obligatorisch|obligatoire|obligatorio|obbligatorio|obrigatorio|verplicht|must fund|"
    "statutory|legally required|required by law|mandated|non discretionary|pflichtprojekt|"
    "pflichtaufgabe|mandatory discretionary|mandatory or discretionary|"
    "mandatory optional|mandatory or optional|必須",
    "requires": "requires|prerequisites|prerequisite|depends on|dependencies|dependency|predecessors|"
    "predecessor|needs|voraussetzung|voraussetzungen|abhangig von|vorganger|prerequis|depend de|"
    "depende de|requiere|prerrequisito|contingent on|after",
    "excludes": "excludes|exclusions|mutually exclusive with|mutually exclusive|exclusive with|"
    "conflicts with|incompatible with|alternative to|competes with|instead of|not with|"
    "schliesst aus|exclut|excluye",
    "exclusive_group": "either or|one of|only one of|only one|xor|choose one|choose one of|"
    "pick one|pick one of|at most one|"
    "alternatives|alternativen|alternativgruppe|variantengruppe|ausschlussgruppe|ausschluss|mutex|"
    "uitsluitingsgroep|排他グループ|互斥组|max one per group|one per group",
    "max_runs": "max runs|maximum runs|max repeats",
    "earliest_start": "earliest start|earliest|not before|available from|fruhester start",
    "latest_start": "latest start|start by|must start by|spatester start",
    "lag": "lag|time lag|lag time|minimum lag",
    "deadline": "deadline|latest finish|finish by|must finish by|complete by",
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
    r"benefit (?:to )?cost|divided by|cost effective\w*|value for money|"
    r"(?:score|npv|value) (?:to|over) cost|"
    r"cost of capital|rendite|amortisation)(?![a-z])"
)
_RANK = re.compile(
    r"\b(?:ranks?|ranking|ranked|rang|rangfolge|(?:priority|merit|preference) order|order of \w+|position|"
    r"1 (?:is |being )?(?:the )?(?:best|highest|top|first|most))\b"
)
_SCORE = re.compile(r"\b(?:score|priority|tier|rating)\b")
_RATIO_OR_AMOUNT = re.compile(r"\b(?:margin|yield)\b")
_NPV = r"npv\d*|net present value|kapitalwert|barwert|^(?:van|vpl|vpn|ncw)$|val\w+ actu[ae]l\w* net\w+"
_DISCOUNT_RATE = re.compile(
    r"\d[\d.,]* ?%(?: (?:wacc|(?:discount )?rate))?|(?:wacc|discount rate) ?\d[\d.,]* ?%", re.IGNORECASE
)
_GAINS = r"reduction|reduced|avoided|avoidance|saved|savings?|abated|abatement|mitigation|mitigated"
BEARS_ON_NPV = (
    "salvage|residual|terminal|scrap|(?:re)?sale|disposal|(?:end|final|closing|exit) value|restwert|opex|"
    "(?:operating|running) costs?"
)
EXCLUSIVE = r"(?:exclu\w+|esclu\w+|exklusiv\w*|alternati\w+|variant\w*|mutex|either or)"
GROUP = r"groups?|sets?|family|cluster|gruppe|groupe|grupo|gruppo|groep"
COST_WORDS = (
    r"costs?|capex|investments?|outlays?|capital|expenditures?|\w*kosten|investition\w*|ausgaben|couts?|"
    "investissements?|depenses|costes?|costos?|inversion|custos?"
)
TOTAL_WORDS = (
    "totals?|sub ?totals?|sum|summe|zwischensumme|gesamt|gesamtsumme|insgesamt|totale|totaal|suma|somme|"
    "sous total|subtotaal|subtotale|razem|ogołem|celkem|osszesen|yhteensa|summa|totalt|i alt|toplam|"
    "всего|합계|總計|итого|合計|小計|合计|总计"
)
SAYS_TOTAL = re.compile(rf"\b(?:{TOTAL_WORDS})\b")
# Words within a header, in the order in which they are tried.
_WORDS: dict[Role, str] = {
    "exclusive_group": rf"(?:{EXCLUSIVE}|options?|choice|me) (?:\w+ )?(?:{GROUP})|"
    rf"(?:alt|excl|xor|conflicts?|incompatib\w+) (?:{GROUP})|(?:{GROUP}) (?:\w+ )?{EXCLUSIVE}",
    "note": "id|code|(?<!to )date|notes?|comments?|owner|cent(?:er|re)|type|category",
    "mandatory": "^(?:is )?mandatory|^must (?:be )?(?:do|done|fund|funded)",
    "earliest_start": "earliest (?:start|year)|no earlier than",
    "latest_start": "latest start|start no later than",
    "deadline": "deadline",
    "requires": "pre ?requisites?|predecessors?|depends on|dependent on",
    "input": "annual|yearly|monthly|per|cash ?flows?|cf|life|lifetime|operating|running|opex|sunk|"
    "(?:of|if) (?:not|no|doing nothing|inaction|deferral|deferred|delay|failure)|"
    "(?:unit|maintenance|cumulative|delay|deferral) costs?",
    "maximize": f"{_NPV}|{_GAINS}|benefits?|profit|revenues?|nutzen|nutzwert|benefices?|beneficios?|"
    "einsparung\\w*|economies|ahorros?|"
    "risk (?:adjusted|weighted) (?:value|return|payoff)|strategic|appreciation|jobs",
    "minimize": "risks?(?! (?:allowance|provision|contingency|reserve|budget|pot))|"
    "risiko|risque|riesgo|emissions?|co2e?|carbon|downtime|disruption",
    "cost": COST_WORDS,
    "duration": "duration",
    "name": "name",
}
_DIRECTION = re.compile(
    r"\b(?:(?P<more>high(?:er)?|more|larger|bigger|5|10|100)|low(?:er)?|less|smaller|fewer) (?:is |the )?"
    r"(?:(?P<good>better|good|best)|worse|bad|worst)\b"
)
_WEAK_BENEFIT = re.compile(r"\b(?:value|score|payoff|return|impact|fit)\b")
_BRACKETS = r"(?:\([^()]*\)|\[[^\[\]]*\])"
_UNIT = re.compile(
    rf"(?P<name>.+?) ?(?:(?P<a>(?:{_BRACKETS} ?){{1,4}})|"
    rf"(?:,? (?:in|en|em) |[ ,_] ?)(?P<c>{MONEY_UNIT}|(?<![\d] )%)|"
    rf",? (?:in|en|em) (?P<d>(?i:{TIME_UNITS})))[ :*]*"
)
_WIDE_BRACKETS = str.maketrans("（）［］【】", "()[][]")


@dataclass(frozen=True)
class Header:
    text: str
    name: str
    """The text without its unit."""
    unit: str
    role: Role | None
    rank: int = LOOSE
    """Among headers that suggest the same role, the lowest is the surest."""
    period: Period | None = None
    """The year, where it names one."""

    @property
    def is_ratio(self) -> bool:
        return names_ratio(self.name, self.unit)

    @property
    def is_rank(self) -> bool:
        """Whether 1 comes first. Such a column is no benefit."""
        is_score = _role(self.name, self.unit)[0] != "minimize" and _SCORE.search(bare_words(self.name))
        return bool(_RANK.search(bare_words(self.text)) or (is_score and self.role == "minimize"))

    @property
    def is_money(self) -> bool:
        """Whether a unit that is given for the whole table is meant for this column."""
        sums = rf"{_NPV}|^(?:\d+ \w+ )?(?:{TOTAL_WORDS})$|\b(?:costs?|opex)$"
        is_sum = re.search(sums, bare_words(self.name)) is not None
        return self.role == "cost" or is_sum or (self.period is not None and not self.period.subject)

    @property
    def is_vague(self) -> bool:
        """Whether it takes its meaning from the header above it, as Score does from Risk."""
        words = bare_words(self.name)
        return bool(_VAGUE.fullmatch(words) or _WEAK_BENEFIT.fullmatch(words))


@lru_cache(maxsize=4096)
def read_header(text: str) -> Header:
    text = " ".join(text[:300].replace("\u200b", "").replace("\ufeff", "").split())
    narrow = text.translate(_WIDE_BRACKETS)
    match = _UNIT.fullmatch(narrow)
    name = (text[: match.end("name")] if match else text).rstrip(" :*") or text
    after = next(filter(None, match.groups()[1:]), "") if match else ""
    given = [part[1:-1].strip() for part in re.findall(_BRACKETS, after)] or [after]
    unit = money_unit(narrow) or next(filter(is_unit, given), given[0])
    role, rank = _role(name, unit)
    if said := _DIRECTION.search(bare_words(text)):
        role = "maximize" if bool(said["more"]) == bool(said["good"]) else "minimize"
    period = read_period(narrow.replace(unit, " ") if is_unit(unit) else narrow)
    return Header(text, name, unit, role, rank, period)


def _role(name: str, unit: str) -> tuple[Role | None, int]:
    words = bare_words(name)
    if words in _RANKED:
        role, rank = _RANKED[words]
        return role, rank + LOOSE + 1 if _VAGUE.fullmatch(words) else rank
    if names_ratio(name.replace(unit, "").rstrip("/ ") if money_unit(unit) else name, unit):
        return "input", LOOSE
    found = next((role for role, known in _WORDS.items() if re.search(rf"\b(?:{known})\b", words)), None)
    return found or ("maximize" if _WEAK_BENEFIT.search(words) else None), LOOSE


@lru_cache(maxsize=16_384)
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
    divides = re.search(r"(?<!\d)/(?! ?(?:y|yr|year|a|month|or)\b)", name) is not None
    is_share = _RATIO_OR_AMOUNT.search(bare_words(name)) is not None and not is_unit(unit)
    return (
        "%" in name + unit
        or "÷" in name
        or divides
        or is_share
        or _RATIO.search(bare_words(name)) is not None
    )


def ratio_warning(name: str) -> str:
    return (
        f'"{name}" looks like a rate, a ratio or a payback time. Criteria are added up over a plan, '
        "and such a sum means nothing. Use NPV instead."
    )
