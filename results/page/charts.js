// The charts: one above the other, with one zoom and one cursor.

/** What is on show. */
const shown = {
  /** @type {number[][]} */
  panels: [],
  /** @type {Band[]} */
  bands: [],
  range: figure.span,
  /** @type {uPlot[]} */
  charts: [],
};

/**
 * @param {number} start
 * @param {number} end
 */
function zoom(start, end) {
  const [first, last] = figure.span;
  const length = Math.min(end - start, last - first);
  if (!(length > 1e-12 * Math.max(Math.abs(first), Math.abs(last)))) return;
  const min = Math.max(first, Math.min(start, last - length));
  shown.range = [min, min + length];
  for (const chart of shown.charts) chart.setScale("x", { min, max: min + length });
}

/**
 * The curves on one list of times. `undefined` is a time that a curve does not have, and `null` a break in it.
 * @param {Curve[]} curves
 * @returns {uPlot.AlignedData}
 */
function aligned(curves) {
  const clocks = curves.map((curve) => numbers(curve.times));
  const values = curves.map((curve) => numbers(curve.values));
  const units = curves.map(shownIn);
  const next = curves.map(() => 0);
  /** @type {number[]} */
  const times = [];
  /** @type {(number | null | undefined)[][]} */
  const columns = curves.map(() => []);
  for (;;) {
    let time = Infinity;
    for (let index = 0; index < curves.length; index++) time = Math.min(time, clocks[index][next[index]] ?? time);
    if (time === Infinity) return [times, ...columns];
    times.push(time);
    for (let index = 0; index < curves.length; index++) {
      if (clocks[index][next[index]] !== time) {
        columns[index].push(undefined);
        continue;
      }
      const value = values[index][next[index]++] * units[index][1] + units[index][2];
      columns[index].push(Number.isFinite(value) ? value : null);
    }
  }
}

/** @param {uPlot} chart */
function shadeBands(chart) {
  const { ctx, bbox } = chart;
  ctx.save();
  ctx.globalAlpha = 0.2;
  let painted = { right: 0, colour: "" };
  for (const [start, end, colour] of shown.bands) {
    if (end < shown.range[0] || start > shown.range[1]) continue;
    const left = Math.max(bbox.left, chart.valToPos(start, "x", true), colour === painted.colour ? painted.right : 0);
    const right = Math.min(bbox.left + bbox.width, Math.max(chart.valToPos(end, "x", true), chart.valToPos(start, "x", true) + 2));
    ctx.fillStyle = colour;
    if (right > left) ctx.fillRect(left, bbox.top, right - left, bbox.height);
    painted = { right, colour };
  }
  ctx.restore();
}

/**
 * @param {Curve} curve
 * @param {number} place
 * @returns {uPlot.Series}
 */
function seriesOf(curve, place) {
  const stepped = uPlot.paths.stepped?.({ align: 1 });
  const linear = uPlot.paths.linear?.();
  return {
    label: curve.name,
    stroke: curve.isBound ? "#8a939c" : figure.colours[place % figure.colours.length],
    width: curve.isBound ? 1 : 1.5,
    pxAlign: 0,
    dash: curve.isBound ? [4, 3] : undefined,
    points: { show: numbers(curve.times).length === 1 },
    // Only lines are reduced to their extremes in each pixel, so steps are for when there are few.
    paths: (chart, series, first, last) =>
      (curve.isDiscrete && last - first < 5000 ? stepped : linear)?.(chart, series, first, last) ?? null,
    value: (chart, _, series, row) => {
      let at = row ?? -1;
      while (at >= 0 && chart.data[series][at] === undefined) at--;
      const value = chart.data[series][at];
      return typeof value === "number" ? withUnit(curve, value) : "–";
    },
  };
}

/**
 * The range of the values in view, with those just outside so that a line across the view is not lost.
 * @param {uPlot} chart
 * @returns {[number, number]}
 */
function valueRange(chart) {
  const [first, last] = chart.series[0].idxs ?? [0, 0];
  let [least, greatest] = [Infinity, -Infinity];
  for (let series = 1; series < chart.data.length; series++) {
    if (!chart.series[series].show) continue;
    const values = chart.data[series];
    let [from, to] = [Math.max(first - 1, 0), Math.min(last + 1, values.length - 1)];
    while (from > 0 && values[from] === undefined) from--;
    while (to < values.length - 1 && values[to] === undefined) to++;
    for (let row = from; row <= to; row++) {
      const value = values[row];
      if (typeof value !== "number") continue;
      least = Math.min(least, value);
      greatest = Math.max(greatest, value);
    }
  }
  if (least > greatest) return [0, 1];
  const size = Math.max(Math.abs(least), Math.abs(greatest));
  const margin = greatest - least > 1e-12 * size ? 0.06 * (greatest - least) : 0.05 * size || 1;
  return [least - margin, greatest + margin];
}

