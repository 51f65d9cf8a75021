// What to enter on a phone.

import {byId, copyable, element} from "./view.js";

const labelled = (label, text) => element("div", "", element("p", "quiet", label), copyable(text));

const isLocalPage = /^(localhost|127\.[\d.]+|\[::1\])$/.test(location.hostname);

// As in a container: the browser asked loopback, and the daemon was asked from elsewhere.
const isPortMapped = node => isLocalPage && !node.is_asked_from_loopback;

// Behind a port mapping, the name under which this page came may be the only one that works.
function proxyAddress(node) {
  const isWildcard = /^(0\.0\.0\.0|\[::\]):/.test(node.listen);
  if (isWildcard && (!isLocalPage || isPortMapped(node))) return location.hostname + node.listen.match(/:\d+$/)[0];
  return node.outward_addresses[0] ?? node.listen;
}

function obstacle(node) {
  if (isPortMapped(node)) {
    return "This page came through a port mapping. For a phone, publish the proxy's port on the " +
           "host's network, and use the host's address.";
  }
  if (node.outward_addresses.length === 0) {
    return "Only this machine can reach the proxy. For a phone, set listen to 0.0.0.0:3128 and " +
           "name its network in access.clients.";
  }
  return node.admits_other_clients ? "" : "Name the phone's network in access.clients first.";
}

export function showPhoneSetUp(node) {
  const address = proxyAddress(node);
  const parts = [];
  if (node.forward) {
    parts.push(labelled("Wi-Fi settings, manual proxy", address),
               labelled("Or automatic, with this PAC URL", `http://${address}/proxy.pac`));
  }
  if (node.origin) parts.push(labelled(`In place of ${node.origin}`, `http://${address}/`));
  if (node.gateway && !node.forward) parts.push(labelled("Before a URL", `http://${address}/`));
  const others = node.outward_addresses.filter(other => other !== address);
  if (others.length > 0 && !isPortMapped(node)) parts.push(element("p", "quiet", `Also at ${others.join(", ")}`));
  byId("phone").replaceChildren(...parts, element("p", "notice", obstacle(node)));
}
