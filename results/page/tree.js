// The list of variables: a tree of their dotted names, or what a search finds.

/** A longer list goes on when it is asked to. */
const ITEMS_AT_ONCE = 300;

/**
 * @param {number} index
 * @param {string} text
 */
function leaf(index, text) {
  const curve = figure.curves[index];
  const box = element("input");
  box.type = "checkbox";
  box.dataset.curve = String(index);
  box.checked = shown.panels.flat().includes(index);
  box.addEventListener("change", () => setPlotted(index, box.checked));
  const [unit, factor, offset] = shownIn(curve);
  const detail = curve.isConstant ? `= ${withUnit(curve, numbers(curve.values)[0] * factor + offset)}` : unit;
  const label = element("label", box, element("span", text), element("small", detail));
  label.title = `${curve.name}\n${curve.description}`.trim();
  return label;
}

/**
 * @param {HTMLElement} parent
 * @param {(() => HTMLElement)[]} items
 */
function appendSome(parent, items) {
  parent.append(...items.slice(0, ITEMS_AT_ONCE).map((make) => make()));
  if (items.length <= ITEMS_AT_ONCE) return;
  const more = element("button", `${items.length - ITEMS_AT_ONCE} more`);
  more.addEventListener("click", () => {
    more.remove();
    appendSome(parent, items.slice(ITEMS_AT_ONCE));
  });
  parent.append(more);
}

/**
 * Lists the curves whose names share their first `depth` parts. A branch is filled when it is first opened.
 * @param {HTMLElement} parent
 * @param {number[]} indices
 * @param {number} depth
 */
function appendLevel(parent, indices, depth) {
  /** @type {Map<string, number[]>} */
  const branches = new Map();
  /** @type {(() => HTMLElement)[]} */
  const items = [];
  for (const index of indices) {
    // The derivative of `a.b` stands beside it, as `der(b)`.
    const parts = figure.curves[index].name.replace(/^der\((.*\.)([^.]*)\)$/, "$1der($2)").split(".");
    if (parts.length === depth + 1) items.push(() => leaf(index, parts[depth]));
    else if (branches.has(parts[depth])) branches.get(parts[depth])?.push(index);
    else branches.set(parts[depth], [index]);
  }
  for (const [name, members] of branches) {
    items.push(() => {
      const branch = element("details", element("summary", name));
      branch.addEventListener("toggle", () => appendLevel(branch, members, depth + 1), { once: true });
      return branch;
    });
  }
  appendSome(parent, items);
}

function drawTree() {
  const tree = byId("tree");
  const words = byId("search").value.toLowerCase().split(/[\s*]+/).filter(Boolean);
  const all = [...figure.curves.keys()];
  tree.replaceChildren();
  if (words.length === 0) {
    appendLevel(tree, all, 0);
    return;
  }
  const found = all.filter((index) => {
    const text = `${figure.curves[index].name} ${figure.curves[index].description}`.toLowerCase();
    return words.every((word) => text.includes(word));
  });
  if (found.length === 0) tree.append(element("small", "Nothing matches."));
  appendSome(tree, found.map((index) => () => leaf(index, figure.curves[index].name)));
}

function tickPlotted() {
  const plotted = shown.panels.flat();
  for (const box of byId("tree").querySelectorAll("input")) box.checked = plotted.includes(Number(box.dataset.curve));
}
