const search = /** @type {HTMLInputElement} */ (document.getElementById("search"));
const failuresOnly = /** @type {HTMLInputElement} */ (document.getElementById("failures-only"));
const shown = /** @type {HTMLOutputElement} */ (document.getElementById("shown"));
const rows = [...document.querySelectorAll("details")].map((element) => ({
  element,
  text: element.textContent.toLowerCase(),
}));

/** @returns {void} */
function filterRows() {
  const words = search.value.toLowerCase().split(/\s+/);
  for (const { element, text } of rows) {
    const isWanted = !failuresOnly.checked || element.classList.contains("failing");
    element.hidden = !(isWanted && words.every((word) => text.includes(word)));
  }
  shown.value = `${rows.filter(({ element }) => !element.hidden).length} of ${rows.length}`;
}

search.addEventListener("input", filterRows);
failuresOnly.addEventListener("change", filterRows);
filterRows();
