// The nodes of the cluster, as a tree.

import {get} from "./api.js";
import {byId, count, element, fillTree, percent, setText, size} from "./view.js";

function rowFor(node) {
  const title = element("div", "node-title", element("b", "", node.name),
    element("span", node.is_up ? "badge good" : "badge bad", node.is_up ? "up" : "down"),
    node.is_self ? element("span", "badge", "this node") : "",
    element("span", "quiet", `${node.address} · link cost ${Number(node.link_cost.toPrecision(3))}`));
  const {traffic} = node;
  const facts = traffic ? [
    count(traffic.requests, "request"),
    traffic.requests > 0 && `${percent(traffic.hits, traffic.requests)} hits`,
    `${size(traffic.upstream_bytes)}\u00a0in`,
    `${size(traffic.client_bytes)}\u00a0out`,
  ] : [];
  return element("div", "node", title, element("p", "quiet", facts.filter(Boolean).join(" · ")));
}

export async function showCluster() {
  const {nodes, placement, error} = await get("cluster").catch(error => ({error, nodes: []}));
  const parentOf = node => nodes.find(other => other.name === node.parent);
  fillTree(byId("cluster-tree"), nodes, parentOf, rowFor);
  setText("cluster-note", error?.message ??
    (nodes.length > 0 ? `Placement: ${placement}` : "This node stands alone. cluster.nodes joins it to others."));
}
