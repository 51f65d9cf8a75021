#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/http/message.hpp"
#include "core/time.hpp"
#include "server/cluster/protocol/notes.hpp"

namespace structcache::server {

// A request's signature, and which of this node's secrets made it.
struct Signature {
  std::string bytes;
  std::size_t secret = 0;
};

// Signs what one node sends, and checks what it receives, with the cluster's secret.
//
// A request's signature covers its sender, its receiver, the time, and all that is asked. Those of
// its annex and its reply cover it in turn, so they fit no other.
class MessageSigner {
 public:
  struct Signed {
    core::Fields lines;   // of `core::peer_field`
    Signature signature;  // for checking the reply
  };

  struct Opened {
    std::string sender;
    std::string note;
    RequestAnnex annex;
    Signature signature;  // for signing the reply
  };

  // Requests are signed with the first secret, and accepted under any. A reply is signed with the
  // secret of its request, which may be the only one that the sender has.
  MessageSigner(std::vector<std::string> secrets, std::string own_name)
      : secrets_(std::move(secrets)), own_name_(std::move(own_name)) {}

  Signed sign_request(std::string_view receiver, const core::RequestHead& request, std::string note,
                      core::TimePoint now) const;
  // Gives the annex a line of its own.
  void add_annex(Signed& request, const RequestAnnex& annex) const;
  // Nothing unless a node has lately signed this very request for this one.
  std::optional<Opened> open_request(const core::RequestHead& request, core::TimePoint now) const;

  std::string sign_reply(const Signature& request, int status, std::string_view note) const;
  std::optional<std::string> open_reply(const Signature& request, int status,
                                        std::string_view header) const;

  // Stands for some content in a note.
  std::string fingerprint(std::string_view content, std::size_t secret = 0) const {
    return sign(secret, {"content", content});
  }

 private:
  std::string sign(std::size_t secret, std::initializer_list<std::string_view> parts) const;
  std::string signature_of(std::size_t secret, std::string_view receiver,
                           const core::RequestHead& request, std::string_view envelope) const;

  const std::vector<std::string> secrets_;
  const std::string own_name_;
};

}  // namespace structcache::server
