document.querySelector("#projects input").addEventListener("input", ({ target }) => {
  const words = target.value.toLowerCase().split(/\s+/);
  const rows = [...document.querySelectorAll("#projects tbody tr")];
  for (const row of rows) {
    // Not the reason, which names other projects.
    const labels = [...row.cells].slice(0, -1).filter((cell) => !cell.matches(".number"));
    const text = labels.map((cell) => cell.textContent).join(" ").toLowerCase();
    row.hidden = !words.every((word) => text.includes(word));
  }
  target.nextElementSibling.textContent = `${rows.filter((row) => !row.hidden).length} of ${rows.length}`;
});
