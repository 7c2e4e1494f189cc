// Puts the page together, and keeps the matrices and the details in step with the selection.

const HINT = "Rows are equations and columns unknowns. Click to select, scroll to zoom, drag to move.";

const matrices = (() => {
  const sorted = Array.from({ length: report.sortedRows }, (_, row) => row);
  const position = (/** @type {number} */ row) => report.rows[row].position ?? 2 ** 32 + row;
  const written = sorted.toSorted((a, b) => position(a) - position(b));
  const declared = sorted.toSorted((a, b) => report.rows[a].unknown - report.rows[b].unknown);
  const canvas = (/** @type {string} */ id) => /** @type {HTMLCanvasElement} */ (byId(id));
  return { before: new Matrix(canvas("before"), written, declared, false), after: new Matrix(canvas("after"), sorted, sorted, true) };
})();

/** @param {(Node | string)[]} details @param {(row: number) => boolean} isMarked */
function show(details, isMarked) {
  byId("details").replaceChildren(...details);
  byId("details").scrollTop = 0;
  document.querySelector(".entry.chosen")?.classList.remove("chosen");
  for (const matrix of Object.values(matrices)) {
    matrix.marked = matrix.marked.map((_, row) => Number(isMarked(row)));
    matrix.redraw();
  }
}

/** @param {number} block @param {(Node | string)[]} above */
function selectBlock(block, above = []) {
  const { first, size } = report.blocks[block];
  show([...above, ...blockView(block)], (row) => row >= first && row < first + size);
  if (first < report.sortedRows) matrices.after.reveal(first, size);
}

/** @param {number} variable */
function selectVariable(variable) {
  const { row, users } = report.variables[variable];
  if (row >= 0) return selectBlock(report.rows[row].block, variableView(variable));
  const marked = new Set(users);
  show(variableView(variable), (user) => marked.has(user));
}

/** @param {number} submodel @param {HTMLElement} entry */
function selectSubmodel(submodel, entry) {
  const inside = within(submodel);
  const own = report.rows.flatMap((row, index) => (row.submodel === submodel ? [index] : []));
  show(submodelView(submodel, own), (row) => submodel > 0 && inside[report.rows[row].submodel] === 1);
  entry.classList.add("chosen");
}

/** @param {number | undefined} row @param {number | undefined} column */
function showPointed(row, column) {
  const unknown = column === undefined ? "" : `${report.variables[report.rows[column].unknown].name}  ·  `;
  byId("pointed").textContent = row === undefined ? HINT : unknown + rowText(row);
}

document.title = `${report.title}: structure`;
byId("title").textContent = report.title;
byId("subtitle").textContent = report.subtitle;
byId("figures").append(...report.figures.map(([value, label]) => element("div", "", element("dt", "", label), element("dd", "", grouped(value)))));
byId("tree").append(branch(0, true));
byId("sections").append(...report.sections.map(sectionView));
for (const [name, matrix] of Object.entries(matrices)) {
  matrix.listen((row) => selectBlock(report.rows[row].block), showPointed);
  byId(`fit-${name}`).addEventListener("click", () => matrix.moveTo(0, 0, Infinity));
}
showPointed(undefined, undefined);

const searchField = /** @type {HTMLInputElement} */ (byId("search"));
searchField.addEventListener("input", () => showMatches(searchField.value));
searchField.addEventListener("keydown", (event) => {
  if (event.key === "Enter") byId("matches").querySelector("button")?.click();
});

if (report.subject !== null) {
  selectVariable(report.subject);
} else if (report.blocks.length > 0) {
  selectBlock(report.blocks.reduce((largest, { size }, block) => (size > report.blocks[largest].size ? block : largest), 0));
  matrices.after.moveTo(0, 0, Infinity);
}
