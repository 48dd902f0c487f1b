"""Which columns hold a table's cash flows: one for each year, or a yearly amount and a life."""

from __future__ import annotations

from dataclasses import dataclass, replace

from tdmckp_core.io.tables import years
from tdmckp_core.io.tables.contents import holds_numbers, is_ratio, says
from tdmckp_core.io.tables.table import Column, Table
from tdmckp_core.io.tables.years import YearColumns

_YEARLY = r"annual\w*|yearly|per (?:year|annum|yr)|a year|p a|pa|jahrlich\w*|annuel\w*|anual"
_INFLOW = (
    rf"{years.FLOW_WORDS}|savings?|benefits?|revenues?|income|returns?|inflows?|profit|einsparung\w*|ertrag"
)
LIFE = r"life|lifetime|lifespan|term|^years$|years of \w+|(?:benefit|saving)s? (?:years|period)|nutzungsdauer"


@dataclass(frozen=True)
class LevelFlow:
    """One amount, which comes in at the end of each year of a life."""

    amount: Column
    life: Column

    @property
    def columns(self) -> tuple[Column, ...]:
        return self.amount, self.life

    @property
    def title(self) -> str:
        return f'"{self.amount.title}" over "{self.life.title}"'


Flows = YearColumns | LevelFlow


def find_flows(table: Table) -> Flows | None:
    if run := years.cash_flows(table):
        return run
    numeric = [
        c for c in table.columns if not c.hidden and not is_ratio(table, c) and holds_numbers(table, c)
    ]
    amounts = [
        c for c in numeric if is_yearly(c) and says(c, _INFLOW) and not says(c, "co2e?|carbon|[kmg]wh")
    ]
    life = next((column for column in numeric if says(column, LIFE) and column not in amounts), None)
    return LevelFlow(max(amounts, key=lambda column: says(column, "net")), life) if amounts and life else None


def is_yearly(column: Column) -> bool:
    return (
        says(replace(column, name=column.title.replace("/", " per ")), _YEARLY) and not column.header.period
    )
