// Ties the controls to the charts and the tree, and shows the first view.

const viewRows = [...document.querySelectorAll("tr")].filter((row) => row.dataset.view !== undefined);

/** @param {number} number A view that the figure lacks is empty. */
function showView(number) {
  const view = figure.views[number] ?? { notes: [], panels: [], bands: [] };
  shown.panels = view.panels.map((panel) => [...panel]);
  shown.bands = view.bands;
  byId("notes").replaceChildren(...view.notes.map((note) => element("p", note)));
  for (const row of viewRows) row.classList.toggle("chosen", Number(row.dataset.view) === number);
  drawCharts();
  tickPlotted();
}

/** Offers only the choices that change something. */
function offerUnits() {
  const hasDisplayUnits = figure.curves.some((curve) => curve.display[0] !== curve.unit);
  const choices = [new Option(hasDisplayUnits ? "Display units" : "Units as given", "display")];
  if (hasDisplayUnits) choices.push(new Option("Units as given", "own"));
  if (figure.curves.some((curve) => curve.unit === "K")) {
    for (const [choice, [unit]] of TEMPERATURE_SCALES) choices.push(new Option(`K as ${unit}`, choice));
  }
  byId("units").replaceChildren(...choices);
  byId("units").hidden = choices.length === 1;
}

for (const row of viewRows) row.addEventListener("click", () => showView(Number(row.dataset.view)));
byId("search").addEventListener("input", drawTree);
byId("whole").addEventListener("click", () => zoom(...figure.span));
byId("clear").addEventListener("click", () => showView(-1));
byId("units").addEventListener("change", () => {
  drawCharts();
  drawTree();
});
window.addEventListener("resize", drawCharts);
if (figure.resolution > 0) {
  const length = `${rounded(figure.resolution, 6)} s`;
  byId("hint").append(` To keep this page small, it holds only the least and the greatest value of every ${length}.`);
}
offerUnits();
drawTree();
showView(figure.firstView);
