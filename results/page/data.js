// The figure that the page holds, and its numbers and times as text.

/**
 * @typedef {object} Curve
 * @property {string} name
 * @property {string} description
 * @property {string} unit
 * @property {[unit: string, factor: number, offset: number]} display
 * @property {boolean} isDifference
 * @property {boolean} isConstant
 * @property {boolean} isDiscrete
 * @property {boolean} isBound
 * @property {number} times An index into the figure's arrays, as is `values`.
 * @property {number} values
 *
 * @typedef {[start: number, end: number, colour: string]} Band
 *
 * @typedef {object} Figure
 * @property {[number, number]} span
 * @property {[from: number, shift: number][] | null} shifts What to add to a time to get the local clock's.
 * @property {number} resolution
 * @property {string[]} colours
 * @property {Curve[]} curves
 * @property {{notes: string[], panels: number[][], bands: Band[]}[]} views
 * @property {number} firstView
 * @property {[bytesEach: number, base64: string][]} arrays
 */

const DAY = 86400;
const CLOCK_STEPS = [1, 5, 15, 30, 60, 300, 900, 1800, 3600, 7200, 10800, 21600, 43200, DAY];
/** @type {Map<string, Curve["display"]>} */
const TEMPERATURE_SCALES = new Map([["celsius", ["°C", 1, -273.15]], ["fahrenheit", ["°F", 1.8, -459.67]]]);

/** @type {Figure} */
const figure = JSON.parse(byId("figure").textContent ?? "");

/** @type {Map<number, Float32Array | Float64Array>} */
const decoded = new Map();

/** @param {string} id */
function byId(id) {
  return /** @type {HTMLInputElement} */ (document.getElementById(id));
}

/**
 * Users' words only ever become text nodes.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {(Node | string)[]} children
 */
function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

/**
 * An array is decoded when it is first plotted.
 * @param {number} index
 */
function numbers(index) {
  let array = decoded.get(index);
  if (!array) {
    const [bytesEach, base64] = figure.arrays[index];
    const text = atob(base64);
    const bytes = new Uint8Array(text.length);
    for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
    array = bytesEach === 4 ? new Float32Array(bytes.buffer) : new Float64Array(bytes.buffer);
    decoded.set(index, array);
  }
  return array;
}

/**
 * @param {Curve} curve
 * @returns {Curve["display"]}
 */
function shownIn(curve) {
  const choice = byId("units").value;
  if (choice === "own") return [curve.unit, 1, 0];
  const isTemperature = curve.unit === "K" && !curve.isDifference;
  return (isTemperature && TEMPERATURE_SCALES.get(choice)) || curve.display;
}

/**
 * @param {number} value
 * @param {number} digits
 */
function rounded(value, digits) {
  const near = Number(value.toPrecision(digits));
  return Math.abs(near) >= 1e9 || (near !== 0 && Math.abs(near) < 1e-4) ? near.toExponential() : String(near);
}

/**
 * @param {Curve} curve
 * @param {number} value In the unit shown.
 */
function withUnit(curve, value) {
  return `${rounded(value, 7)} ${shownIn(curve)[0]}`;
}

/** @param {number} time */
function clockShift(time) {
  return figure.shifts ? (figure.shifts.findLast(([from]) => from <= time) ?? figure.shifts[0])[1] : 0;
}

/**
 * A date, or seconds with their days and hours if the run is long.
 * @param {number} time
 */
function timeText(time) {
  const iso = () => new Date(Math.round((time + clockShift(time)) * 1000)).toISOString();
  if (figure.shifts) return iso().slice(0, 19).replace("T", " ");
  const isLong = figure.span[1] - figure.span[0] > 3 * 3600 && time >= 0 && time < 1e12;
  return `${rounded(time, 10)} s${isLong ? ` (${Math.floor(time / DAY)} d ${iso().slice(11, 19)})` : ""}`;
}

/**
 * The ticks of the time axis between two times, at least `least` seconds apart, with their labels.
 * @param {number} start
 * @param {number} end
 * @param {number} least
 * @returns {Map<number, string>}
 */
function timeTicks(start, end, least) {
  /** @param {number} size */
  const roundUp = (size) => {
    const power = 10 ** Math.floor(Math.log10(size));
    return power * ([1, 2, 5].find((factor) => factor * power >= size) ?? 10);
  };
  const isClock = least >= 1 && (figure.shifts !== null || figure.span[1] - figure.span[0] > 3 * 3600);
  const step = isClock ? (CLOCK_STEPS.find((size) => size >= least) ?? DAY * roundUp(least / DAY)) : roundUp(least);
  const shift = clockShift(start);
  /** @param {number} time */
  const label = (time) => {
    if (!isClock || Math.abs(time) > 1e12) return `${rounded(time, 12)} s`;
    const iso = new Date(Math.round((time + clockShift(time)) * 1000)).toISOString();
    const day = figure.shifts ? iso.slice(step >= DAY ? 0 : 5, 10) : `${Math.floor(time / DAY)} d`;
    const clock = iso.slice(11, step < 60 ? 19 : 16);
    if (step >= DAY) return day;
    return figure.shifts || figure.span[1] > DAY || time < 0 || time >= DAY ? `${day} ${clock}` : clock;
  };
  const first = Math.ceil((start + shift) / step);
  const times = Array.from({ length: 60 }, (_, index) => (first + index) * step - shift);
  return new Map(times.filter((time) => time <= end).map((time) => [time, label(time)]));
}
