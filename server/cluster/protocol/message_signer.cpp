#include "server/cluster/protocol/message_signer.hpp"

#include <array>

#include <openssl/crypto.h>
#include <openssl/hmac.h>

#include "server/access/base64.hpp"

namespace structcache::server {
namespace {

constexpr std::size_t signature_bytes = 16;
constexpr std::uint64_t max_clock_difference = 300;  // seconds
// An annex is signed like a reply, with a status that no reply has.
constexpr int annex_status = 0;

struct Envelope {
  std::string sender;
  std::uint64_t time = 0;
  std::string note;
};
auto members(Is<Envelope> auto& envelope) {
  return std::tie(envelope.sender, envelope.time, envelope.note);
}

std::uint64_t unix_seconds(core::TimePoint time) {
  return std::chrono::floor<std::chrono::seconds>(time.time_since_epoch()).count();
}

// The signature, and what follows it.
std::optional<std::pair<std::string, std::string>> split_signed(std::string_view header) {
  const auto bytes = decode_base64(header);
  if (!bytes || bytes->size() < signature_bytes) return std::nullopt;
  return {{bytes->substr(0, signature_bytes), bytes->substr(signature_bytes)}};
}

bool is_same_signature(std::string_view a, std::string_view b) {
  return CRYPTO_memcmp(a.data(), b.data(), signature_bytes) == 0;
}

}  // namespace

MessageSigner::Signed MessageSigner::sign_request(std::string_view receiver,
                                                  const core::RequestHead& request,
                                                  std::string note, core::TimePoint now) const {
  const auto envelope = encode(Envelope{own_name_, unix_seconds(now), std::move(note)});
  Signed result{.signature = {signature_of(0, receiver, request, envelope)}};
  result.lines.add(core::peer_field, encode_base64(result.signature.bytes + envelope));
  return result;
}

void MessageSigner::add_annex(Signed& request, const RequestAnnex& annex) const {
  request.lines.add(core::peer_field, sign_reply(request.signature, annex_status, encode(annex)));
}

std::optional<MessageSigner::Opened> MessageSigner::open_request(const core::RequestHead& request,
                                                                 core::TimePoint now) const {
  const auto lines = request.fields.list(core::peer_field);
  const auto parts = lines.empty() ? std::nullopt : split_signed(lines[0]);
  if (!parts) return std::nullopt;
  std::size_t secret = 0;
  while (
      !is_same_signature(parts->first, signature_of(secret, own_name_, request, parts->second))) {
    if (++secret == secrets_.size()) return std::nullopt;
  }
  auto envelope = decode<Envelope>(parts->second);
  if (!envelope) return std::nullopt;
  const auto own_time = unix_seconds(now);
  if (std::max(own_time, envelope->time) - std::min(own_time, envelope->time) >
      max_clock_difference)
    return std::nullopt;

  Opened opened{std::move(envelope->sender), std::move(envelope->note), {}, {parts->first, secret}};
  if (lines.size() == 1) return opened;
  const auto bytes = open_reply(opened.signature, annex_status, lines[1]);
  auto annex = bytes ? decode<RequestAnnex>(*bytes) : std::nullopt;
  if (!annex) return std::nullopt;
  opened.annex = *annex;
  return opened;
}

std::string MessageSigner::sign_reply(const Signature& request, int status,
                                      std::string_view note) const {
  return encode_base64(
      sign(request.secret, {"reply 1", request.bytes, std::to_string(status), note}).append(note));
}

std::optional<std::string> MessageSigner::open_reply(const Signature& request, int status,
                                                     std::string_view header) const {
  const auto parts = split_signed(header);
  if (!parts) return std::nullopt;
  const auto due =
      sign(request.secret, {"reply 1", request.bytes, std::to_string(status), parts->second});
  return is_same_signature(parts->first, due) ? std::optional(parts->second) : std::nullopt;
}

// The number is that of the protocol: nodes that would misread each other take each other for down.
std::string MessageSigner::signature_of(std::size_t secret, std::string_view receiver,
                                        const core::RequestHead& request,
                                        std::string_view envelope) const {
  const auto fields = core::end_to_end(request.fields, {"Host", "Via"});
  return sign(secret,
              {"request 1", receiver, envelope, request.method, request.target, fields.block()});
}

std::string MessageSigner::sign(std::size_t secret,
                                std::initializer_list<std::string_view> parts) const {
  const auto& key = secrets_.at(secret);
  std::string text;
  for (const auto part : parts) text.append(encode(part.size())).append(part);
  std::array<unsigned char, EVP_MAX_MD_SIZE> code{};
  if (!HMAC(EVP_sha256(), key.data(), static_cast<int>(key.size()),
            reinterpret_cast<const unsigned char*>(text.data()), text.size(), code.data(),
            nullptr)) {
    throw std::runtime_error("cannot sign a message");
  }
  return {code.begin(), code.begin() + signature_bytes};
}

}  // namespace structcache::server
