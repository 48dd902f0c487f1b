"""One person's autosaved workspaces: a folder with a file for each, named by a random token."""

from __future__ import annotations

import hashlib
import os
import re
import secrets
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from pathlib import Path

import platformdirs
from filelock import FileLock

from tdmckp_core.draft.draft import Draft
from tdmckp_core.draft.from_source import draft_from_source
from tdmckp_core.errors import Mistake, ProblemError
from tdmckp_core.examples import EXAMPLES
from tdmckp_core.workspace.file import LaterFormatError, workspace_bytes, workspace_from_bytes
from tdmckp_core.workspace.workspace import Workspace

_TOKEN = re.compile(r"[0-9a-f]{32}")
_KEEP_BROWSED_SECONDS = 30 * 24 * 3600
_KEPT_COPIES = 10
LOOKING = {"view", "selected"}
"""The fields of a workspace that change by looking around."""


class ConflictError(Exception):
    """The file is no longer the one that the caller last read or wrote."""


@dataclass(frozen=True)
class SavedWorkspace:
    workspace: Workspace
    stamp: str
    """Identifies the file's content."""


@dataclass(frozen=True)
class RecentWorkspace:
    token: str
    name: str
    projects: int
    saved_at: float


def new_token() -> str:
    return secrets.token_hex(16)


def is_token(text: object) -> bool:
    return isinstance(text, str) and _TOKEN.fullmatch(text) is not None


def data_folder() -> Path:
    return Path(os.environ.get("TDMCKP_DATA_DIR") or platformdirs.user_data_dir("tdmckp", appauthor=False))


def without_view(workspace: Workspace) -> Workspace:
    """The workspace without what changes by looking around."""
    return replace(workspace, view={}, selected=None)


def is_untouched(workspace: Workspace) -> bool:
    """Whether it is a new workspace or a shipped example, and was only looked at."""
    return without_view(workspace) in _examples()


