// Drives the HTML report in $BROWSER (chromium or firefox-esr). The folder $REPORTS has report.html,
// and the JSON reports of the reference, Python 0.2.1 and Python 0.1.0 that it was made from.

import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import puppeteer from "puppeteer-core";

const PATIENCE = 180_000;
const program = process.env.BROWSER ?? "chromium";
const chromiumFlags = ["--disable-quic", "--disable-background-networking", "--disable-component-update"];
if (process.getuid?.() === 0) chromiumFlags.push("--no-sandbox");
const browser = await puppeteer.launch({
  executablePath: execFileSync("which", [program], { encoding: "utf8" }).trim(),
  timeout: PATIENCE,
  ...(program.includes("firefox")
    ? { browser: "firefox", extraPrefsFirefox: { "network.dns.disabled": true } }
    : { args: chromiumFlags }),
});
after(() => browser.close());

const address = pathToFileURL(join(process.env.REPORTS, "report.html")).href;
const reports = ["reference", "python-0.2.1", "python-0.1.0"].map((name) =>
  JSON.parse(readFileSync(join(process.env.REPORTS, `${name}.json`), "utf8")),
);
const page = await browser.newPage();
page.setDefaultTimeout(PATIENCE);
await page.goto(address);

/** Shows a view without loading the large page again. */
async function view(hash = "", width = 1200) {
  await page.setViewport({ width, height: 800 });
  await page.evaluate((hash) => {
    history.pushState(null, "", `#${hash}`);
    window.dispatchEvent(new PopStateEvent("popstate"));
    if (!hash) window.scrollTo(0, 0);
  }, hash);
  await settled();
}
const settled = () => page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
const visibleIds = (selector) =>
  page.$$eval(selector, (all) => all.filter((it) => it.checkVisibility()).map((it) => it.dataset.id));
const box = (selector, on = page) => on.$eval(selector, (it) => it.getBoundingClientRect().toJSON());
const text = (selector, on = page) => on.$eval(selector, (it) => it.innerText);
const row = (id) => `[data-id="${id}"]`;
const open = (id) => new URLSearchParams({ open: id }).toString();
const area = (trial) => trial.name.split("/")[0];
const judged = (report) => report.trials.filter((it) => !it.reading);

test("the page opens with a score for each area, which agrees with the JSON reports", async () => {
  await view();
  assert.deepEqual(await visibleIds(".requirement"), []);
  const tops = await page.$$eval(".area", (all) => all.map((it) => it.getBoundingClientRect().bottom));
  assert.ok(tops.filter((bottom) => bottom <= 800).length >= 6, "the first screen has many areas");
  const cells = await page.$$eval(".area", (all) =>
    all.map((it) => [it.dataset.id, [...it.firstElementChild.querySelectorAll(".cell b")].map((b) => b.innerText)]),
  );
  for (const [name, marks] of cells.filter(([name]) => !["open points", "every-trial"].includes(name))) {
    reports.forEach((report, column) => {
      const trials = judged(report).filter((it) => area(it) === name);
      const count = (status, level) => trials.filter((it) => it.status === status && (!level || it.level === level)).length;
      const counts = [["failed", count("failed", "must")], ["blocked", count("blocked")], ["advisory", count("failed")], ["passed", count("passed")]];
      const [word, number] = counts.find(([, number]) => number > 0) ?? ["skipped", trials.length];
      assert.equal(marks[column].slice(2), `${number} ${word}`, `${name}, ${report.executor}`);
    });
  }
  await page.click(`${row("cookies")} > summary`);
  assert.ok((await visibleIds(".requirement")).every((id) => id.startsWith("cookies ")));
  assert.ok((await visibleIds(".requirement")).length > 5);
});

test("the address keeps the view and the open row, also through Back", async () => {
  await view();
  await page.select("#show", "failures");
  await page.type("#search", "cookies.");
  const [first] = await visibleIds(".requirement");
  const filtered = await visibleIds(".requirement");
  await page.click(`${row(first)} > summary`);

  const other = await browser.newPage();
  await other.setViewport({ width: 1200, height: 800 });
  await other.goto(await page.evaluate(() => location.href), { timeout: PATIENCE });
  assert.equal(await other.$eval("#search", (it) => it.value), "cookies.");
  assert.equal(await text("#shown", other), await text("#shown"));
  assert.ok(await other.$eval(row(first), (it) => it.open));
  const { top } = await box(row(first), other);
  assert.ok(top >= (await box(".bar", other)).bottom - 1 && top < 400, `the row is at ${top}`);
  await other.close();
  await page.bringToFront();

  const back = () => page.evaluate(() => new Promise((done) => {
    window.addEventListener("popstate", () => done(), { once: true });
    history.back();
  }));
  await back();
  assert.deepEqual(await visibleIds(".requirement"), filtered);
  assert.ok(!(await page.$eval(row(first), (it) => it.open)));
  await back();
  assert.deepEqual(await page.$$eval("#search, #show", (all) => all.map((it) => it.value)), ["", ""]);
  assert.match(await text("#shown"), /^(\d+) of \1 rows$/);
});

