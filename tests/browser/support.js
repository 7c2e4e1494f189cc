// Opens pages that cutset writes in Chromium. CUTSET names the command, and CHROMIUM the browser.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";

import { chromium } from "playwright-core";

/** @import { Page } from "playwright-core" */

export const root = fileURLToPath(new URL("../..", import.meta.url));
const cutset = process.env.CUTSET ?? join(root, "target/release/cutset");
const folder = mkdtempSync(join(tmpdir(), "cutset-page-"));
const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium" });
after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

/**
 * @param {string} name
 * @param {string} text
 */
export function written(name, text) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

/**
 * Runs `use` on the page that a command writes. The page must raise no error and load nothing.
 * @param {string[]} words
 * @param {(page: Page) => Promise<void>} use
 */
export async function withPage(words, use) {
  const file = join(folder, "page.html");
  execFileSync(cutset, [...words, "-o", file]);
  const page = await browser.newPage({ viewport: { width: 1500, height: 900 } });
  /** @type {string[]} */
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  page.on("request", (request) => request.isNavigationRequest() || faults.push(request.url()));
  await page.goto(pathToFileURL(file).href);
  await use(page);
  assert.deepEqual(faults, []);
  await page.close();
}

/**
 * The place and size of the first element that a selector finds.
 * @param {Page} page
 * @param {string} selector
 */
export async function boxOf(page, selector) {
  const box = await page.locator(selector).first().boundingBox();
  assert.ok(box, `${selector} is not visible`);
  return box;
}

/** @param {Page} page */
export function painted(page) {
  return page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
}
