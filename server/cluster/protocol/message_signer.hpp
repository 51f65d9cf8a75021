#pragma once

#include <optional>
#include <string>

#include "core/http/message.hpp"
#include "core/time.hpp"

namespace structcache::server {

// Signs what one node sends, and checks what it receives, with the cluster's secret.
//
// A request's signature covers its sender, its receiver, the time, and all that is asked. A reply's
// covers that of its request, so it fits no other.
class MessageSigner {
 public:
  struct Signed {
    std::string header;     // the value of `core::peer_field`
    std::string signature;  // for checking the reply
  };

  struct Opened {
    std::string sender;
    std::string note;
    std::string signature;  // for signing the reply
  };

  MessageSigner(std::string secret, std::string own_name)
      : secret_(std::move(secret)), own_name_(std::move(own_name)) {}

  Signed sign_request(std::string_view receiver, const core::RequestHead& request, std::string note,
                      core::TimePoint now) const;
  // Nothing unless a node has lately signed this very request for this one.
  std::optional<Opened> open_request(const core::RequestHead& request, core::TimePoint now) const;

  std::string sign_reply(std::string_view request_signature, int status,
                         std::string_view note) const;
  std::optional<std::string> open_reply(std::string_view request_signature, int status,
                                        std::string_view header) const;

  // For a further line of a request, which goes with its signature.
  std::string sign_annex(std::string_view request_signature, std::string_view note) const {
    return sign_reply(request_signature, 0, note);
  }
  std::optional<std::string> open_annex(std::string_view request_signature,
                                        const core::Fields& request) const;

  // Stands for some content in a note.
  std::string fingerprint(std::string_view content) const { return sign({"content", content}); }

 private:
  std::string sign(std::initializer_list<std::string_view> parts) const;
  std::string signature_of(std::string_view receiver, const core::RequestHead& request,
                           std::string_view envelope) const;

  const std::string secret_;
  const std::string own_name_;
};

}  // namespace structcache::server
