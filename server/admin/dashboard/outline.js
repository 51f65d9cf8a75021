// A source's paths with sample values, from which clicks choose records and their fields.

import {addField, fields, startOver} from "./call.js";
import {button, byId, element, fillTree, setText} from "./view.js";

const firstPage = 20;

let byNumber = new Map();
let records;
let marks = [];

const lineage = path => path ? [...lineage(byNumber.get(path.parent)), path] : [];
const xpathOf = path => lineage(path).map(step => `/${step.name}`).join("");

function routeFromRecords(path) {
  const [from, to] = [lineage(records), lineage(path)];
  const shared = to.filter((step, depth) => step === from[depth]).length;
  const steps = [...from.slice(shared).map(() => ".."), ...to.slice(shared).map(step => step.name)];
  return {expression: steps.join("/") || ".", isList: to.slice(shared).some(step => step.repeats)};
}

function freeName(path) {
  const stem = path.name.replace(/^@|^.*:/g, "");
  const isTaken = name => fields().some(field => field.name === name);
  let name = stem;
  for (let number = 2; isTaken(name); ++number) name = stem + number;
  return name;
}

function chooseRecords(path) {
  records = path;
  startOver(xpathOf(path));
  byId("query-limit").value = firstPage;
  byId("query-format").value = "json";
}

const fieldAt = path => fields().find(field => field.expression === routeFromRecords(path).expression);

function toggleField(path, onChange) {
  const chosen = fieldAt(path);
  if (chosen) return chosen.row.remove();
  const {expression, isList} = routeFromRecords(path);
  addField(freeName(path), expression, isList, onChange);
}

const hasRecords = () => records !== undefined && byId("query-xpath").value.startsWith(xpathOf(records));

// The first click also chooses the records: the nearest thing that repeats and has parts.
function pick(path, onChange) {
  if (!hasRecords()) {
    const hasParts = step => [...byNumber.values()].some(other => other.parent === step.id);
    const line = lineage(path);
    const holders = line.filter(step => step !== path || !step.sample).filter(hasParts);
    chooseRecords(holders.findLast(step => step.repeats) ?? holders.at(-1) ?? line[0]);
    if (records === path) return;
  }
  toggleField(path, onChange);
}

export function markChoices() {
  for (const {path, name, asRecords} of marks) {
    name.ariaPressed = hasRecords() && fieldAt(path) !== undefined;
    asRecords.ariaPressed = hasRecords() && records === path;
  }
}

export function showOutline({paths, is_shortened: isShortened}, onChange) {
  byNumber = new Map(paths.map(path => [path.id, path]));
  records = undefined;
  marks = [];
  const acting = action => () => {
    action();
    onChange();
  };
  fillTree(byId("outline-tree"), paths, path => byNumber.get(path.parent), path => {
    const name = button("pick", path.name, acting(() => pick(path, onChange)));
    const asRecords = button("small", "Records", acting(() => chooseRecords(path)));
    asRecords.hidden = !path.repeats;
    marks.push({path, name, asRecords});
    const sample = element("span", "sample", path.sample);
    sample.title = path.sample;
    return element("div", "choice", name, sample, asRecords);
  });
  setText("outline-note", "Choose the records, then click the names that are to be their fields." +
          (isShortened ? ` These are the first ${paths.length} paths.` : ""));
  byId("outline").hidden = false;
}
