// An incidence matrix on a canvas. Only the rows in view are drawn, so its size hardly matters.

/** The size of a cell, in pixels, from which names are written beside the rows and columns. */
const LABELLED = 11;
const LARGEST_CELL = 34;

class Matrix {
  /**
   * @param {HTMLCanvasElement} canvas
   * @param {number[]} rows The report's rows, from the top down.
   * @param {number[]} columns The rows whose unknowns are the columns, from the left.
   * @param {boolean} isSorted
   */
  constructor(canvas, rows, columns, isSorted) {
    this.canvas = canvas;
    this.rows = rows;
    this.columns = columns;
    this.isSorted = isSorted;
    this.columnOf = new Int32Array(report.variables.length).fill(-1);
    columns.forEach((row, column) => (this.columnOf[report.rows[row].unknown] = column));
    /** The square in view, in cells. */
    this.view = { x: 0, y: 0, span: Math.max(rows.length, 1) };
    this.marked = new Uint8Array(report.rows.length);
    this.isDue = false;
    new ResizeObserver(() => this.redraw()).observe(canvas);
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.redraw());
  }

  /** The room for names, and the size of a cell. */
  get scale() {
    const width = this.canvas.clientWidth;
    const margin = Math.min(110, Math.round(0.24 * width));
    const cell = (width - margin) / this.view.span;
    return cell >= LABELLED ? { margin, cell } : { margin: 0, cell: width / this.view.span };
  }

  /** @param {number} x @param {number} y @param {number} span */
  moveTo(x, y, span) {
    const size = Math.max(this.rows.length, 1);
    span = Math.min(size, Math.max(span, (0.76 * this.canvas.clientWidth) / LARGEST_CELL));
    const inside = (/** @type {number} */ start) => Math.max(0, Math.min(start, size - span));
    this.view = { x: inside(x), y: inside(y), span };
    this.redraw();
  }

  /** Brings a block of the sorted matrix into view, large enough to see. @param {number} first @param {number} size */
  reveal(first, size) {
    const { x, y, span } = this.view;
    const wanted = span > 40 * size + 400 || span < size ? Math.max(22, 1.6 * size) : span;
    const isInView = wanted === span && first >= Math.max(x, y) && first + size <= Math.min(x, y) + span;
    const corner = first + (size - wanted) / 2;
    if (!isInView) this.moveTo(corner, corner, wanted);
  }

  /** @param {MouseEvent} event */
  cellAt(event) {
    const { margin, cell } = this.scale;
    return { x: this.view.x + (event.offsetX - margin) / cell, y: this.view.y + (event.offsetY - margin) / cell };
  }

  /**
   * Lets the wheel zoom and a drag move the view.
   * @param {(row: number) => void} onPick
   * @param {(row: number | undefined, column: number | undefined) => void} onPoint
   */
  listen(onPick, onPoint) {
    const { canvas } = this;
    let dragged = 0;
    /** @param {MouseEvent} event @param {number} factor */
    const zoom = (event, factor) => {
      event.preventDefault();
      const [at, { x, y, span }] = [this.cellAt(event), this.view];
      this.moveTo(x, y, span * factor);
      const ratio = this.view.span / span;
      this.moveTo(at.x - (at.x - x) * ratio, at.y - (at.y - y) * ratio, this.view.span);
    };
    canvas.addEventListener("wheel", (event) => zoom(event, Math.exp(event.deltaY / (event.deltaMode ? 12 : 300))), { passive: false });
    canvas.addEventListener("dblclick", (event) => zoom(event, 0.25));
    canvas.addEventListener("pointerdown", (event) => {
      dragged = 0;
      canvas.setPointerCapture(event.pointerId);
    });
    canvas.addEventListener("pointermove", (event) => {
      const [at, { cell }, { x, y, span }] = [this.cellAt(event), this.scale, this.view];
      if (!canvas.hasPointerCapture(event.pointerId)) return onPoint(this.rows[Math.floor(at.y)], this.columns[Math.floor(at.x)]);
      dragged += Math.abs(event.movementX) + Math.abs(event.movementY);
      this.moveTo(x - event.movementX / cell, y - event.movementY / cell, span);
    });
    canvas.addEventListener("pointerleave", () => onPoint(undefined, undefined));
    canvas.addEventListener("click", (event) => {
      const at = this.cellAt(event);
      // Above the rows stand the names of the columns.
      const row = at.y < this.view.y ? this.columns[Math.floor(at.x)] : this.rows[Math.floor(at.y)];
      if (dragged < 5 && row !== undefined) onPick(row);
    });
  }

  redraw() {
    if (this.isDue) return;
    this.isDue = true;
    requestAnimationFrame(() => {
      this.isDue = false;
      this.draw();
    });
  }

  draw() {
    const { canvas, view } = this;
    const width = canvas.clientWidth;
    canvas.width = canvas.height = Math.round(width * devicePixelRatio);
    const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
    pen.scale(devicePixelRatio, devicePixelRatio);
    const style = getComputedStyle(canvas);
    const use = (/** @type {string} */ colour, alpha = 1) => {
      pen.fillStyle = pen.strokeStyle = style.getPropertyValue(`--${colour}`);
      pen.globalAlpha = alpha;
    };
    const { margin, cell } = this.scale;
    const left = (/** @type {number} */ column) => margin + (column - view.x) * cell;
    const top = (/** @type {number} */ row) => margin + (row - view.y) * cell;
    const inView = (/** @type {number} */ start) => [Math.floor(start), Math.min(this.rows.length, Math.ceil(start + view.span))];
    const [[firstRow, endRow], [firstColumn, endColumn]] = [inView(view.y), inView(view.x)];

    use("chosen", 0.16);
    for (let row = firstRow, done = -1; row < endRow; row++) {
      if (!this.marked[this.rows[row]] || (cell < 1 && top(row) < done)) continue;
      pen.fillRect(0, top(row), width, Math.max(cell, 1));
      done = top(row) + 1;
    }
    for (const { kind, first, size } of this.isSorted ? report.blocks : []) {
      if (size < 2 || first >= endRow || first + size <= firstRow || size * cell < 2) continue;
      use(kind, 0.12);
      pen.fillRect(left(first), top(first), size * cell, size * cell);
      use(kind, 0.8);
      pen.strokeRect(left(first), top(first), size * cell, size * cell);
    }
    const gap = cell > 5 ? cell * 0.12 : 0;
    const dot = Math.max(cell - 2 * gap, 2);
    for (const [colour, cells] of this.entries(firstRow, endRow, Math.max(1, Math.floor(1 / cell)))) {
      use(colour);
      for (let at = 0; at < cells.length; at += 2) pen.fillRect(left(cells[at]) + gap, top(cells[at + 1]) + gap, dot, dot);
    }
    if (!margin) return;

    use("panel");
    pen.fillRect(0, 0, width, margin);
    pen.fillRect(0, 0, margin, width);
    pen.font = "10px system-ui, sans-serif";
    pen.textBaseline = "middle";
    use("faint");
    for (let row = firstRow; row < endRow; row++) {
      if (top(row + 0.5) > margin) pen.fillText(clipped(pen, rowText(this.rows[row]), margin - 8, false), 4, top(row + 0.5));
    }
    pen.rotate(-Math.PI / 2);
    for (let column = firstColumn; column < endColumn; column++) {
      const { name } = report.variables[report.rows[this.columns[column]].unknown];
      if (left(column + 0.5) > margin) pen.fillText(clipped(pen, name, margin - 8, true), 4 - margin, left(column + 0.5));
    }
  }

  /**
   * The entries in view by colour, as columns and rows in turn. Of those within one pixel, one is enough.
   * @param {number} firstRow @param {number} endRow @param {number} cellsPerPixel
   */
  entries(firstRow, endRow, cellsPerPixel) {
    /** @type {Record<string, number[]>} */
    const cells = { read: [], assignment: [], linear: [], nonlinear: [] };
    const taken = new Set();
    for (let row = firstRow; row < endRow; row++) {
      if (row % cellsPerPixel === 0) taken.clear();
      const { holds, unknown, block } = report.rows[this.rows[row]];
      const { kind } = report.blocks[block];
      for (const held of holds) {
        const column = this.columnOf[held];
        if (column < 0 || column < this.view.x - 1 || column > this.view.x + this.view.span) continue;
        const isOwn = this.isSorted ? report.rows[report.variables[held].row].block === block : held === unknown;
        const pixel = 2 * Math.floor(column / cellsPerPixel) + Number(isOwn);
        if (!taken.has(pixel)) cells[isOwn ? kind : "read"].push(column, row);
        taken.add(pixel);
      }
    }
    return Object.entries(cells);
  }
}

/** @param {CanvasRenderingContext2D} pen @param {string} text @param {number} width @param {boolean} keepsEnd */
function clipped(pen, text, width, keepsEnd) {
  let shown = text;
  for (let length = Math.min(text.length, 40); length > 0 && pen.measureText(shown).width > width; length--) {
    shown = keepsEnd ? `…${text.slice(-length)}` : `${text.slice(0, length)}…`;
  }
  return shown;
}
