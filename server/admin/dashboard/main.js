// Signs in, connects the panels, and keeps them current.

import {get, hasToken, useToken} from "./api.js";
import {showCluster, showCopies} from "./cluster.js";
import {filterEntries, refreshEntries, showEntries} from "./entries.js";
import {showFigures} from "./figures.js";
import {showPhoneSetUp} from "./phone.js";
import {ask} from "./query.js";
import {showStructure} from "./structure.js";
import {byId, setText} from "./view.js";

let isConnected = false;

function showHealth(text, mood) {
  setText("health", text);
  byId("health").className = `badge ${mood}`;
}

function showPage({needsToken}) {
  byId("sign-in").hidden = !needsToken;
  document.querySelector("main").hidden = needsToken;
}

// Also after an outage, as the daemon may have come back with other settings.
async function connect() {
  const node = await get("node");
  document.title = node.name === "structcache" ? node.name : `${node.name} · structcache`;
  setText("node", `${node.version} · node ${node.name} · policy ${node.xml_policy}`);
  showPhoneSetUp(node);
  showEntries();
  showCluster();
}

async function refresh() {
  try {
    showFigures(await get("stats"));
    if (!isConnected) await connect();
    isConnected = true;
    showPage({needsToken: false});
    showHealth("live", "good");
  } catch (error) {
    isConnected = false;
    if (error.status !== 401) return showHealth("no connection", "bad");
    showPage({needsToken: true});
    showHealth("locked", "warn");
    setText("sign-in-error", hasToken() ? error.message : "");
  }
}

// Never overlaps itself, and rests while nobody is looking.
async function repeat(seconds, task) {
  while (true) {
    await new Promise(resolve => setTimeout(resolve, 1000 * seconds));
    if (!document.hidden && byId("sign-in").hidden) await task();
  }
}

function onSubmit(id, task) {
  byId(id).addEventListener("submit", event => {
    event.preventDefault();
    task();
  });
}

onSubmit("sign-in", () => {
  useToken(byId("token").value.trim());
  byId("token").value = "";
  refresh();
});
onSubmit("query", async () => {
  const url = await ask();
  if (url) await Promise.all([showStructure(url), showEntries(), showCopies(url)]);
});
onSubmit("entries-form", filterEntries);
onSubmit("copies-form", () => showCopies(byId("copies-url").value.trim()));

// A link may bring the token and a URL after its `#`, which no request carries.
const given = new URLSearchParams(location.hash.slice(1));
if (given.has("token")) {
  useToken(given.get("token"));
  history.replaceState(null, "", location.pathname);
}

await refresh();
if (given.has("url")) showCopies(given.get("url"));
repeat(1, refresh);
repeat(3, () => isConnected && showCluster());
repeat(5, () => isConnected && refreshEntries());
