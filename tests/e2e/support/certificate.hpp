#pragma once

#include "tests/e2e/support/process.hpp"

namespace structcache::e2e {

// A new self-signed certificate. Trusting its file trusts just this one.
class Certificate {
 public:
  explicit Certificate(const std::string& names = "DNS:localhost,IP:127.0.0.1") {
    const auto made = run({"openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt",
                           "ec_paramgen_curve:P-256", "-noenc", "-days", "2", "-subj", "/CN=test",
                           "-addext", "subjectAltName=" + names, "-keyout", key(), "-out", file()});
    if (made.status != 0) throw std::runtime_error(made.err);
  }

  std::string file() const { return folder_.path("certificate.pem"); }
  std::string key() const { return folder_.path("key.pem"); }

 private:
  TempFolder folder_;
};

}  // namespace structcache::e2e
