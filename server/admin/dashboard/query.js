// The query box.

import {post} from "./api.js";
import {byId, copyable, element, percent, setBar, setText, size} from "./view.js";

// Each result of an XML answer starts a line, without a character being added.
function showAnswer({answer, is_shortened: isShortened}) {
  const text = answer + (isShortened ? "…" : "") || "(nothing)";
  const lines = text.startsWith("<results ") ? text.split(/(?=<result type="|<\/results>$)/) : [text];
  byId("answer").replaceChildren(...lines.map(line => element("span", "", line)));
}

function showResult(result) {
  showAnswer(result);
  const {answer_bytes: answer, document_bytes: whole} = result;
  setText("answer-size", size(answer));
  setText("document-size", whole === null ? "unknown" : size(whole));
  setBar("answer-bar", answer, Math.max(answer, whole));
  setBar("document-bar", whole, Math.max(answer, whole));
  const facts = [whole > answer && `${percent(whole - answer, whole)} smaller`,
                 `${result.ms.toFixed(1)} ms`, result.cache_status];
  setText("query-detail", facts.filter(Boolean).join(" · "));
  byId("query-link").replaceChildren(copyable(result.link));
}

// Gives the URL of the document that answered, if one did.
export async function ask() {
  byId("query-run").disabled = true;
  const result = await post("query", {
    url: byId("query-url").value.trim(),
    xpath: byId("query-xpath").value.trim(),
    format: byId("query-format").value,
  }).catch(error => ({error}));
  byId("query-run").disabled = false;
  byId("result").hidden = Boolean(result.error);
  setText("query-error", result.error?.message ?? "");
  if (!result.error) showResult(result);
  return result.document_url;
}

export function suggestQuery(url, xpath) {
  byId("query-url").value = url;
  byId("query-xpath").value = xpath;
  byId("query-xpath").focus();
}
