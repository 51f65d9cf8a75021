#include "config/table.hpp"

#include "config/api_rules.hpp"
#include "config/cluster_rules.hpp"

namespace structcache::config {

std::vector<Setting> table_of(Settings& settings, const std::filesystem::path& folder) {
  auto& s = settings;
  const auto timeout = duration(Time(1));
  const auto any_time = duration(Time(0));
  const auto any_size = size(0);
  const auto many = count(1, 10'000'000);
  const auto destinations = list_of(parsed<Destination>());
  const auto ports = list_of(parsed<PortRange>());
  const auto listener = or_word("off", parsed<Endpoint>());

  // clang-format off
  return {
      {"listen", s.listen, parsed<Endpoint>(),
       "The proxy's address. Port 0 takes any free port."},
      {"admin", s.admin, listener,
       "The address of the dashboard, metrics and API; or `off`. Away from loopback it needs a "
       "token."},
      {"node", s.node, token(),
       "This instance's name in `Via`, `Cache-Status` and `Proxy-Status`."},
      {"threads", s.threads, or_word("auto", count(1, 1024)),
       "The number of event loops; `auto` is one per usable core."},
      {"origin", s.origin, or_word("none", site_without_credentials()),
       "The one site to stand in front of, such as `https://example.com`."},

      {"forward.enabled", s.forward.enabled, or_word("auto", flag()),
       "Whether to be a forward proxy; `auto` is yes unless `origin` is set."},

      {"gateway.enabled", s.gateway.enabled, or_word("auto", flag()),
       "Whether to answer `/https://host/path`; `auto` is yes unless `origin` is set."},
      {"gateway.cors_origins", s.gateway.cors_origins, list_of(parsed<OriginPattern>()),
       "Origins whose pages may read the replies of the gateway and of `api.prefix`, such as "
       "`https://*.example.com`, `capacitor://localhost` or `*`."},

      {"api.prefix", s.api.prefix, api_prefix(),
       "Where the routes for apps stand, or `off`; `auto` is `/v1` if the gateway is on and `origin` "
       "is not set."},
      {"api.shield", s.api.shield, timeout,
       "How often those routes read a source, unless a rule gives it another `shield`."},
      {"api.max_body", s.api.max_body, size(64),
       "The largest content of a request to them."},
      {"api.views", s.api.views, api_views(),
       "From names to queries, each with the members of a POST."},
      {"api.keys", s.api.keys, list_of(api_key()),
       "Objects with `name`, `key` or `key_sha256`, and perhaps `sources`, `views` and `rate`. With "
       "any, every caller needs one."},
      {"api.keys_file", s.api.keys_file, file(folder),
       "A JSON file that holds that list."},

      {"tls.listen", s.tls.listen, listener,
       "A second address for the proxy, with TLS."},
      {"tls.certificate", s.tls.certificate, file(folder),
       "Its certificate chain, as a PEM file."},
      {"tls.key", s.tls.key, file(folder),
       "Its private key, as a PEM file without a passphrase."},

      {"cache.size", s.cache.size, any_size,
       "All that is kept in memory, parsed trees and bookkeeping included."},
      {"cache.dir", s.cache.dir, file(folder),
       "A folder for the disk tier. Without one, the cache is in memory only."},
      {"cache.disk_size", s.cache.disk_size, size(mebibyte),
       "All that is kept in that folder."},
      {"cache.object_policy", s.cache.object_policy, one_of({"gdfs", "gds", "lru", "lfu"}),
       "Which object goes when space is short: `gdfs`, `gds`, `lru` or `lfu`."},
      {"cache.xml_policy", s.cache.xml_policy,
       one_of({"structcache", "structcache-classic", "gdfs", "gds", "lru"}),
       "What is kept for queries: `structcache`, `structcache-classic`, or just answers under "
       "`gdfs`, `gds` or `lru`."},
      {"cache.cost_model", s.cache.cost_model, one_of({"requests", "bytes", "time"}),
       "What `structcache`, `gdfs` and `gds` try to save: `requests`, `bytes` or `time`."},
      {"cache.rules", s.cache.rules, list_of(url_rule()),
       "Objects with a URL pattern in `match`, and one of `lifetime` (where the origin gives "
       "none), `shield` (how often to read a query's source), `revalidate: true` and `bypass: true`. "
       "The first that matches counts."},
      {"cache.shield_stale", s.cache.shield_stale, any_time,
       "How long past its interval a shielded source's last good copy is used."},
      {"cache.max_unsized_object", s.cache.max_unsized_object, any_size,
       "The largest object to store when the origin does not announce its length."},
      {"cache.shared_fetch_wait", s.cache.shared_fetch_wait, timeout,
       "How long a miss waits for another client's fetch to answer, before it starts its own."},
      {"cache.stale_if_unreachable", s.cache.stale_if_unreachable, any_time,
       "How long past its lifetime a reply may be used while its origin cannot be reached, "
       "unless the origin forbade that."},

      {"xpath.exclude", s.xpath.exclude, list_of(parsed<UrlPattern>()),
       "URL patterns that are never split into a source and an XPath."},
      {"xpath.remember_non_xml", s.xpath.remember_non_xml, any_time,
       "How long to remember that a source is not XML."},
      {"xpath.max_length", s.xpath.max_length, size(1),
       "The longest expression."},
      {"xpath.max_nesting", s.xpath.max_nesting, count(1, 256),
       "The deepest nesting in an expression."},
      {"xpath.max_time", s.xpath.max_time, timeout,
       "The most processor time that one query may take."},
      {"xpath.max_answer", s.xpath.max_answer, size(1),
       "The largest answer."},
      {"xpath.max_redirects", s.xpath.max_redirects, count(0, 100),
       "How many redirects of a source to follow."},

      {"xml.strict", s.xml.strict, flag(),
       "Refuse documents that need repairs."},
      {"xml.max_size", s.xml.max_size, size(1),
       "The largest document, once decoded."},
      {"xml.max_depth", s.xml.max_depth, count(1, 4096),
       "The deepest nesting of elements."},
      {"xml.catalogue", s.xml.catalogue, catalogue(folder),
       "From a DTD's public or system identifier to the file or URL to read for it."},

      {"access.clients", s.access.clients, list_of(parsed<Network>()),
       "Networks whose clients are served, besides loopback."},
      {"access.trusted_proxies", s.access.trusted_proxies, list_of(parsed<Network>()),
       "Reverse proxies whose `Forwarded` or `X-Forwarded-For` says who the client is."},
      {"access.destinations", s.access.destinations, destinations,
       "Loopback and private destinations that those clients may reach."},
      {"access.only_destinations", s.access.only_destinations, destinations,
       "If not empty, the only destinations that anyone may reach. Other names are not even "
       "looked up."},
      {"access.denied_destinations", s.access.denied_destinations, destinations,
       "Destinations that nobody may reach."},
      {"access.ports", s.access.ports, ports,
       "The ports that requests may go to."},
      {"access.connect_ports", s.access.connect_ports, ports,
       "The ports that `CONNECT` may go to."},
      {"access.users_file", s.access.users_file, file(folder),
       "An htpasswd file. With it, every client needs Basic proxy credentials."},
      {"access.admin_token", s.access.admin_token, secret(),
       "The bearer token for the admin listener."},
      {"access.admin_token_file", s.access.admin_token_file, file(folder),
       "A file that holds that token."},
      {"access.admin_hosts", s.access.admin_hosts, list_of(any_text()),
       "Host names under which the admin listener may be asked, besides its own."},

      {"upstream.parent", s.upstream.parent, or_word("none", proxy_site()),
       "A proxy to send everything through, such as `http://user:password@proxy:8080`."},
      {"upstream.ca_file", s.upstream.ca_file, file(folder),
       "A PEM file of authorities to trust besides the system's."},
      {"upstream.via", s.upstream.via, flag(),
       "Whether origins get `Via`. If not, they get `CDN-Loop`, as the sources of queries always do."},
      {"upstream.user_agent", s.upstream.user_agent, any_text(),
       "What the proxy calls itself to shielded sources, and when it fetches a DTD."},
      {"upstream.connect_timeout", s.upstream.connect_timeout, timeout,
       "The longest wait for each of a name lookup, a connection and a TLS handshake."},
      {"upstream.timeout", s.upstream.timeout, timeout,
       "The longest silence of an origin that owes a reply."},
      {"upstream.idle_timeout", s.upstream.idle_timeout, timeout,
       "How long to keep an unused connection to an origin."},
      {"upstream.max_idle", s.upstream.max_idle, count(0, 100'000),
       "How many such connections each event loop keeps."},

      {"limits.target", s.limits.target, size(64),
       "The longest request target."},
      {"limits.headers", s.limits.headers, size(256),
       "The largest header section of a request."},
      {"limits.connections", s.limits.connections, many,
       "The most client connections; lowered if the process may not open that many files."},
      {"limits.connections_per_client", s.limits.connections_per_client, or_word("none", many),
       "The most connections from one address."},
      {"limits.idle_timeout", s.limits.idle_timeout, timeout,
       "How long a client's connection may stay unused."},
      {"limits.header_timeout", s.limits.header_timeout, timeout,
       "How long a client may take over a request's head, or over a TLS handshake."},
      {"limits.client_timeout", s.limits.client_timeout, timeout,
       "How long a client may stall while it sends or receives content."},
      {"limits.tunnel_timeout", s.limits.tunnel_timeout, timeout,
       "The longest silence in a tunnel or an event stream."},
      {"limits.drain_timeout", s.limits.drain_timeout, any_time,
       "How long requests under way may go on after SIGTERM."},
      {"limits.work_memory", s.limits.work_memory, any_size,
       "The memory for content outside the cache: downloads, slow readers' blocks and new answers."},
      {"limits.queued_work", s.limits.queued_work, many,
       "How many parses and queries, or password checks, may wait for a worker."},

      {"log.access", s.log.access, file(folder, {"stdout", "stderr", "off"}),
       "Where each request is logged: `stdout`, `stderr`, a file, or `off`."},
      {"log.format", s.log.format, one_of({"json", "squid"}),
       "Lines of `json`, or in the native format of `squid`."},
      {"log.level", s.log.level, one_of({"debug", "info", "warning", "error", "off"}),
       "What else is logged, to standard error: `debug`, `info`, `warning`, `error` or `off`."},

      {"cluster.nodes", s.cluster.nodes, list_of(cluster_node()),
       "Objects with `name`, `address`, and perhaps `parent` and `link_cost`."},
      {"cluster.secret", s.cluster.secret, secret(),
       "What the nodes sign their messages with."},
      {"cluster.secret_file", s.cluster.secret_file, file(folder),
       "A file that holds that secret. A second line holds another that is accepted too."},
      {"cluster.placement", s.cluster.placement,
       one_of({"path", "tree", "greedy", "amortized", "hierarchical-greedy-dual", "everywhere",
               "leave-copy-down"}),
       "Where copies go: `path`, `tree`, `greedy`, `amortized`, `hierarchical-greedy-dual`, "
       "`everywhere` or `leave-copy-down`."},
      {"cluster.epoch", s.cluster.epoch, duration(Time(100)),
       "The time between plans, and between digests."},
      {"cluster.peer_timeout", s.cluster.peer_timeout, duration(Time(100)),
       "How long a peer may take to answer a probe before it is skipped."},
      {"cluster.root_distance", s.cluster.root_distance, or_word("auto", amount()),
       "The link cost between nodes without a parent. `auto` is 1, or the round trip where link costs are measured."},
      {"cluster.summary_objects", s.cluster.summary_objects, count(1, 20'000),
       "The most objects in a node's summary, and in a plan."},
      {"cluster.last_references", s.cluster.last_references, or_word("off", count(1, 8)),
       "Estimate demand from this many last references, as the papers do, and not from counts."},
      {"cluster.copies", s.cluster.copies, or_word("any", copy_rule()),
       R"(For `tree`: `{"exactly": k}` or `{"at_most": k}` copies of each planned object.)"},
      {"cluster.min_gain", s.cluster.min_gain, amount(),
       "For `tree`: the link cost per second that a copy must save."},
      {"cluster.second_server", s.cluster.second_server, or_word("none", mirror_server()),
       "A `mirror` of the site `origin`, which the node `at` reaches at `link_cost`."},
      {"cluster.tls", s.cluster.tls, flag(),
       "Whether the nodes' addresses speak TLS, with `tls.certificate` and `upstream.ca_file`."},
      {"cluster.tunnels", s.cluster.tunnels, one_of({"direct", "parent"}),
       "With `parent`, tunnels and all else that would pass by the peers go up the tree."},
  };
  // clang-format on
}

}  // namespace structcache::config
