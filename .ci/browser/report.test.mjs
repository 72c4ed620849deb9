// Drives the HTML report at $REPORT, made from the reference and two failing executors, in Chromium.

import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const executablePath = process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
const browser = await chromium.launch({ executablePath, args: ["--disable-quic", "--disable-background-networking"] });
after(() => browser.close());

async function open(path, width = 1200) {
  const page = await browser.newPage({ viewport: { width, height: 800 } });
  const requests = [];
  page.on("request", (request) => requests.push(request.url()));
  await page.goto(pathToFileURL(path).href, { timeout: 120_000 });
  assert.equal(requests.length, 1, "the page loads nothing else");
  return page;
}

const shownIds = (page) => page.locator("details:not([hidden]) > summary code").allTextContents();

test("search and the failures-only filter narrow the rows", async () => {
  const page = await open(process.env.REPORT);
  assert.deepEqual(await page.locator(".verdict").allTextContents(), ["compliant", "non-compliant", "non-compliant"]);
  const all = await shownIds(page);

  await page.fill("#search", "COOKIES.");
  const found = await shownIds(page);
  assert.ok(found.includes("cookies.explicit-merge") && found.length < all.length / 4);

  await page.check("#failures-only");
  const failing = await shownIds(page);
  assert.ok(failing.includes("cookies.explicit-merge") && failing.length < found.length);
  assert.equal(await page.textContent("#shown"), `${failing.length} of ${all.length}`);

  const row = page.locator("details", { has: page.locator("summary code", { hasText: "cookies.explicit-merge" }) });
  await row.locator("summary").click();
  assert.match(await row.innerText(), /requests\[1\]\.cookies.*GET \//s);

  await page.fill("#search", "");
  await page.uncheck("#failures-only");
  assert.deepEqual(await shownIds(page), all);
});

test("a narrow page does not scroll sideways", async () => {
  const page = await open(process.env.REPORT, 375);
  await page.locator("details.failing > summary").first().click();
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= window.innerWidth));
});

test("an executor's output stays text", async (context) => {
  const folder = mkdtempSync(join(tmpdir(), "report-test-"));
  context.after(() => rmSync(folder, { recursive: true }));
  const markup = "</pre><script>window.ran=1</script><img src=x onerror=window.ran=1>";
  const run = (...words) => spawnSync("lace-conformance", words, { cwd: folder });
  run("-c", `sh -c 'echo "${markup}"; echo "${markup}" >&2'`, "--filter", "cookies/hop", "--report", "json", "--output", "a.json");
  run("report", "a.json", "--output", "a.html");
  const page = await open(join(folder, "a.html"));
  assert.equal(await page.evaluate(() => window.ran), undefined);
  assert.ok((await page.locator("pre").allTextContents()).includes(markup));
});
