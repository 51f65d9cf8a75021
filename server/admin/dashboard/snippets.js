// A call as a URL, as a view, and as code.

import {button, byId, copyable, element} from "./view.js";

// Nothing is left that a shell or a string literal would take for its own.
function encode(text) {
  return encodeURIComponent(text).replace(/[!'()*]/g, sign => `%${sign.charCodeAt(0).toString(16).toUpperCase()}`)
    .replace(/%2F|%3A|%40/g, decodeURIComponent);
}

export function urlOf(call, apiUrl) {
  const prefixes = {fields: "field.", lists: "list."};
  const pairs = Object.entries(call).flatMap(([name, value]) => name in prefixes
    ? Object.entries(value).map(([own, expression]) => [prefixes[name] + own, expression])
    : [[name, value]]);
  return `${apiUrl}/query?${pairs.map(pair => pair.map(encode).join("=")).join("&")}`;
}

function snippetsFor(call, {api_url: apiUrl, needs_key: needsKey}) {
  const url = urlOf(call, apiUrl);
  const {url: _, ...view} = call;
  const keyed = text => needsKey ? text : "";
  const isJson = (call.format ?? "json") === "json" && !("newest" in call);
  return {
    curl: `curl --compressed ${keyed('-H "X-Api-Key: $KEY" ')}'${url}'`,
    JavaScript: `const reply = await fetch("${url}"${keyed(', {headers: {"X-Api-Key": key}}')});\n` +
      (isJson ? "const {results} = await reply.json();" : "const text = await reply.text();"),
    Swift: `${needsKey ? "var" : "let"} request = URLRequest(url: URL(string: "${url}")!)\n` +
      keyed('request.setValue(key, forHTTPHeaderField: "X-Api-Key")\n') +
      "let (data, _) = try await URLSession.shared.data(for: request)",
    Kotlin: `val request = Request.Builder()\n    .url("${url}")\n${keyed('    .header("X-Api-Key", key)\n')}` +
      "    .build()\nval text = OkHttpClient().newCall(request).execute().use { it.body!!.string() }",
    View: JSON.stringify({api: {views: {mine: view}}}, null, 2),
  };
}

let chosen = "curl";

export function showSnippets(call, result) {
  if (!result.api_url) {
    const note = element("p", "quiet", "Set api.prefix to let apps ask for this.");
    return byId("snippets").replaceChildren(note);
  }
  const snippets = snippetsFor(call, result);
  const tabs = Object.keys(snippets).map(name => {
    const tab = button("small", name, () => {
      chosen = name;
      showSnippets(call, result);
    });
    tab.ariaPressed = name === chosen;
    return tab;
  });
  byId("snippets").replaceChildren(element("div", "tabs", ...tabs), copyable(snippets[chosen]));
}
