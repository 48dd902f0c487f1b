"""Keeps one browser tab's workspace saved, without ever overwriting another tab's work."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from tdmckp_core.errors import ProblemError
from tdmckp_core.workspace.store import ConflictError, Store, new_token, without_view
from tdmckp_core.workspace.workspace import Workspace


@dataclass
class Autosave:
    store: Store
    saved: Workspace | None
    """What needs no saving: the workspace last read or written, or an example as it was opened."""
    token: str = field(default_factory=new_token)
    stamp: str | None = None
    """Of the file as this tab last saw it; None until there is one."""
    failure: str = ""
    """Why the last save failed."""
    forked_from: str | None = None
    """The token of the workspace that this tab left, because another tab had changed it too."""
    is_behind: bool = False
    """Another tab has changed the workspace, and this one has only looked around since."""

    def save(self, workspace: Workspace) -> Workspace:
        """Save what has changed. Returns the workspace, renamed if it had to become a copy."""
        if workspace is not self.saved and workspace != self.saved:
            try:
                workspace = self._write(workspace)
            except OSError as error:
                self.failure = error.strerror or "the data folder is busy"
                return workspace
        self.saved, self.failure = workspace, ""
        return workspace

    def _write(self, workspace: Workspace) -> Workspace:
        try:
            self.stamp = self.store.save(self.token, workspace, self.stamp)
        except ConflictError:
            return self._resolve_conflict(workspace)
        return workspace

    def _resolve_conflict(self, workspace: Workspace) -> Workspace:
        try:
            theirs = self.store.load(self.token)
        except ProblemError:
            return self._fork(workspace)
        before = None if self.saved is None else without_view(self.saved)
        if theirs is None or without_view(theirs.workspace) in (before, without_view(workspace)):
            self.stamp, self.is_behind = None if theirs is None else theirs.stamp, False
            return self._write(workspace)
        if without_view(workspace) == before:
            self.is_behind = True
            return workspace
        return self._fork(workspace)

    def _fork(self, workspace: Workspace) -> Workspace:
        name = f"{workspace.draft.name or 'Untitled'} (copy)"
        copy, token = replace(workspace, draft=replace(workspace.draft, name=name)), new_token()
        self.stamp = self.store.save(token, copy, None)
        self.forked_from, self.token, self.is_behind = self.token, token, False
        return copy