/**
 * @param {Curve[]} curves
 * @param {number} height
 */
function chartOf(curves, height) {
  /** @type {Map<number, string>} */
  let ticks = new Map();
  const axis = { stroke: "#5c6670", grid: { stroke: "#1d242b14", width: 1 }, ticks: { show: false }, font: "11px system-ui" };
  const areWhole = curves.every((curve) => curve.isDiscrete);
  /** @type {uPlot.Options} */
  const options = {
    width: byId("charts").clientWidth,
    height,
    padding: [8, 34, 0, 0],
    scales: { x: { time: false, range: () => shown.range }, y: { range: valueRange } },
    series: [{ label: "time", value: (_, time) => (time === null ? "–" : timeText(time)) }, ...curves.map(seriesOf)],
    axes: [
      {
        ...axis,
        size: 26,
        splits: (chart, _, start, end) => {
          ticks = timeTicks(start, end, ((end - start) * 100) / Math.max(chart.width - 120, 200));
          return [...ticks.keys()];
        },
        values: (_, times) => times.map((time) => ticks.get(time) ?? ""),
      },
      {
        ...axis,
        size: 66,
        space: 26,
        label: shownIn(curves[0])[0] || " ",
        labelSize: 16,
        values: (_, values) => values.map((value) => (areWhole && value % 1 !== 0 ? "" : rounded(value, 12))),
      },
    ],
    cursor: { sync: { key: "time" }, y: false, drag: { setScale: false, dist: 4 }, bind: { dblclick: () => () => null } },
    hooks: {
      drawClear: [shadeBands],
      setSelect: [
        (chart) => {
          const { left, width } = chart.select;
          if (width > 0) zoom(chart.posToVal(left, "x"), chart.posToVal(left + width, "x"));
          for (const each of shown.charts) each.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
        },
      ],
    },
  };
  const chart = new uPlot(options, aligned(curves), byId("charts"));
  // Room for the values from the start, or the legend would wrap and move the chart under the pointer.
  const widths = [timeText(figure.span[1]).length, ...curves.map((curve) => 9 + shownIn(curve)[0].length)];
  chart.root.querySelectorAll("td").forEach((cell, at) => (cell.style.width = `${widths[at]}ch`));
  chart.root.querySelectorAll("th").forEach((cell, at) => (cell.title = curves[at - 1]?.description ?? ""));
  chart.over.addEventListener("dblclick", () => zoom(...figure.span));
  chart.over.addEventListener("wheel", (event) => turnWheel(chart, event), { passive: false });
  return chart;
}

/**
 * @param {uPlot} chart
 * @param {WheelEvent} event
 */
function turnWheel(chart, event) {
  if (!event.ctrlKey && !event.shiftKey) return;
  event.preventDefault();
  const [start, end] = shown.range;
  const direction = Math.sign(event.deltaY || event.deltaX);
  const [pivot, factor, shift] = [chart.posToVal(event.offsetX, "x"), 1.25 ** direction, 0.1 * direction * (end - start)];
  if (event.shiftKey) zoom(start + shift, end + shift);
  else zoom(pivot - (pivot - start) * factor, pivot + (end - pivot) * factor);
}

function drawCharts() {
  for (const chart of shown.charts) chart.destroy();
  const room = window.innerHeight - byId("charts").offsetTop - 76;
  const height = Math.max(150, Math.min(460, room / shown.panels.length - 44));
  shown.charts = shown.panels.map((panel) => chartOf(panel.map((index) => figure.curves[index]), height));
}

/**
 * Adds a curve to the panel of its unit, or takes it off.
 * @param {number} index
 * @param {boolean} isOn
 */
function setPlotted(index, isOn) {
  shown.panels = shown.panels.map((panel) => panel.filter((other) => other !== index)).filter((panel) => panel.length > 0);
  if (isOn) {
    const curve = figure.curves[index];
    const panel = shown.panels.find((curves) => {
      const first = figure.curves[curves[0]];
      const isAlike = first.unit === curve.unit && first.display[0] === curve.display[0] && first.isDifference === curve.isDifference;
      return isAlike && first.isDiscrete === curve.isDiscrete && curves.length < figure.colours.length;
    });
    if (panel) panel.push(index);
    else shown.panels.push([index]);
  }
  drawCharts();
}
