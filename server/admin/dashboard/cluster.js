// The nodes of the cluster as a tree, with the traffic on its links and the copies of one URL.

import {get} from "./api.js";
import {copiesView, holdsAny} from "./copies.js";
import {byId, count, element, fillTree, number, percent, setText, size} from "./view.js";

// With more leaves, the tree is indented at any width.
const maxLeavesSideBySide = 5;
const minSecondsForRate = 1;

let chosenUrl = "";
let latestLook = 0;
let previous = {time: 0, bytes: new Map()};
let rates = new Map();

// The bytes a second that each node has fetched since the last look. A restart sets them back.
function measureRates(nodes) {
  const time = performance.now() / 1000;
  if (previous.bytes.size > 0 && time - previous.time < minSecondsForRate) return;
  const bytes = new Map(nodes.filter(node => node.traffic).map(node => [node.name, node.traffic.upstream_bytes]));
  rates = new Map([...bytes].filter(([name, now]) => now >= previous.bytes.get(name))
    .map(([name, now]) => [name, (now - previous.bytes.get(name)) / (time - previous.time)]));
  previous = {time, bytes};
}

function rowFor(node, copies) {
  const {traffic} = node;
  const title = element("div", "node-title", element("b", "", node.name),
    element("span", node.is_up ? "badge good" : "badge bad", node.is_up ? "up" : "down"),
    node.is_self ? element("span", "badge", "this node") : "");
  title.title = `Its peers reach it at ${node.address}`;
  const box = element("div", "node-box", title);
  if (traffic) {
    const hits = traffic.requests > 0 ? ` · ${percent(traffic.hits, traffic.requests)} hits` : "";
    box.append(element("p", "quiet", count(traffic.requests, "request") + hits),
      element("p", "quiet", `${size(traffic.upstream_bytes)}\u00a0in · ${size(traffic.client_bytes)}\u00a0out`));
  }
  const held = copies?.nodes?.find(other => other.name === node.name);
  if (held && node.is_up) box.append(copiesView(held, copies.content_bytes));

  const rate = rates.get(node.name);
  const cost = `cost ${Number(node.link_cost.toPrecision(3))}`;
  const row = element("div", "node", box, element("span", "uplink", rate === undefined ? cost : `${size(rate)}/s · ${cost}`));
  row.classList.toggle("is-down", !node.is_up);
  row.classList.toggle("holds", holdsAny(held));
  row.style.setProperty("--flow", (rate ?? 0) / Math.max(1, ...rates.values()));
  return row;
}

// Each request is counted where its client asked, and so only once.
function showTotals(nodes) {
  const telling = nodes.filter(node => node.traffic?.client_requests !== undefined);
  const total = name => telling.reduce((sum, node) => sum + node.traffic[name], 0);
  const [hits, requests] = [total("cluster_hits"), total("client_requests")];
  const scope = telling.length < nodes.length ? `, at the ${telling.length} of ${nodes.length} nodes that tell` : "";
  setText("cluster-ratio", percent(hits, requests));
  setText("cluster-detail", `${number(hits)} of ${count(requests, "client request")} reached no origin${scope}`);
  setText("cluster-origin", `Origins · ${size(total("origin_bytes"))} sent`);
}

function noteOn(copies) {
  if (!copies) return "Or ask a query, or pick a cached entry.";
  if (copies.error) return copies.error.message;
  const holders = copies.nodes.filter(holdsAny).length;
  return holders === 0 ? "No node has anything of it." :
    `On ${holders} of ${count(copies.nodes.length, "node")}. The whole is ${size(copies.content_bytes)}.`;
}

export async function showCluster() {
  const look = ++latestLook;
  const [{nodes, placement, error}, copies] = await Promise.all([
    get("cluster").catch(error => ({error, nodes: []})),
    chosenUrl ? get("copies", {url: chosenUrl}).catch(error => ({error})) : null,
  ]);
  if (look !== latestLook) return;

  const isJoined = nodes.length > 0;
  if (!error) byId("cluster").classList.toggle("is-joined", isJoined);
  byId("cluster-head").hidden = byId("cluster-map").hidden = !isJoined;
  const byName = new Map(nodes.map(node => [node.name, node]));
  const parents = new Set(nodes.map(node => node.parent));
  const leaves = nodes.filter(node => !parents.has(node.name)).length;
  byId("cluster-map").classList.toggle("is-narrow-tree", leaves <= maxLeavesSideBySide);
  measureRates(nodes);
  fillTree(byId("cluster-tree"), nodes, node => byName.get(node.parent), node => rowFor(node, copies));
  showTotals(nodes);
  setText("copies-note", noteOn(copies));
  setText("cluster-note", error?.message ??
    (isJoined ? `Placement: ${placement}` : "This node stands alone. cluster.nodes joins it to others."));
}

export function showCopies(url) {
  chosenUrl = byId("copies-url").value = url;
  return showCluster();
}
