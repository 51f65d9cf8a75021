// Builds elements and writes figures. A string only ever becomes a text node, so nothing from a URL
// or a document can turn into markup.

export const byId = id => document.getElementById(id);

export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

export function button(className, label, onClick) {
  const made = element("button", className, label);
  made.type = "button";
  made.addEventListener("click", onClick);
  return made;
}

// Leaves unchanged text alone, so that a selection in it survives.
export function setText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

export function setBar(id, part, whole) {
  byId(id).style.width = part > 0 && whole > 0 ? `max(3px, ${Math.min(100, 100 * part / whole)}%)` : 0;
}

// Nests a list item for each of `items` under that of its parent.
export function fillTree(list, items, parentOf, rowFor) {
  const listItems = new Map(items.map(item => [item, element("li", "", rowFor(item))]));
  list.replaceChildren();
  for (const [item, listItem] of listItems) {
    const above = listItems.get(parentOf(item));
    if (above?.childElementCount === 1) above.append(element("ul"));
    (above?.lastElementChild ?? list).append(listItem);
  }
}

export function copyable(text) {
  const shown = element("span", "url", text);
  const copy = button("small", "Copy", async () => {
    getSelection().selectAllChildren(shown);
    // Only a page from loopback or over TLS has the clipboard API.
    const isCopied = await (navigator.clipboard?.writeText(text) ?? Promise.reject())
      .then(() => true, () => document.execCommand("copy"));
    copy.textContent = isCopied ? "Copied" : "Selected";
    setTimeout(() => { copy.textContent = "Copy"; }, 1500);
  });
  return element("div", "copyable", shown, copy);
}

export const number = value => value.toLocaleString("en");

export const count = (value, one, many = one + "s") => `${number(value)} ${value === 1 ? one : many}`;

// Rounded down, so that only the whole is 100%.
export function percent(part, whole) {
  return whole > 0 ? `${(Math.floor(1000 * part / whole) / 10).toFixed(1)}%` : "–";
}

export function size(bytes) {
  const units = ["B", "KiB", "MiB", "GiB", "TiB", "PiB"];
  let unit = 0;
  for (; bytes >= 1024 && unit < units.length - 1; ++unit) bytes /= 1024;
  return `${bytes.toFixed(unit === 0 || bytes >= 100 ? 0 : 1)}\u00a0${units[unit]}`;
}

// Such as "tree, 3 parts, 2 answers".
export function pieces(entry) {
  const kinds = new Map();
  for (const {kind} of entry.pieces) kinds.set(kind, (kinds.get(kind) ?? 0) + 1);
  const words = [...kinds].map(([kind, n]) => kind === "body" || kind === "tree" ? kind : count(n, kind));
  const unlisted = entry.piece_count - entry.pieces.length;
  return words.join(", ") + (unlisted > 0 ? ` and ${number(unlisted)} more` : "");
}
