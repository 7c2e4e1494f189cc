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

for (const row of viewRows) row.addEventListener("click", () => showView(Number(row.dataset.view)));
byId("search").addEventListener("input", drawTree);
byId("whole").addEventListener("click", () => zoom(...figure.span));
byId("clear").addEventListener("click", () => showView(-1));
byId("display-units").addEventListener("change", () => {
  drawCharts();
  drawTree();
});
window.addEventListener("resize", drawCharts);
if (figure.resolution > 0) {
  const length = `${rounded(figure.resolution, 3)} s`;
  byId("hint").append(` To keep this page small, it holds only the least and the greatest value of every ${length}.`);
}
drawTree();
showView(figure.firstView);
