// The ways in: the submodel tree, the search for variables, and the tables of the summary.

/** A branch makes its children when it is first opened. @param {number} submodel @param {boolean} isOpen */
function branch(submodel, isOpen) {
  const { name, type, children, equations } = report.submodels[submodel];
  const list = element("div", "children");
  /** @param {boolean} opens */
  const show = (opens) => {
    if (opens && !list.firstChild) paged(list, children, (child) => branch(child, false));
    list.hidden = !opens;
    fold.textContent = opens ? "▾" : "▸";
    fold.ariaExpanded = String(opens);
  };
  const fold = button("fold", () => show(list.hidden));
  fold.disabled = children.length === 0;
  fold.ariaLabel = "Submodels";
  show(isOpen);
  const parts = [element("span", "", submodel ? name : report.title), element("small", "", submodel ? type : ""), element("b", "", grouped(equations))];
  const entry = button("entry", () => selectSubmodel(submodel, entry), ...parts);
  return element("div", "branch", element("div", "", fold, entry), list);
}

/** Every word, between spaces or stars, has to be in the name or the description. Nearer names come first. @param {string} query */
function matchingVariables(query) {
  const wanted = query.trim().toLowerCase();
  const words = wanted.split(/[\s*]+/);
  /** @type {number[][]} */
  const ranks = [[], [], [], []];
  report.variables.forEach((variable, index) => {
    const name = variable.name.toLowerCase();
    const text = variable.description ? `${name} ${variable.description.toLowerCase()}` : name;
    if (!words.every((word) => text.includes(word))) return;
    ranks[variable.name === query.trim() ? 0 : name === wanted ? 1 : name.includes(wanted) ? 2 : 3].push(index);
  });
  return ranks.flat();
}

/** @param {string} query */
function showMatches(query) {
  const [matches, found] = [byId("matches"), query.trim() ? matchingVariables(query) : null];
  matches.hidden = !found;
  byId("tree").hidden = Boolean(found);
  matches.replaceChildren(found?.length === 0 ? element("p", "entry faint", "No variable matches.") : "");
  paged(matches, found ?? [], (variable) => {
    const { name, description, standing, row } = report.variables[variable];
    const remark = element("small", "", description || (row < 0 ? standing : ""));
    return button("entry", () => selectVariable(variable), element("span", "", name), remark);
  });
}

/** @param {Section} section */
function sectionView({ title, headings, rows }) {
  const alignment = (/** @type {number} */ column) => (headings[column].startsWith(">") ? "number" : "");
  const head = element("tr", "", ...headings.map((heading, column) => element("th", alignment(column), heading.replace(">", ""))));
  const body = element("tbody", "");
  const holder = element("div", "", element("table", "", element("thead", "", head), body));
  /** @param {Section["rows"][number]} row */
  const rowView = ([variable, cells]) => {
    const made = element("tr", "", ...cells.map((cell, column) => element("td", alignment(column), cell)));
    if (variable === null) return made;
    made.dataset.link = "";
    made.addEventListener("click", () => selectVariable(variable));
    return made;
  };
  const summary = element("summary", "", title, element("small", "", rows.length ? grouped(rows.length) : "none"));
  const made = element("details", "", summary, rows.length ? paged(body, rows, rowView, holder) : "");
  made.open = rows.length > 0;
  return made;
}
