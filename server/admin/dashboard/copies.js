// What one node has of the chosen URL.

import {count, element, size} from "./view.js";

const share = part => part > 0 && part < 0.01 ? "<1%" : `${Math.floor(100 * part)}%`;

function line(label, amount, part, isOnDisk) {
  const made = element("div", isOnDisk ? "copy on-disk" : "copy",
    element("span", "", isOnDisk ? `${label} on disk` : label), element("b", "", amount));
  if (part === undefined) return made;
  const filling = element("i");
  filling.style.width = `max(3px, ${100 * part}%)`;
  made.append(element("div", "bar", filling));
  return made;
}

function linesFor(tier, contentBytes, isOnDisk) {
  const measured = (label, bytes, part) => line(label, `${share(part)} in ${size(bytes)}`, part, isOnDisk);
  const bodyPart = contentBytes > 0 ? Math.min(1, tier.body_bytes / contentBytes) : 1;
  return [
    tier.body_bytes !== null && measured("Body", tier.body_bytes, bodyPart),
    tier.page_bytes > 0 && measured("Pages", tier.page_bytes, tier.page_share),
    tier.answers > 0 && line(count(tier.answers, "answer"), size(tier.answer_bytes), undefined, isOnDisk),
  ].filter(Boolean);
}

export function holdsAny(node) {
  return [node?.memory, node?.disk].some(tier => tier && (tier.body_bytes !== null || tier.page_bytes > 0 || tier.answers > 0));
}

// `node` is a member of what /api/copies gives.
export function copiesView(node, contentBytes) {
  if (!holdsAny(node)) return element("p", "copies quiet", node?.memory ? "No copy" : "Cannot tell");
  return element("div", "copies", ...linesFor(node.memory, contentBytes, false), ...linesFor(node.disk, contentBytes, true));
}
