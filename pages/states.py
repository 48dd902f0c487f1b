"""States: how the search builds the front, one amount of money at a time."""

import streamlit as st

from pages.ui.shell import jobs, navigation
from pages.ui.state import session
from pages.ui.states import labels, navigator
from pages.ui.widgets.controls import kept, next_step
from pages.ui.widgets.text import plain
from tdmckp_core.analysis.states.recursion import StateNetwork, caveats
from tdmckp_core.model.problem import Problem

navigation.enter()

if isinstance(model := session.problem(), Problem) and model.needs_table:
    st.info("This page shows the paper's search, which budget years, an adopted plan and funds do not use.")
    next_step("decide", "Next: decide")
    navigation.stop()

front = jobs.front()
if jobs.searching():
    st.caption("The states follow once the front is found.")
    navigation.stop()
if front is None or not jobs.is_current(front):
    navigation.link("model", "Go to the Model page")
    navigation.stop()

problem = front.problem
st.caption(
    f"How the search works. A **state** q(k) holds the plans whose {plain(problem.budgets[0].column)} comes "
    "to exactly k. Its **labels** are those that no other plan in the state beats. Adding a project to a "
    "label makes a **candidate** for a later state. The labels that no state beats are the **efficient** "
    "plans, together called the **front**. One plan beats, or **dominates**, another if it is better in some "
    "criterion and worse in none."
)

result = jobs.front_with_states(problem)
if result is None:
    navigation.stop()
if result.states is None or not len(result.states.amounts):
    st.info(
        "Keeping every state takes far more work than finding the front. The other pages do not need it. "
        "To see states, go on searching, or try a smaller budget or fewer projects.",
        title="The states are not known yet",
    )
    navigation.stop()

states = result.states
best = front if front.status == "exact" else result
network = kept("network", (result, best), lambda: StateNetwork(problem, states, best))
state = navigator.chosen_state(network)
navigator.stepper(network, state)
discards = labels.discards_of(network, state)

left, right = st.columns(2, gap="medium")
with left, st.container(gap=None):
    navigator.picture(network, state)
with right, st.container(gap=None):
    labels.plot(network, state, discards)
labels.tables(network, state, discards)
for sentence in caveats(problem):
    st.caption(plain(sentence))
next_step("decide", "Next: decide")
