// Two habits of the browser that Streamlit has no setting for.

// Streamlit adds a step to the history whenever the query changes, as it does after each page switch.
// Only another page is a step, so that Back takes one press.
const addStep = history.pushState.bind(history);
history.pushState = (state, unused, url) => {
  if (new URL(url, location.href).pathname === location.pathname) history.replaceState(state, unused, url);
  else addStep(state, unused, url);
};

// A double click presses a button once. Its second click would hit whatever has taken the button's place,
// such as the next thing of a list. Buttons that are meant to be pressed in a row say so in their key.
document.addEventListener("click", (event) => {
  const button = event.target.closest(".stButton");
  if (event.detail > 1 && button && !button.closest('[class*="st-key-repeat_"]')) event.stopPropagation();
}, true);
