"""From each released format of a workspace to the next, on its JSON."""

from __future__ import annotations

import json
import re
from contextlib import suppress
from typing import Any

from tdmckp_core.draft.draft import Draft
from tdmckp_core.errors import ProblemError
from tdmckp_core.workspace.added_rules import AddedRules
from tdmckp_core.workspace.filters import Filters
from tdmckp_core.workspace.records import from_record, to_record

_RULES_OF_FORMAT_1 = ("horizon", "max_runs", "min_distinct", "max_distinct")
_ADDED_RULES = "rules_from_filters"


def from_format_1(workspace: dict[str, Any]) -> dict[str, Any]:
    """The rules for the whole plan were fields of the draft, and are now one table in it."""
    if not isinstance(old := workspace.get("draft"), dict):
        return workspace
    workspace = workspace | {"draft": _with_rules_gathered(old, old)}
    with suppress(KeyError, TypeError, ValueError, AttributeError):
        before = json.loads(workspace["view"][_ADDED_RULES])["before"]
        note = json.dumps({"before": _with_rules_gathered(before, old | before)})
        workspace["view"] = workspace["view"] | {_ADDED_RULES: note}
    return workspace


def from_format_2(workspace: dict[str, Any]) -> dict[str, Any]:
    """Each change leaves what is damaged as it is, for `from_record` to report with its place."""
    for change in (_roles_as_answers, _confidence_as_terms, _added_rules_by_cell, _guesses_as_findings):
        workspace = change(workspace)
    return workspace


STEPS = (from_format_1, from_format_2)


def _guesses_as_findings(workspace: dict[str, Any]) -> dict[str, Any]:
    """They ended with remedies for the analyst, and some named the unused columns."""
    with suppress(KeyError, TypeError):
        if isinstance(old := workspace["guesses"], list):
            lists = {text: re.match("The numbers in (.*) are not used", text) for text in old}
            unused = [name for found in lists.values() if found for name in re.findall('"(.+?)"', found[1])]
            remedy = r"(?<=\.) [^.]*(?: page\b| --\w)[^.]*\.$"
            kept = [re.sub(remedy, "", text) for text in old if not lists[text]]
            return workspace | {"guesses": kept, "unused": unused}
    return workspace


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


def _added_rules_by_cell(workspace: dict[str, Any]) -> dict[str, Any]:
    """To undo rules made from filters, the view had the draft's fields as they were before."""
    with suppress(KeyError, TypeError, ValueError, AttributeError, ProblemError):
        view, draft = dict(workspace["view"]), workspace["draft"]
        before = from_record(Draft, draft | json.loads(view.pop(_ADDED_RULES))["before"])
        filters = from_record(Filters, workspace.get("filters", {}))
        added = AddedRules().extended(filters, before, from_record(Draft, draft))
        return workspace | {"view": view, "added_rules": to_record(added)}
    return workspace


def _with_rules_gathered(fields: dict[str, Any], whole: dict[str, Any]) -> dict[str, Any]:
    rules = {key: whole[key] for key in _RULES_OF_FORMAT_1 if whole.get(key, "") != ""}
    return {key: value for key, value in fields.items() if key not in _RULES_OF_FORMAT_1} | {"rules": rules}