test("a filter shows just the rows where two executors differ, and marks them", async () => {
  const [newer, older] = reports.slice(1).map((report) => new Map(judged(report).map((it) => [it.name, it])));
  const outcome = (trial) => `${trial.status} ${trial.status === "failed" ? trial.level : ""}`;
  const differs = (trial) => !trial.breaches && outcome(trial) !== outcome(older.get(trial.name));
  const expected = new Set([...newer.values()].filter(differs).map((it) => it.name));
  await view("show=2-3");
  const rows = await page.$$eval(".requirement:not([hidden]):has(.trial):not([data-id^=every-trial])", (all) =>
    all.map((it) => [...it.querySelectorAll(".trial")].map((trial) => trial.dataset.id)),
  );
  assert.ok(expected.size > 10);
  assert.deepEqual([...expected].filter((name) => !rows.flat().includes(name)), []);
  assert.deepEqual(rows.filter((names) => !names.some((name) => expected.has(name))), []);
  assert.deepEqual(await visibleIds(".requirement:not(:has(> summary .differs))"), []);
});

test("a skipped row gives its reason", async () => {
  await view(open("recovery"));
  assert.match(await text(`${row("recovery")} > summary .cell:last-child`), /skipped\s+not part of spec 0\.9\.1/);
});

test("each mark has one meaning, which the legend explains", async () => {
  await view();
  const legend = await text(".legend");
  const marks = await page.$$eval(".score > b", (all) => [...new Set(all.map((it) => it.textContent.replace(/ \d+/, "")))]);
  assert.equal(marks.length, 5);
  assert.equal(new Set(marks.map((mark) => mark[0])).size, 5);
  marks.forEach((mark) => assert.ok(legend.includes(`${mark}: `), mark));
  assert.match(await text(".area > summary .failed"), /✗ \d+ failed\s+\d+ of \d+ passed/);
});

test("failures come first, and a blocked trial links to its blocker", async () => {
  await view();
  const orders = await page.$$eval(".area", (all) =>
    all.map((it) => [...it.querySelectorAll(".requirement")].map((row) => Number(row.classList.contains("failing"))).join("")),
  );
  [...orders, orders.map((it) => it[0]).join("")].forEach((order) => assert.doesNotMatch(order, /01/));

  const blocked = reports[1].trials.find((it) => it.blocked_by);
  const count = Math.max(...reports.map((report) => report.trials.filter((it) => it.blocked_by === blocked.blocked_by).length));
  await view(open(blocked.name));
  await page.click(`[data-id="${blocked.name}"][open] .failure[open] a`);
  await settled();
  const blocker = `[data-id="${blocked.blocked_by}"]`;
  assert.ok((await text(`${blocker} > summary`)).includes(`blocks ${count} trials`));
  const { top, height } = await box(blocker);
  assert.ok(top > 0 && top < 400 && height > 100, `the blocker is at ${top}`);
});

test("a long requirement shows its first failure and folds the rest", async () => {
  const id = "body-matching body-matching.schema-keywords";
  await view(open(id));
  assert.equal((await visibleIds(`${row(id)} .mismatches`)).length, 1);
  assert.ok((await box(row(id))).height < 2500);
  const trials = await page.$$eval(`${row(id)} > .trial > summary`, (all) =>
    all.map((it) => [/[✗△⊘]/.test(it.innerText), getComputedStyle(it.firstElementChild, "::before").content]),
  );
  assert.ok(trials.length > 2);
  assert.deepEqual(trials, trials.map((_, index) => [true, index ? '"▸"' : '"▾"']));
});

test("the repeat command wraps, and is copied with the keyboard", async () => {
  const failed = reports[1].trials.find((it) => it.status === "failed");
  await view(open(failed.name), 390);
  const repeat = `[data-id="${failed.name}"][open] .failure[open] .repeat`;
  assert.ok(await page.$eval(`${repeat} pre`, (it) => it.scrollWidth <= it.clientWidth));
  await page.evaluate(() => {
    navigator.clipboard.writeText = async (text) => void (window.copied = text);
  });
  await page.focus(`${repeat} button`);
  await page.keyboard.press("Enter");
  await settled();
  assert.equal(await page.evaluate(() => window.copied), failed.failure.rerun);
  assert.equal(await text(`${repeat} button`), "Copied");
});

