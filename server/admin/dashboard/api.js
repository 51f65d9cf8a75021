// Calls the admin listener. The token lasts as long as the browser's tab.

export class Refusal extends Error {
  constructor(status, detail) {
    super(detail);
    this.status = status;
  }
}

export const hasToken = () => sessionStorage.getItem("token") !== null;

// A header holds bytes, so the token goes as UTF-8.
export function useToken(token) {
  sessionStorage.setItem("token", String.fromCharCode(...new TextEncoder().encode(token)));
}

async function call(path, options) {
  const headers = hasToken() ? {Authorization: `Bearer ${sessionStorage.getItem("token")}`} : {};
  const reply = await fetch(`api/${path}`, {headers, ...options}).catch(() => {
    throw new Error("The daemon does not answer.");
  });
  const content = await reply.json();
  if (!reply.ok) throw new Refusal(reply.status, content.detail);
  return content;
}

export function get(path, parameters = {}) {
  return call(`${path}?${new URLSearchParams(parameters)}`, {signal: AbortSignal.timeout(30_000)});
}

export function post(path, content) {
  return call(path, {method: "POST", body: JSON.stringify(content)});
}
