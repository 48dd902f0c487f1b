"""From each released format of a workspace to the next, on its JSON."""

from __future__ import annotations

import hashlib
import json
from contextlib import suppress
from dataclasses import make_dataclass
from typing import Any

from tdmckp_core.draft.draft import Draft
from tdmckp_core.workspace.records import from_record

_RULES_OF_FORMAT_1 = ("horizon", "max_runs", "min_distinct", "max_distinct")
_ENTRIES_OF_FORMAT_1 = {
    "budgets": "DraftBudget",
    "parameters": "DraftParameter",
    "criteria": "DraftCriterion",
}
_ADDED_RULES = "rules_from_filters"


def from_format_1(workspace: dict[str, Any]) -> dict[str, Any]:
    """The rules for the whole plan were fields of the draft, and are now one table in it."""
    if not isinstance(old := workspace.get("draft"), dict):
        return workspace
    workspace = workspace | {"draft": _with_rules_gathered(old, old)}
    # A note that is damaged or out of date offered no Undo before either.
    with suppress(KeyError, TypeError, ValueError, AttributeError):
        added = json.loads(workspace["view"][_ADDED_RULES])
        if added["after"] == _digest_of_format_1(old):
            added["before"] = _with_rules_gathered(added["before"], old | added["before"])
            added["after"] = from_record(Draft, workspace["draft"]).digest
            workspace["view"] = workspace["view"] | {_ADDED_RULES: json.dumps(added, ensure_ascii=False)}
    return workspace


def from_format_2(workspace: dict[str, Any]) -> dict[str, Any]:
    """Each change leaves what is damaged as it is, for `from_record` to report with its place."""
    for change in (_roles_as_answers, _confidence_as_terms):
        workspace = change(workspace)
    return workspace


STEPS = (from_format_1, from_format_2)


def _roles_as_answers(workspace: dict[str, Any]) -> dict[str, Any]:
    """The roles that the user gave to a table's columns were JSON text in the view."""
    with suppress(KeyError, TypeError, ValueError, AttributeError):
        view = dict(workspace["view"])
        roles = json.loads(view.pop("import_roles"))
        answers = {f"role:{column}": str(role) for column, role in roles.items()}
        return workspace | {"view": view, "answers": answers}
    return workspace


def _confidence_as_terms(workspace: dict[str, Any]) -> dict[str, Any]:
    """A confidence was the only term on which a plan could be chosen."""

    def noted(plan: Any) -> Any:
        if not isinstance(plan, dict):
            return plan
        others = {key: value for key, value in plan.items() if key != "confidence"}
        return others | {"terms": {"confidence": plan.get("confidence")}}

    pins = workspace.get("shortlist", [])
    pins = list(map(noted, pins)) if isinstance(pins, list) else pins
    return workspace | {"choice": noted(workspace.get("choice")), "shortlist": pins}


def _with_rules_gathered(fields: dict[str, Any], whole: dict[str, Any]) -> dict[str, Any]:
    rules = {key: whole[key] for key in _RULES_OF_FORMAT_1 if whole.get(key, "") != ""}
    return {key: value for key, value in fields.items() if key not in _RULES_OF_FORMAT_1} | {"rules": rules}


def _digest_of_format_1(draft: dict[str, Any]) -> str:
    """It was a hash of the draft as Python printed it."""

    def instance(name: str, fields: dict[str, Any]) -> Any:
        return make_dataclass(name, list(fields))(**fields)

    tuples = {"columns": tuple(draft["columns"]), "rows": tuple(map(tuple, draft["rows"]))}
    tuples |= {
        key: tuple(instance(name, entry) for entry in draft[key])
        for key, name in _ENTRIES_OF_FORMAT_1.items()
    }
    return hashlib.sha256(repr(instance("Draft", draft | tuples)).encode()).hexdigest()[:16]
