// The panel that shows the selected block, variable or submodel.

/** @param {number[]} variables @param {string} title */
function nameList(title, variables) {
  if (variables.length === 0) return [];
  const link = (/** @type {number} */ variable) => button("", () => selectVariable(variable), report.variables[variable].name);
  return [element("h3", "", title), paged(element("div", "names"), variables, link)];
}

/** @param {number} place @param {string[]} remarks */
function sourceView(place, ...remarks) {
  const [location, excerpt] = report.places[place];
  const caption = element("small", "", [location, ...remarks].filter(Boolean).join(" · "));
  return element("div", "source", caption, excerpt ? element("pre", "", excerpt) : "");
}

/** @param {number} row */
function equationView(row) {
  const { equation, value, place, submodel, remark, block } = report.rows[row];
  const original = value !== null && equation ? element("code", "faint", `from ${equation}`) : "";
  const source = sourceView(place, submodel > 0 ? `in ${submodelPath(submodel)}` : "", remark);
  return element("div", `equation ${report.blocks[block].kind}`, element("code", "", rowText(row)), original, source);
}

/** @param {number} block */
function blockView(block) {
  const { kind, first, size, isRepeated } = report.blocks[block];
  const rows = Array.from({ length: size }, (_, offset) => first + offset);
  const unknowns = rows.map((row) => report.rows[row].unknown);
  const tearing = rows.filter((row) => report.rows[row].value === null).map((row) => report.rows[row].unknown);
  const isOutside = (/** @type {number} */ row) => row < first || row >= first + size;
  const needs = [...new Set(rows.flatMap((row) => report.rows[row].holds))].filter((held) => isOutside(report.variables[held].row));
  const users = [...new Set(unknowns.flatMap((unknown) => report.variables[unknown].users))].filter(isOutside);
  const steps = [-1, 1].map((step) => {
    const made = button("", () => selectBlock(block + step), step < 0 ? "←" : "→");
    made.disabled = !report.blocks[block + step];
    made.title = step < 0 ? "Previous block" : "Next block";
    return made;
  });
  const badge = element("span", `badge ${kind}`, size > 1 ? `${kind}, ${grouped(size)} equations` : kind);
  return [
    element("div", "heading", element("h2", "", `Block ${grouped(block + 1)}`), badge, ...steps),
    isRepeated ? element("p", "faint", "At an event it is repeated with its neighbours until nothing changes.") : "",
    ...nameList("Determines", unknowns),
    ...nameList("Tearing variables", tearing.length < size ? tearing : []),
    element("h3", "", size > 1 ? "Equations" : "Equation"),
    paged(element("div", ""), rows, equationView),
    ...nameList("Needs", needs.filter((held) => !report.variables[held].value)),
    ...nameList("Parameters", needs.filter((held) => report.variables[held].value)),
    ...nameList("Needed for", users.map((row) => report.rows[row].unknown)),
  ];
}

/** @param {number} variable */
function variableView(variable) {
  const { name, standing, value, unit, description, place, derivative, row, users } = report.variables[variable];
  const badge = row < 0 ? element("span", "badge chosen", standing) : "";
  const quantity = value ? `${value} ${unit}` : unit && `in ${unit}`;
  return [
    element("div", "heading", element("h2", "", name), badge),
    element("p", "", [description, quantity].filter(Boolean).join(" · ")),
    sourceView(place),
    ...nameList("Derivative", derivative === null ? [] : [derivative]),
    ...nameList("Needed for", row < 0 ? users.map((user) => report.rows[user].unknown) : []),
  ];
}

/** @param {number} submodel @param {number[]} rows Its own equations. */
function submodelView(submodel, rows) {
  const { type, description, equations } = report.submodels[submodel];
  const variables = report.variables.flatMap((variable, index) => (variable.submodel === submodel ? [index] : []));
  return [
    element("div", "heading", element("h2", "", submodelPath(submodel)), element("span", "badge chosen", `${grouped(equations)} equations`)),
    element("p", "", [type, description].filter(Boolean).join(" · ")),
    ...nameList("Variables", variables.filter((variable) => !report.variables[variable].value)),
    ...nameList("Parameters", variables.filter((variable) => report.variables[variable].value)),
    rows.length ? element("h3", "", "Its own equations") : "",
    paged(element("div", ""), rows, equationView),
  ];
}