test("a row that gets the focus stays clear of the sticky bar", async () => {
  await view("show=failures");
  await page.focus(`${row((await visibleIds(".requirement"))[40])} > summary`);
  await page.keyboard.down("Shift");
  for (let step = 0; step < 25; step++) {
    await page.keyboard.press("Tab");
    const { top } = await box("summary:focus");
    assert.ok(top >= (await box(".bar")).bottom - 1, `step ${step}: the row is at ${top}`);
  }
  await page.keyboard.up("Shift");
});

test("a search lands on its first match, and shows what matched", async () => {
  await view("show=failures");
  await page.evaluate(() => window.scrollTo(0, 5000));
  await page.type("#search", "SID=");
  const [first] = await visibleIds(".requirement");
  const { top } = await box(row(first));
  assert.ok(top >= (await box(".bar")).bottom && top < 600, `the row is at ${top}`);
  const titles = await page.$$eval(".requirement:not([hidden]) > summary", (all) => all.map((it) => it.innerText));
  assert.deepEqual(titles.filter((title) => !/sid=/i.test(title)), []);
  assert.match(await text(".match mark"), /^sid=$/i);
});

test("on a phone nothing overlaps or scrolls sideways", async () => {
  await view(open(reports[1].trials.find((it) => it.status === "failed").name), 390);
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= window.innerWidth));
  const faults = await page.$$eval("summary .cell", (all) => {
    const overlaps = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
    const collides = (it) => overlaps(it.getBoundingClientRect(), it.previousElementSibling.getBoundingClientRect());
    return all.filter((it) => it.checkVisibility() && (it.scrollWidth > it.clientWidth || collides(it))).length;
  });
  assert.equal(faults, 0);
});

test("code is set as code, and both sides of a difference are labelled", async () => {
  const failed = reports[1].trials.find((it) => it.status === "failed" && it.failure.diff.includes("\n+") && it.failure.diff.includes("\n-"));
  await view(open(failed.name));
  const sentences = await page.$$eval(".statement", (all) => all.map((it) => [it.textContent.includes("`"), it.querySelector("code") !== null]));
  assert.ok(sentences.filter(([, hasCode]) => hasCode).length > 100);
  assert.equal(sentences.filter(([hasBacktick]) => hasBacktick).length, 0);
  const failure = `[data-id="${failed.name}"][open] .failure[open]`;
  assert.match(await text(`${failure} .mismatches tr`), /Where\s+Expected\s+Actual/);
  const side = (name) => page.$eval(`${failure} .diff.${name}`, (it) => {
    it.closest("details").open = true;
    const [red, green] = getComputedStyle(it).color.match(/\d+/g).map(Number);
    return [getComputedStyle(it, "::before").content, red > green ? "red" : "green"];
  });
  assert.deepEqual([await side("expected"), await side("actual")], [['"expected"', "green"], ['"actual"', "red"]]);
});

test("open points show each executor's reading", async () => {
  const point = reports[0].trials.find((it) => it.reading);
  await view(open(`open points ${point.name}`));
  assert.ok((await text(row(`open points ${point.name}`))).includes(point.reading.means.replaceAll("`", "")));
});

test("a command gets a short name, its output stays text, and the page loads nothing", async (context) => {
  const folder = mkdtempSync(join(tmpdir(), "report-test-"));
  context.after(() => rmSync(folder, { recursive: true }));
  const markup = "</pre><script>window.ran=1</script><img src=x onerror=window.ran=1>";
  const run = (...words) => spawnSync("lace-conformance", words, { cwd: folder });
  run("-c", `/bin/sh -c 'echo "${markup}"; echo "${markup}" >&2'`, "--filter", "cascade/", "--report", "json", "--output", "a.json");
  run("report", "a.json", "--output", "a.html");
  await page.goto(pathToFileURL(join(folder, "a.html")).href);
  assert.equal(await page.evaluate(() => window.ran), undefined);
  assert.ok((await page.$$eval("pre", (all) => all.map((it) => it.textContent))).includes(markup));
  assert.equal(await page.evaluate(() => performance.getEntriesByType("resource").length + document.images.length), 0);
  assert.ok((await text(".heading .name")).length <= 33);
});
