// Saves the first screen of an HTML report as a picture.
// usage: node screenshot.mjs CHROMIUM PAGE PICTURE

import { pathToFileURL } from "node:url";
import puppeteer from "puppeteer-core";

const PATIENCE = 180_000;
const [executablePath, report, path] = process.argv.slice(2);
const args = ["--disable-quic", "--disable-background-networking", "--disable-component-update"];
if (process.getuid?.() === 0) args.push("--no-sandbox");

const browser = await puppeteer.launch({ executablePath, args, timeout: PATIENCE });
try {
  const page = await browser.newPage();
  await page.setViewport({ width: 1200, height: 800 });
  await page.emulateMediaFeatures([{ name: "prefers-color-scheme", value: "light" }]);
  await page.goto(pathToFileURL(report).href, { timeout: PATIENCE });
  await page.screenshot({ path });
} finally {
  await browser.close();
}
