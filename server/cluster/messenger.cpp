#include "server/cluster/messenger.hpp"

#include <fmt/format.h>

#include "server/log/log.hpp"
#include "server/net/error.hpp"

namespace structcache::server {
namespace {

constexpr std::size_t max_messages_at_once = 32;

struct Round {
  std::vector<NodeId> nodes;
  std::function<Task<>(NodeId)> visit;
  std::size_t running = 1;
  Wakeup finished;
};

Task<> work_through(Round& round) {
  while (!round.nodes.empty()) {
    const auto node = round.nodes.back();
    round.nodes.pop_back();
    try {
      co_await round.visit(node);
    } catch (const std::exception& error) {
      log_error(std::string("a message to a peer failed: ") + error.what());
    }
  }
  if (--round.running == 0) round.finished.fire();
}

}  // namespace

Task<> Messenger::greet(NodeId node) {
  const auto& peer = cluster_.membership[node];
  const Ping ping;
  if (!peer.has_spoken() && !peer.is_down()) co_await send(node, ping);
}

Task<> Messenger::visit_live(std::vector<NodeId> nodes, std::function<Task<>(NodeId)> action) {
  std::erase_if(nodes, [this](NodeId node) { return cluster_.membership[node].is_down(); });
  return visit(std::move(nodes), std::move(action));
}

Task<> Messenger::visit(std::vector<NodeId> nodes, std::function<Task<>(NodeId)> action) {
  Round round{std::move(nodes), std::move(action)};
  for (std::size_t started = 1; started < max_messages_at_once && !round.nodes.empty(); ++started) {
    ++round.running;
    spawn(work_through(round));
  }
  co_await work_through(round);
  co_await round.finished.wait();
}

Task<std::optional<std::string>> Messenger::exchange(NodeId node, const Letter& letter) {
  auto& peer = cluster_.membership[node];
  const auto hop = cluster_.hop_to(node);
  for (auto idle = pool_.take(peer.name); !is_stopping_; idle.reset()) {
    const bool is_reused = idle.has_value();
    try {
      if (!idle) idle = co_await cluster_.connector.open_peer(hop);
      auto conversation = converse(node, std::move(*idle), letter);
      auto response = co_await conversation;
      if (response) peer.note_up();
      co_return response;
    } catch (const NetError& error) {
      if (is_stopping_ || (is_reused && error.cause() == NetError::Cause::broken)) continue;
      peer.note_down(error.what());
    } catch (const Problem& problem) {
      if (!is_stopping_) peer.note_down(problem.what());
    }
    break;
  }
  co_return std::nullopt;
}

Task<std::optional<std::string>> Messenger::converse(NodeId node, Link link, const Letter& letter) {
  auto& peer = cluster_.membership[node];
  const auto& signer = cluster_.signer;
  const auto& content = letter.content;
  const core::RequestHead request{"POST", std::string(message_folder).append(letter.path)};
  auto note =
      signer.sign_request(peer.name, request, signer.fingerprint(content), cluster_.clock.now());
  signer.add_annex(note, {Features::own()});
  const auto head =
      fmt::format("POST {} HTTP/1.1\r\nHost: {}\r\n{}Content-Length: {}\r\n\r\n", request.target,
                  peer.address.text(), note.lines.block(), content.size());

  auto& connection = *link.connection;
  connection.stream().limit_silence(cluster_.settings.cluster.peer_timeout);
  const Stopwatch since_request;
  co_await connection.stream().write(head, content);
  const bool has_answered = co_await connection.await_message();
  if (!has_answered) throw NetError(NetError::Cause::broken, "it closed without an answer");
  const auto response = co_await connection.read_response(false);
  if (letter.path == Ping::path || letter.path == DigestUpdate::path)
    cluster_.membership.note_round_trip(node, since_request.elapsed());

  const auto status = response.head.status;
  const auto opened = signer.open_reply(note.signature, status,
                                        response.head.fields.get(core::peer_field).value_or(""));
  if (status == problems::bad_request.status && letter.needs_feature) {
    // An older version has taken its place. A probe learns what that one understands.
    peer.note_features({});
    peer.suspect();
    co_return std::nullopt;
  }
  if (!opened || status != 200) {
    throw Problem(problems::bad_response,
                  fmt::format("it answers {} and not as a node of this cluster; compare the "
                              "secret, the node's name and the clocks",
                              status));
  }
  std::string body;
  while (!connection.is_message_done() && body.size() <= max_message_bytes) {
    const auto bytes = co_await connection.read_content();
    body += bytes.view();
  }
  const auto fingerprint = signer.fingerprint(body);
  const auto annex = opened->starts_with(fingerprint)
                         ? annex_after_note(std::string_view(*opened).substr(fingerprint.size()))
                         : std::nullopt;
  if (!annex) throw Problem(problems::bad_response, "its message is damaged");
  peer.note_features(annex->features);

  auto& memory = cluster_.memory;
  memory.coordination_bytes += head.size() + response.head.fields.block().size();
  if (letter.carries_content) {
    memory.content_in_messages += body.size();
  } else {
    memory.coordination_bytes += content.size() + body.size();
  }
  if (response.framing.keep_alive) pool_.put(peer.name, std::move(link));
  co_return body;
}

}  // namespace structcache::server
