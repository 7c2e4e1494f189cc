// Uses the pages of `cutset analyze`.

import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";

import { boxOf, painted, root, withPage, written } from "./support.js";

/** @import { Page } from "playwright-core" */

/**
 * @param {string} model
 * @param {(page: Page, details: () => Promise<string>) => Promise<void>} use
 */
function withReport(model, use) {
  return withPage(["analyze", model], (page) => use(page, () => page.locator("#details").innerText()));
}

/**
 * @param {Page} page
 * @param {string} name
 */
async function search(page, name) {
  await page.fill("#search", name);
  await page.press("#search", "Enter");
}

/**
 * Clicks on the diagonal, at a share of its length.
 * @param {Page} page
 * @param {string} matrix
 * @param {number} share
 */
async function clickDiagonal(page, matrix, share) {
  const { width } = await boxOf(page, matrix);
  await page.click(matrix, { position: { x: share * width, y: share * width } });
}

/**
 * @param {Page} page
 * @param {string} matrix
 */
async function paintedPixels(page, matrix) {
  await painted(page);
  return page.locator(matrix).evaluate((/** @type {HTMLCanvasElement} */ canvas) => {
    const data = canvas.getContext("2d")?.getImageData(0, 0, canvas.width, canvas.height).data ?? new Uint8ClampedArray();
    return data.filter((alpha, at) => at % 4 === 3 && alpha > 0).length;
  });
}

test("a click on a block shows its equations and their source", () =>
  withReport(join(root, "examples/network.dym"), async (page, details) => {
    await clickDiagonal(page, "#after", 0.99);
    assert.match(await details(), /der\(C\.V\) := C\.I\/C\.C[^]*Electrical\.dym:\d+:\d+[^]*C\*V' = I/);
    await page.click("#details .names button:text-is('C.I')");
    assert.match(await details(), /^C\.I[^]*Current from A to B/);
  }));

test("the tree and the search lead to submodels and variables", () =>
  withReport(join(root, "examples/power_station.dym"), async (page, details) => {
    await page.click(".branch .branch:has(> div > .entry span:text-is('IPturb')) .fold");
    await page.click(".entry:has(span:text-is('IP2'))");
    assert.match(await details(), /^IPturb\.IP2[^]*turbsection/);
    await search(page, "efficiency");
    assert.match(await details(), /^efficiency[^]*Block \d+[^]*power_station\.dym:\d+/);
    await page.fill("#search", "no such thing");
    assert.match(await page.locator("#matches").innerText(), /No variable matches/);
  }));

test("names and descriptions stay text", () => {
  const markup = "</script><img src=x>";
  const model = written("M.mo", `model M "${markup}" Real '${markup}' "${markup}"; equation '${markup}' = time; end M;`);
  return withReport(model, async (page, details) => {
    await search(page, "img");
    assert.ok((await details()).includes(markup));
    assert.equal(await page.locator("img").count(), 0);
  });
});

test("a hundred thousand equations can be browsed", () => {
  const text = `model Chain
    model Cell Real x(start = 1), flux, u; equation der(x) = flux - x; flux = sin(u); end Cell;
    Cell cell[34000];
  equation
    cell[1].u = time;
    for i in 2:34000 loop cell[i].u = 2*cell[i - 1].x + cell[i - 1].flux; end for;
  end Chain;`;
  return withReport(written("Chain.mo", text), async (page, details) => {
    assert.match(await page.locator("#figures").innerText(), /102,000/);
    for (const matrix of ["#before", "#after"]) assert.ok((await paintedPixels(page, matrix)) > 300);
    await search(page, "cell[33333].flux");
    assert.match(await details(), /cell\[33333\]\.flux := sin\(cell\[33333\]\.u\)/);
    await page.click("#fit-after");
    await clickDiagonal(page, "#after", 0.5);
    assert.match(await details(), /^Block 5[01],\d{3}[^]*cell\[\d+\]/);
    assert.ok((await page.locator("*").count()) < 5000);
  });
});
