// Filters the rows of the report. The address keeps the view: #q=WORDS&show=FILTER&open=ROW.

const EXCERPT_CHARS = 40;

const search = /** @type {HTMLInputElement} */ (document.getElementById("search"));
const show = /** @type {HTMLSelectElement} */ (document.getElementById("show"));
const shown = /** @type {HTMLOutputElement} */ (document.getElementById("shown"));
const nothing = /** @type {HTMLElement} */ (document.getElementById("nothing"));
const listTop = /** @type {HTMLElement} */ (document.getElementById("top"));
const bar = /** @type {HTMLElement} */ (document.querySelector(".bar"));

/** @type {(selector: string) => HTMLDetailsElement[]} */
const detailsOf = (selector) => /** @type {HTMLDetailsElement[]} */ ([...document.querySelectorAll(selector)]);
const areas = detailsOf(".area");
const namedRows = detailsOf("[data-id]");
const rows = detailsOf(".requirement").map((element) => {
  const summary = /** @type {HTMLElement} */ (element.firstElementChild);
  const title = /** @type {HTMLElement} */ (summary.firstElementChild);
  const cells = /** @type {HTMLElement[]} */ ([...summary.querySelectorAll(".cell")]);
  const text = textOf(element);
  const results = cells.map((cell) => cell.dataset.result);
  return { element, title, results, text, lowered: text.toLowerCase(), visible: textOf(title).toLowerCase() };
});
/** @typedef {(typeof rows)[number]} Row */

/**
 * The text that a search covers. The marks in the cells are left out, since most rows have them.
 * @param {HTMLElement} element
 * @returns {string}
 */
function textOf(element) {
  const parts = [...element.querySelectorAll(".title, .note, td, .block pre")];
  return (parts.length ? parts : [element]).map((part) => part.textContent).join(" … ");
}

/**
 * @param {Row} row
 * @returns {boolean}
 */
function passesFilter({ element, results }) {
  if (show.value === "") return true;
  if (show.value === "failures") return element.classList.contains("failing");
  const compared = show.value === "differences" ? results : show.value.split("-").map((n) => results[Number(n) - 1]);
  return new Set(compared.filter((result) => result !== undefined)).size > 1;
}

/**
 * Shows where a word occurs inside a row that is closed.
 * @param {Row} row
 * @param {string} word
 * @returns {void}
 */
function showMatch({ title, text, lowered }, word) {
  const start = lowered.indexOf(word);
  const end = start + word.length;
  const mark = Object.assign(document.createElement("mark"), { textContent: text.slice(start, end) });
  const line = Object.assign(document.createElement("span"), { className: "match" });
  line.append("…", text.slice(Math.max(0, start - EXCERPT_CHARS), start), mark, text.slice(end, end + EXCERPT_CHARS), "…");
  title.append(line);
}

/** @returns {void} */
function filterRows() {
  const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
  document.querySelectorAll(".match").forEach((line) => line.remove());
  for (const row of rows) {
    row.element.hidden = !(passesFilter(row) && words.every((word) => row.lowered.includes(word)));
    row.element.open = false;
    if (!row.element.hidden) words.filter((word) => !row.visible.includes(word)).forEach((word) => showMatch(row, word));
  }
  for (const area of areas) {
    area.hidden = !area.querySelector(".requirement:not([hidden])");
    area.open = words.length > 0 || show.value !== "";
  }
  const count = rows.filter(({ element }) => !element.hidden).length;
  shown.value = `${count} of ${rows.length} rows`;
  nothing.hidden = count > 0;
}

/**
 * @param {string | undefined} open the id of the open row
 * @returns {string}
 */
function addressWith(open) {
  const parts = Object.entries({ q: search.value, show: show.value, open: open ?? "" });
  return `#${new URLSearchParams(parts.filter(([, value]) => value !== ""))}`;
}

/** @returns {void} */
function followAddress() {
  const view = new URLSearchParams(location.hash.slice(1));
  search.value = view.get("q") ?? "";
  show.value = view.get("show") ?? "";
  if (show.selectedIndex < 0) show.value = "";
  filterRows();
  const row = namedRows.find((it) => it.dataset.id === view.get("open"));
  for (let it = row; it; it = it.parentElement?.closest("details") ?? undefined) it.open = true;
  if (row) row.scrollIntoView();
  else returnToFirstRow();
}

/** @returns {void} */
function returnToFirstRow() {
  window.scrollTo(0, Math.min(window.scrollY, listTop.offsetTop));
}

/**
 * @param {MouseEvent} event
 * @returns {Promise<void>}
 */
async function onClick({ target }) {
  const element = /** @type {HTMLElement} */ (target);
  const row = /** @type {HTMLDetailsElement | undefined} */ (element.closest("summary.line")?.parentElement);
  if (row) {
    // The row has not toggled yet.
    const open = row.open ? /** @type {HTMLElement | null} */ (row.parentElement?.closest("[data-id]")) : row;
    history.pushState(null, "", addressWith(open?.dataset.id));
  } else if (element.matches(".copy")) {
    const command = /** @type {HTMLElement} */ (element.previousElementSibling);
    // On a page served without TLS there is no clipboard, and the selection is what is left to copy.
    getSelection()?.selectAllChildren(command);
    await navigator.clipboard.writeText(command.textContent ?? "");
    element.textContent = "Copied";
  }
}

/** @returns {void} */
function measureBar() {
  document.documentElement.style.setProperty("--bar-height", `${bar.offsetHeight + 4}px`);
}

search.addEventListener("input", () => {
  history.replaceState(null, "", addressWith(undefined));
  filterRows();
  returnToFirstRow();
});
show.addEventListener("change", () => {
  history.pushState(null, "", addressWith(undefined));
  filterRows();
  returnToFirstRow();
});
document.addEventListener("click", onClick);
// Firefox does not scroll to a focused row that is only partly under the bar.
document.addEventListener("focusin", () => document.querySelector("main :focus-visible")?.scrollIntoView({ block: "nearest" }));
window.addEventListener("popstate", followAddress);
new ResizeObserver(measureBar).observe(bar);
history.scrollRestoration = "manual";
measureBar();
followAddress();
