// The query box.

import {post} from "./api.js";
import {addField, currentCall, fields, isBare, startOver} from "./call.js";
import {markChoices, showOutline} from "./outline.js";
import {showSnippets, urlOf} from "./snippets.js";
import {byId, copyable, element, percent, setBar, setText, size} from "./view.js";

// JSON is indented. Each result of an XML answer starts a line, without a character being added.
function showAnswer(call, {answer, is_shortened: isShortened}) {
  if (call.format !== "text" && answer.startsWith("{") && !isShortened) {
    const lines = JSON.stringify(JSON.parse(answer), null, 2).split(/^/m);
    return byId("answer").replaceChildren(...lines.map(line => element("span", "", line)));
  }
  const text = answer + (isShortened ? "…" : "") || "(nothing)";
  const lines = text.startsWith("<results ") ? text.split(/(?=<result type="|<\/results>$)/) : [text];
  byId("answer").replaceChildren(...lines.map(line => element("span", "", line)));
}

function showResult(call, result) {
  showAnswer(call, result);
  const {answer_bytes: answer, document_bytes: whole} = result;
  setText("answer-size", size(answer));
  setText("document-size", whole === null ? "unknown" : size(whole));
  setBar("answer-bar", answer, Math.max(answer, whole));
  setBar("document-bar", whole, Math.max(answer, whole));
  const facts = [whole > answer && `${percent(whole - answer, whole)} smaller`,
                 `${result.ms.toFixed(1)} ms`, result.cache_status];
  setText("query-detail", facts.filter(Boolean).join(" · "));
  const link = result.link ?? (result.api_url && urlOf(call, result.api_url));
  byId("query-link").replaceChildren(link ? copyable(link) : "");
  showSnippets(call, result);
}

// As in `feed.xml?/rss` and `feed.xml?count(//item)`.
const holdsXPath = url => /\?(\/|%2F|[a-z-]*(\(|%28))/i.test(url);

let latestRequest = 0;

// Gives the URL of the document that answered, if one did.
export async function ask() {
  const call = currentCall();
  const wantsOutline = isBare(call) && !call.xpath && !holdsXPath(call.url);
  const route = isBare(call) ? "query" : "call";
  const request = ++latestRequest;
  markChoices();
  byId("query-run").disabled = true;
  const result = await (wantsOutline ? post("outline", {url: call.url}) : post(route, call))
    .catch(error => ({error}));
  if (request !== latestRequest) return undefined;

  byId("query-run").disabled = false;
  byId("result").hidden = Boolean(result.error) || wantsOutline;
  setText("query-error", result.error?.message ?? "");
  if (result.error) return undefined;
  if (wantsOutline) {
    showOutline(result, ask);
  } else {
    showResult({...call, url: result.document_url, ...(result.xpath && {xpath: result.xpath})}, result);
  }
  return result.document_url;
}

export function suggestQuery(url, xpath) {
  byId("query-url").value = url;
  startOver(xpath);
  byId("query-xpath").focus();
}

byId("query-url").addEventListener("input", () => { byId("outline").hidden = true; });
byId("query-explore").addEventListener("click", () => {
  startOver("");
  byId("query").requestSubmit();
});
byId("query-add").addEventListener("click", () => addField(`field${fields().length + 1}`, ".", false, ask));
