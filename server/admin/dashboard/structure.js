// One cached document's DTD, as a tree.

import {get} from "./api.js";
import {suggestQuery} from "./query.js";
import {button, byId, count, element, fillTree, number, pieces, setText, size} from "./view.js";

const measures = {
  demand: "Colour: expected demand per byte",
  path_score: "Colour: the score of the path",
  factor: "Colour: the DTD's factor, as this policy has no scores",
};

let latestRequest = 0;
let shownUrl;

// Scores have no common unit and span many magnitudes, so a colour shows only their order.
function heatScale(paths) {
  const level = score => Number(score.toPrecision(2));
  const levels = [...new Set(paths.map(path => level(path.score)))].sort((a, b) => a - b);
  return score => `${100 * levels.indexOf(level(score)) / Math.max(1, levels.length - 1)}%`;
}

function keptBadge(path, isWhole) {
  if (path.kept === 0 && path.kept_in_part > 0) return element("span", "badge warn", "in part");
  if (path.kept === 0) return element("span", "badge", isWhole ? "spare" : "not cached");
  if (path.kept === path.elements) return element("span", "badge good", "cached");
  return element("span", "badge warn", `${number(path.kept)} of ${number(path.elements)}`);
}

function declarationText(declarations, name) {
  if (!Object.hasOwn(declarations, name)) return "";
  const {content, attributes} = declarations[name];
  return [content, ...attributes.map(attribute => `@${attribute}`)].join(" ");
}

function drawTree(entry) {
  const parentOf = path => entry.paths[path.parent];
  const xpathOf = path => path ? `${xpathOf(parentOf(path))}/${path.name}` : "";
  const heat = heatScale(entry.paths);
  fillTree(byId("document-tree"), entry.paths, parentOf, path => {
    const name = button("name", path.name, () => suggestQuery(entry.url, xpathOf(path)));
    name.style.setProperty("--heat", heat(path.score));
    name.title = `${count(path.elements, "element")}, score ${path.score.toPrecision(3)}`;
    const model = element("span", "model", declarationText(entry.declarations, path.name));
    model.title = model.textContent;
    const answers = path.answers > 0 ? element("span", "badge good", count(path.answers, "answer")) : "";
    return element("div", "path", name, model, answers, keptBadge(path, entry.is_whole),
                   element("span", "size quiet", size(path.bytes)));
  });
}

function noteOn(entry) {
  const held = `In memory: ${pieces(entry)}.`;
  if (entry.paths.length === 0) return `${held} Nothing of that shows an XML structure.`;
  if (!entry.is_whole) return `${held} The tree, its sizes and its scores follow from that alone.`;
  const hasSpare = entry.paths.some(path => path.kept === 0);
  return hasSpare ? `${held} What is spare stays only with the whole document.` : held;
}

export async function showStructure(url = shownUrl) {
  if (!url) return;
  shownUrl = url;
  const request = ++latestRequest;
  const entry = await get("document", {url}).catch(error => ({error, url, paths: []}));
  if (request !== latestRequest) return;

  setText("document-url", entry.url);
  setText("document-note", entry.error?.message ?? noteOn(entry));
  setText("measure", measures[entry.measure] ?? "");
  byId("legend").hidden = entry.paths.length === 0;
  drawTree(entry);
}
