// The inputs of the query box, as the call that an app would make.

import {button, byId, element} from "./view.js";

const value = id => byId(id).value.trim();

function textInput(className, label, text) {
  const input = element("input", className);
  Object.assign(input, {value: text, ariaLabel: label, autocapitalize: "off", spellcheck: false});
  return input;
}

export function fields() {
  return [...byId("query-fields").children].map(row => ({
    row,
    name: row.querySelector(".field-name").value.trim(),
    expression: row.querySelector(".field-expression").value.trim(),
    isList: row.querySelector("select").value === "list",
  }));
}

export function addField(name, expression, isList, onRemoved) {
  const kind = element("select", "", new Option("One", "field"), new Option("List", "list"));
  kind.value = isList ? "list" : "field";
  kind.ariaLabel = "One value or a list";
  const row = element("li", "", textInput("field-name", "Name", name),
                      textInput("field-expression", "Expression", expression), kind);
  row.append(button("small", "Remove", () => {
    row.remove();
    onRemoved();
  }));
  byId("query-fields").append(row);
}

// Leaves a bare XPath.
export function startOver(xpath) {
  byId("query-xpath").value = xpath;
  byId("query-fields").replaceChildren();
  for (const id of ["query-sort", "query-limit", "query-newest"]) byId(id).value = "";
}

export function currentCall() {
  const call = {url: value("query-url")};
  if (value("query-newest")) return {...call, newest: Number(value("query-newest"))};
  call.xpath = value("query-xpath");
  for (const {name, expression, isList} of fields()) {
    const group = isList ? "lists" : "fields";
    call[group] = {...call[group], [name]: expression};
  }
  if (value("query-sort")) Object.assign(call, {sort: value("query-sort"), order: value("query-order")});
  if (value("query-limit")) call.limit = Number(value("query-limit"));
  if (fields().length === 0) call.format = value("query-format");
  return call;
}

// Whether `URL?XPath` can say the same.
export const isBare = call => Object.keys(call).every(key => ["url", "xpath", "format"].includes(key));
