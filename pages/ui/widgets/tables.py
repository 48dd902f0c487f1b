"""A table on a page, with its CSV download."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import streamlit as st

from tdmckp_core.formatting import column_writer, decimals_for, is_money

if TYPE_CHECKING:
    import pandas as pd

# A spreadsheet may split at semicolons or tabs. It then overlooks our quotes, so a line break ends the row.
_FORMULA_START = re.compile(r"""(?:^|(?<=[;\t\r\n]))(?=[\s"]*[-=+@－＝＋＠])""")
_UNIT = re.compile(r"(.+) \(([^()]+)\)")


def show_table(
    frame: pd.DataFrame, key: str, *, download: Callable[[], pd.DataFrame] | None = None, **options: Any
) -> None:
    """`options` go to `st.dataframe`. `download` makes the table to save, where that is more than `frame`."""
    numbers = frame.select_dtypes("number").columns
    decimals = {name: decimals_for(frame[name].dropna().tolist()) for name in numbers}
    formats = {name: st.column_config.NumberColumn(format=f"%,.{n}f") for name, n in decimals.items()}
    money = {name: match for name in numbers if (match := _UNIT.fullmatch(name)) and is_money(match[2])}
    formats |= {name: st.column_config.NumberColumn(match[1]) for name, match in money.items()}
    # As a style, so that the column still sorts by its numbers.
    writers: dict[str, Any] = {name: column_writer(frame[name], match[2]) for name, match in money.items()}
    shown = frame.style.format(writers, subset=list(money), na_rep="") if money else frame
    options = {"hide_index": True, **options, "column_config": formats | options.get("column_config", {})}
    with st.container(gap="xxsmall", horizontal_alignment="right"):
        st.dataframe(shown, key=key, **options)
        download_csv(download or (lambda: frame), key)


def download_csv(make_frame: Callable[[], pd.DataFrame], key: str) -> None:
    st.download_button(
        "Download CSV",
        lambda: csv_bytes(make_frame()),
        f"{key}.csv",
        "text/csv",
        key=f"{key}_csv",
        on_click="ignore",
        type="tertiary",
        icon=":material/download:",
    )


def csv_bytes(frame: pd.DataFrame) -> bytes:
    """UTF-8 with the mark that Excel needs. Text that a spreadsheet would run follows an apostrophe."""
    safe = frame.map(_as_text).rename(columns=_as_text)
    return safe.to_csv(index=False, float_format="%.15g").encode("utf-8-sig")


def _as_text(cell: Any) -> Any:
    return _FORMULA_START.sub("'", cell) if isinstance(cell, str) else cell
