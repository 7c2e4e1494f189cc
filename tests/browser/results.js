// Uses the pages of `cutset simulate`.

import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";

import { boxOf, painted, root, withPage, written } from "./support.js";

/** @import { Page } from "playwright-core" */

const airHandler = ["simulate", join(root, "examples/air_handler.dym")];

/**
 * Moves the pointer to a share of the first chart's width.
 * @param {Page} page
 * @param {number} share
 */
async function point(page, share) {
  const { x, y, width, height } = await boxOf(page, ".u-over");
  await page.mouse.move(x + share * width, y + height / 2);
  await painted(page);
}

/**
 * The number that each legend shows beside a label.
 * @param {Page} page
 * @param {string} label
 */
async function readings(page, label) {
  const cells = page.locator(`.u-series:has(.u-label:text-is("${label}")) .u-value`);
  return (await cells.allInnerTexts()).map(Number.parseFloat);
}

test("the charts share one cursor and one zoom, and stay in place under the pointer", () =>
  withPage(airHandler, async (page) => {
    await page.setViewportSize({ width: 1100, height: 900 });
    await painted(page);
    const before = await page.locator(".u-over").last().boundingBox();
    await point(page, 1 / 3);
    assert.deepEqual(await page.locator(".u-over").last().boundingBox(), before);
    for (const time of await readings(page, "time")) assert.ok(Math.abs(time - 86400) <= 600, `${time}`);
    await page.mouse.down();
    await point(page, 2 / 3);
    await page.mouse.up();
    await point(page, 0.25);
    const times = await readings(page, "time");
    assert.equal(times.length, 2);
    for (const time of times) assert.ok(Math.abs(time - 1.25 * 86400) <= 600, `${time}`);
  }));

test("temperatures change their scale, and differences do not", () => {
  const text = "model m\n output T { [K] } rise { [K] }\n T = 373.15\n rise = 5\nend";
  return withPage(["simulate", written("m.dym", text)], async (page) => {
    for (const [choice, boiling] of Object.entries({ display: 373.15, celsius: 100, fahrenheit: 212 })) {
      await page.selectOption("#units", choice);
      await point(page, boiling / 500);
      assert.deepEqual([await readings(page, "T"), await readings(page, "rise")], [[boiling], [5]]);
    }
  });
});

test("the search finds a variable by its description, and a tick plots it", () =>
  withPage(airHandler, async (page) => {
    await page.click("#clear");
    await page.fill("#search", "supply fan speed");
    await page.locator("#tree input").first().check();
    assert.deepEqual(await page.locator(".u-label").allInnerTexts(), ["time", "yFan"]);
  }));

test("a spike of one second shows in a year of rows", () => {
  const text = `model Year
    Real spike = if time > 1e7 and time < 1e7 + 1 then 100 else sin(time/3600);
    Real others[12] = {sin(time/(i*1000)) for i in 1:12};
  end Year;`;
  return withPage(["simulate", written("Year.mo", text), "--stop", "365d", "--interval", "60"], async (page) => {
    assert.match(await page.locator("#hint").innerText(), /least and the greatest/);
    const [drawing, plot] = [await boxOf(page, "canvas"), await boxOf(page, ".u-over")];
    const columns = await page.locator("canvas").first().evaluate((/** @type {HTMLCanvasElement} */ canvas) => {
      const row = canvas.getContext("2d")?.getImageData(0, Math.round(0.2 * canvas.height), canvas.width, 1).data ?? [];
      return [...Array(canvas.width).keys()].filter((x) => row[4 * x + 3] > 100 && row[4 * x + 2] > row[4 * x] + 100);
    });
    const shares = columns.map((x) => (drawing.x + x - plot.x) / plot.width).filter((share) => share > 0);
    assert.ok(shares.length > 0 && shares.every((share) => Math.abs(share - 1e7 / 31536000) < 0.005), `${shares}`);
  });
});

test("a narrow window leaves room for the charts", () =>
  withPage(airHandler, async (page) => {
    await page.setViewportSize({ width: 420, height: 800 });
    await painted(page);
    const { x, width } = await boxOf(page, ".u-over");
    assert.ok(width > 250 && x + width < 420);
  }));
