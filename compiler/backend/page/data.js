// The report that the page holds, and the indices that make it quick to look things up.

/**
 * @typedef {"assignment" | "alias" | "linear" | "nonlinear"} Kind
 *
 * @typedef {object} Packed The data as it is written. Numbers are indices into its lists.
 * @property {string} title
 * @property {string} subtitle
 * @property {[value: number, label: string][]} figures
 * @property {number | null} subject The variable to show first.
 * @property {Section[]} sections
 * @property {[name: string, type: string, description: string, parent: number | null][]} submodels
 * @property {[kind: Kind, size: number, isRepeated: boolean][]} blocks In order, each taking the next rows.
 * @property {[name: string, submodel: number, standing: string, value: string, unit: string, description: string,
 *   place: number, derivative: number | null][]} variables
 * @property {[equation: string, value: string | null, unknown: number, holds: number[], position: number | null,
 *   submodel: number, place: number, remark: string][]} rows An equation that is just `unknown = value` is empty.
 * @property {[location: string, excerpt: string][]} places
 *
 * @typedef {{title: string, headings: string[], rows: [variable: number | null, cells: string[]][]}} Section
 */

/** @param {Packed} packed */
function unpack(packed) {
  const variables = packed.variables.map(([name, submodel, standing, value, unit, description, place, derivative]) => {
    const users = /** @type {number[]} */ ([]);
    return { name, submodel, standing, value, unit, description, place, derivative, row: -1, users };
  });
  const rows = packed.rows.map(([equation, value, unknown, holds, position, submodel, place, remark], row) => {
    variables[unknown].row = row;
    for (const held of holds) if (held !== unknown) variables[held].users.push(row);
    return { equation, value, unknown, holds, position, submodel, place, remark, block: 0 };
  });
  let next = 0;
  const blocks = packed.blocks.map(([kind, size, isRepeated], block) => {
    const first = next;
    for (; next < first + size; next++) rows[next].block = block;
    return { kind, first, size, isRepeated };
  });
  const submodels = packed.submodels.map(([name, type, description, parent]) => {
    return { name, type, description, parent, children: /** @type {number[]} */ ([]), equations: 0 };
  });
  for (const row of rows) submodels[row.submodel].equations++;
  // A submodel comes after the one that holds it.
  for (let index = submodels.length - 1; index > 0; index--) {
    const parent = submodels[submodels[index].parent ?? 0];
    parent.equations += submodels[index].equations;
    parent.children.push(index);
  }
  for (const submodel of submodels) submodel.children.reverse();
  const sortedRows = blocks.find((block) => block.kind === "alias")?.first ?? rows.length;
  return { ...packed, variables, rows, blocks, submodels, sortedRows };
}

const report = unpack(JSON.parse(document.getElementById("data")?.textContent ?? ""));

/** @param {number} row */
function rowText(row) {
  const { equation, value, unknown } = report.rows[row];
  return value === null ? equation : `${report.variables[unknown].name} := ${value}`;
}

/** A submodel and those around it, outermost first, without the top model. @param {number} submodel */
function ancestry(submodel) {
  const line = [];
  for (let at = submodel; at > 0; at = report.submodels[at].parent ?? 0) line.unshift(at);
  return line;
}

/** @param {number} submodel */
function submodelPath(submodel) {
  return ancestry(submodel).map((at) => report.submodels[at].name).join(".") || report.title;
}

/** For each submodel, whether it lies within this one. @param {number} outer */
function within(outer) {
  const inside = new Uint8Array(report.submodels.length);
  report.submodels.forEach(({ parent }, at) => (inside[at] = at === outer ? 1 : parent === null ? 0 : inside[parent]));
  return inside;
}
