"""The one list of rules. It serves validation, the judge, conflict explanations, reports and the editor."""

from tdmckp_core.model.rules.budget_limit import BudgetLimit
from tdmckp_core.model.rules.condition import Condition
from tdmckp_core.model.rules.dates import Deadline, EarliestStart, Horizon, LatestStart
from tdmckp_core.model.rules.distinct import MaxDistinct, MinDistinct
from tdmckp_core.model.rules.excludes import Excludes
from tdmckp_core.model.rules.funds import Funds
from tdmckp_core.model.rules.groups import GroupLimit
from tdmckp_core.model.rules.locks import Locked, LockedOut, Protected
from tdmckp_core.model.rules.mandatory import Mandatory
from tdmckp_core.model.rules.max_parallel import MaxParallel
from tdmckp_core.model.rules.max_runs import MaxRuns
from tdmckp_core.model.rules.period_limit import PeriodLimit
from tdmckp_core.model.rules.requires import Requires
from tdmckp_core.model.rules.rule import Rule

RULES: tuple[type[Rule], ...] = (
    Mandatory,
    Locked,
    Protected,
    LockedOut,
    Requires,
    Excludes,
    Condition,
    MaxRuns,
    EarliestStart,
    LatestStart,
    Deadline,
    MinDistinct,
    MaxDistinct,
    MaxParallel,
    GroupLimit,
    Horizon,
    PeriodLimit,
    BudgetLimit,
    Funds,
)

RULE_SETTINGS = {entry.key: entry for rule in RULES for entry in rule.settings}
"""By their key in a problem file."""
RULE_COLUMNS = {entry.key: entry for rule in RULES for entry in rule.columns}
"""By their column in the table of projects."""
