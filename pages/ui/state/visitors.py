"""Who is at the other end: the person who runs the app, or one visitor of a team."""

from __future__ import annotations

import os
from collections.abc import Mapping
from datetime import date
from urllib.parse import urlsplit

import streamlit as st

from tdmckp_core.workspace.store import is_token, new_token

_COOKIE = "tdmckp_visitor"
_COOKIE_SECONDS = 400 * 24 * 3600
_THIS_MACHINE = ("127.0.0.1", "localhost", "::1")
_PROXY_HEADERS = {"forwarded", "via", "x-forwarded-for", "x-forwarded-host", "x-real-ip"}


def identify() -> str | None:
    """None for the person who runs the app on their own machine. Call it once for a session."""
    if header := os.environ.get("TDMCKP_USER_HEADER"):
        if not (user := st.context.headers.get(header)):
            st.error("You are not signed in. Open the dashboard through your organisation's sign-in page.")
            st.stop()
        return f"user:{user}"
    if not is_shared(st.get_option("server.address"), st.context.headers):
        return None
    cookie = st.context.cookies.get(_COOKIE)
    return f"browser:{cookie if is_token(cookie) else new_token()}"


def is_shared(address: str | None, headers: Mapping[str, str]) -> bool:
    """Whether anything shows that people on other machines can reach this server."""
    if os.environ.get("TDMCKP_TEAM", "0") not in ("", "0") or address not in _THIS_MACHINE:
        return True
    lowered = {name.lower(): value for name, value in headers.items()}
    # A proxy on this machine may add no header, but it passes on the address that the browser used.
    origin = lowered.get("origin", "//localhost")
    return bool(_PROXY_HEADERS & lowered.keys()) or urlsplit(origin).hostname not in _THIS_MACHINE


def cookie_of(visitor: str | None) -> str:
    """Blank unless a cookie is all that leads to this visitor's work."""
    kind, _, token = (visitor or "").partition(":")
    return token if kind == "browser" else ""


def remember(visitor: str | None) -> None:
    """Have the browser keep a visitor's random id. Streamlit can read cookies, but cannot set them.

    Safari keeps a script's cookie for only seven days. So it is set at each visit, and again each day in a
    tab that stays open: the date makes it another script.
    """
    if token := cookie_of(visitor):
        cookie = f"{_COOKIE}={token}; max-age={_COOKIE_SECONDS}; path=/; samesite=lax"
        secure = "(location.protocol === 'https:' ? '; secure' : '')"
        script = f"document.cookie = '{cookie}' + {secure} // {date.today()}"
        st.html(f"<script>{script}</script>", unsafe_allow_javascript=True)
