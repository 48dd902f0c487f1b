"""The reader's questions in the preview. One that was answered stays, so that the answer can be changed."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import streamlit as st

from pages.ui.importing.upload import Upload
from pages.ui.widgets import controls
from pages.ui.widgets.text import plain
from tdmckp_core.io.tables.questions import Question, Reading


def show(upload: Upload, open_questions: Sequence[Question]) -> None:
    upload.asked |= {question.key: question for question in open_questions}
    keys = {question.key for question in open_questions}
    shown = [q for q in upload.asked.values() if q.key in keys or _chosen(upload, q)]
    if shown:
        with st.container(border=True, gap="small"):
            for question in shown:
                _ask(upload, question, is_open=question.key in keys)


def _ask(upload: Upload, question: Question, *, is_open: bool) -> None:
    sign = ":orange[:material/help:]" if is_open else ":green[:material/check:]"
    label, labels = f"{sign} {plain(question.text)}", [reading.label for reading in question.readings]
    if question.key.startswith("points:"):
        if is_open:
            st.markdown(f"{label} Give every word its points below.")
        return
    chosen = [reading.label for reading in _chosen(upload, question)]
    key, take = controls.key_for(f"{upload.key}_question", question), partial(_take, upload, question)
    if question.takes_several:
        binding = controls.bound(key, chosen, take, "default")
        st.pills(label, labels, selection_mode="multi", format_func=plain, **binding)
    else:
        binding = controls.bound(key, next(iter(chosen), None), lambda one: take([one or ""]))
        st.radio(label, labels, None, plain, horizontal=True, **binding)


def _chosen(upload: Upload, question: Question) -> list[Reading]:
    return [reading for reading in question.readings if reading.answers.items() <= upload.answers.items()]


def _take(upload: Upload, question: Question, labels: Sequence[str]) -> None:
    for key in {key for reading in _chosen(upload, question) for key in reading.answers}:
        del upload.answers[key]
    for reading in question.readings:
        if reading.label in labels:
            upload.answers |= reading.answers
