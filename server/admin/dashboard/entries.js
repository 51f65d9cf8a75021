// The list of what is cached.

import {get, post} from "./api.js";
import {showCopies} from "./cluster.js";
import {showStructure} from "./structure.js";
import {button, byId, element, pieces, setText, size} from "./view.js";

const limit = 50;
let prefix = "";

function freshness(seconds) {
  if (seconds <= 0) return "stale";
  const [length, unit] = [[86400, "d"], [3600, "h"], [60, "min"]].find(([n]) => seconds >= 2 * n) ?? [1, "s"];
  return `fresh for\u00a0${Math.floor(seconds / length)}\u00a0${unit}`;
}

async function purge(url) {
  try {
    const {nodes_away: away} = await post("purge", {url});
    await Promise.all([showEntries(), showStructure()]);
    if (away.length > 0) setText("entries-note", `Not yet purged on ${away.join(", ")}.`);
  } catch (error) {
    setText("entries-note", error.message);
  }
}

function rowFor(entry) {
  const open = button("plain url", entry.url, async () => {
    await Promise.all([showStructure(entry.url), showCopies(entry.url)]);
    byId("document").scrollIntoView({block: "nearest"});
  });
  // Each answer from a peer is an entry of its own, and only its query tells it from the next.
  const content = (entry.piece_count === 1 && entry.pieces[0].query) || pieces(entry);
  const facts = element("p", "quiet", [size(entry.bytes), content, freshness(entry.ttl)].join(" · "));
  return element("li", "", element("div", "", open, facts), button("small", "Purge", () => purge(entry.url)));
}

export function filterEntries() {
  prefix = byId("entries-prefix").value.trim();
  return showEntries();
}

// A row must not move away from under the pointer.
export async function refreshEntries() {
  if (!byId("entries").matches(":hover, :focus-within")) await showEntries();
}

export async function showEntries() {
  const list = await get("entries", {prefix, limit}).catch(error => ({error, entries: []}));
  byId("entries").replaceChildren(...list.entries.map(rowFor));
  let note = list.has_more ? `There are more than these ${limit}. Enter a prefix to find one.` : "";
  if (list.entries.length === 0) note = prefix ? "No URL in memory starts like that." : "Nothing is in memory.";
  setText("entries-note", list.error?.message ?? note);
}