@dataclass(frozen=True)
class Store:
    """Methods raise OSError where the disk fails, and then leave the saved files as they were."""

    folder: Path

    @classmethod
    def of(cls, visitor: str | None) -> Store:
        """A visitor's own store, or for None that of the person who runs the app."""
        if visitor is None:
            return cls(data_folder() / "workspaces")
        return cls(data_folder() / "visitors" / _stamp(visitor.encode()))

    def load(self, token: str) -> SavedWorkspace | None:
        """None where there is no such workspace. A damaged one is set aside, and reported."""
        path = self._path(token)
        data = _read(path)
        if data is None:
            return None
        try:
            return SavedWorkspace(self._unpacked(token, data), _stamp(data))
        except LaterFormatError:
            raise
        except ProblemError as error:
            aside = path.with_name(f"{token}.damaged-{time.strftime('%Y%m%d-%H%M%S')}-{_stamp(data)[:6]}")
            with self._lock():
                if _read(path) == data:
                    path.replace(aside)
            cause = f"The saved workspace is damaged. {error.mistakes[0].cause}"
            raise ProblemError(Mistake(cause, f"The file was set aside as {aside}.")) from None

    def save(self, token: str, workspace: Workspace, stamp: str | None) -> str:
        """Replace the content that has `stamp` (None for a new file), and return the new stamp."""
        path = self._path(token)
        with self._lock():
            present = _read(path)
            if present is not None and _stamp(present) != stamp:
                raise ConflictError
            _write_atomically(path, data := self._packed(token, workspace))
        return _stamp(data)

    def delete(self, token: str) -> None:
        with self._lock():
            self._path(token).unlink(missing_ok=True)
            for path in (*self.folder.glob(f"{token}.copy-*"), *self.folder.glob(f"{token}.template-*")):
                path.unlink()

    def keep_copy(self, token: str, workspace: Workspace) -> None:
        """Of a workspace that an import is about to change. The latest few are kept, and not listed."""
        with self._lock():
            data, copies = self._packed(token, without_view(workspace)), self.copies(token)
            if not copies or _read(self._beside(token, f"copy-{copies[0]}")) != data:
                # Milliseconds, and later than the last even if the clock says otherwise.
                now = max([time.time_ns() // 10**6, *(made + 1 for made in copies)])
                _write_atomically(self._beside(token, f"copy-{now}"), data)
                for made in copies[_KEPT_COPIES - 1 :]:
                    self._beside(token, f"copy-{made}").unlink()

    def copies(self, token: str) -> list[int]:
        """When each copy of a workspace was made, in milliseconds. The newest is first."""
        ends = (path.suffix.removeprefix(".copy-") for path in self.folder.glob(f"{token}.copy-*"))
        return sorted((int(end) for end in ends if end.isdecimal()), reverse=True)

    def load_copy(self, token: str, made: int) -> Workspace:
        return self._unpacked(token, self._beside(token, f"copy-{made}").read_bytes())

    def recent(self) -> Iterator[RecentWorkspace]:
        """Newest first. Examples that were only looked at are left out, and deleted after a month."""
        files = []
        for path in self.folder.glob("*.json"):
            with suppress(OSError):
                files.append((path.stat().st_mtime_ns, path))
        for changed, path in sorted(files, reverse=True):
            if not is_token(path.stem):
                continue
            try:
                entry = _listed(path, changed)
            except OSError:  # Not remembered: a virus scanner or a sync tool may hold the file for a moment.
                entry = _unreadable(path, changed)
            if entry is not None:
                yield entry
            elif time.time() - changed / 1e9 > _KEEP_BROWSED_SECONDS:
                with suppress(OSError), self._lock():
                    if path.stat().st_mtime_ns == changed:
                        path.unlink()

    def _path(self, token: str) -> Path:
        if not is_token(token):
            raise ValueError("A token is 32 hexadecimal digits.")
        return self.folder / f"{token}.json"

    def _beside(self, token: str, kind: str) -> Path:
        return self._path(token).with_suffix(f".{kind}")

    def _packed(self, token: str, workspace: Workspace) -> bytes:
        """A slide template may have megabytes, so it is written once, to a file of its own."""
        if template := workspace.template:
            stamp = _text_stamp(template.content)
            if not (path := self._beside(token, f"template-{stamp}")).exists():
                _write_atomically(path, template.content.encode(errors="replace"))
            workspace = replace(workspace, template=replace(template, content=stamp))
        return workspace_bytes(workspace)

    def _unpacked(self, token: str, data: bytes) -> Workspace:
        workspace = workspace_from_bytes(data)
        if (template := workspace.template) and is_token(template.content):
            content = _read(self._beside(token, f"template-{template.content}")) or b""
            return replace(workspace, template=replace(template, content=content.decode(errors="replace")))
        return workspace

    @contextmanager
    def _lock(self) -> Iterator[None]:
        self.folder.mkdir(parents=True, exist_ok=True, mode=0o700)
        with FileLock(self.folder / "lock", timeout=5):
            yield


@lru_cache(maxsize=4096)
def _listed(path: Path, changed: int) -> RecentWorkspace | None:
    try:
        workspace = workspace_from_bytes(path.read_bytes())
    except ProblemError:
        return _unreadable(path, changed)
    if is_untouched(workspace):
        return None
    draft = workspace.draft
    return RecentWorkspace(path.stem, draft.name or "Untitled", len(draft.project_rows()), changed / 1e9)


def _unreadable(path: Path, changed: int) -> RecentWorkspace:
    return RecentWorkspace(path.stem, "Unreadable workspace", 0, changed / 1e9)


@cache
def _examples() -> list[Workspace]:
    return [Workspace(Draft()), *(Workspace(draft_from_source(example.source())) for example in EXAMPLES)]


def _read(path: Path) -> bytes | None:
    try:
        return path.read_bytes()
    except (FileNotFoundError, NotADirectoryError):
        return None


def _stamp(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:32]


@lru_cache(maxsize=4)
def _text_stamp(text: str) -> str:
    return _stamp(text.encode(errors="replace"))


def _write_atomically(path: Path, data: bytes) -> None:
    """A crash at any moment leaves the old file or the new one. The caller holds the lock."""
    partial = path.with_name("saving.partial")
    try:
        with partial.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
