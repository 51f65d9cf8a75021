// The tiles at the top.

import {byId, count, number, percent, setBar, setText, size} from "./view.js";

const historyLength = 60;
const chartHeight = 20;
const history = [];
let previous;

function drawHistory(stats) {
  // A restart sets the counters back.
  if (previous && stats.requests >= previous.requests) {
    history.push({all: stats.requests - previous.requests, hits: stats.hits - previous.hits});
    if (history.length > historyLength) history.shift();
  }
  previous = stats;

  const scale = chartHeight / Math.max(1, ...history.map(second => second.all));
  const firstColumn = historyLength - history.length;
  for (const series of ["all", "hits"]) {
    const columns = history.map((second, index) =>
      `M${firstColumn + index} ${chartHeight}v${-second[series] * scale}h.75V${chartHeight}z`);
    byId(`history-${series}`).setAttribute("d", columns.join(""));
  }
}

function showSaving(side, saved, moved, verb) {
  setText(`${side}-saving`, size(saved));
  setBar(`${side}-bar`, saved, saved + moved);
  const share = saved > 0 ? `${percent(saved, saved + moved)} less; ` : "";
  setText(`${side}-detail`, `${share}${size(moved)} ${verb}`);
}

export function showFigures(stats) {
  drawHistory(stats);
  setText("hit-ratio", percent(stats.hits, stats.requests));
  setText("hit-detail", `${number(stats.hits)} of ${count(stats.requests, "request")}`);

  showSaving("client", stats.bytes_saved, stats.client_bytes, "sent");
  showSaving("origin", stats.origin_bytes_saved, stats.origin_bytes + stats.peer_bytes, "fetched");

  setText("memory", size(stats.cache_bytes));
  setBar("memory-bar", stats.cache_bytes, stats.cache_capacity_bytes);
  const disk = stats.disk_capacity_bytes > 0 ? `; ${size(stats.disk_bytes)} on disk` : "";
  setText("memory-detail",
    `${count(stats.cache_entries, "entry", "entries")} in ${size(stats.cache_capacity_bytes)}${disk}`);
}
