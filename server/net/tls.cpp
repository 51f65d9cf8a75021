#include "server/net/tls.hpp"

#include <system_error>

#include <fmt/format.h>
#include <openssl/err.h>
#include <openssl/ssl.h>
#include <openssl/x509v3.h>

#include "config/values/address.hpp"
#include "server/net/error.hpp"

namespace structcache::server {
namespace {

// The first error is the cause; those after it only tell who passed it on.
std::string take_tls_error() {
  const auto code = ERR_get_error();
  ERR_clear_error();
  if (ERR_SYSTEM_ERROR(code)) return std::generic_category().message(ERR_GET_REASON(code));
  const char* reason = ERR_reason_error_string(code);
  return reason ? reason : "an unknown TLS error";
}

void require_loaded(int result, std::string_view what, const std::string& file) {
  if (result == 1) return;
  throw std::runtime_error(fmt::format("cannot use {} as {}: {}", file, what, take_tls_error()));
}

bool lacks_alternative_names(const SSL* session) {
  const auto* chain = SSL_get_peer_cert_chain(session);
  return sk_X509_num(chain) > 0 &&
         X509_get_ext_by_NID(sk_X509_value(chain, 0), NID_subject_alt_name, -1) < 0;
}

NetError certificate_error(const SSL* session, long verdict) {
  auto cause = NetError::Cause::certificate;
  std::string_view fault = X509_verify_cert_error_string(verdict);
  switch (verdict) {
    case X509_V_ERR_UNABLE_TO_GET_ISSUER_CERT:
    case X509_V_ERR_UNABLE_TO_GET_ISSUER_CERT_LOCALLY:
    case X509_V_ERR_UNABLE_TO_VERIFY_LEAF_SIGNATURE:
    case X509_V_ERR_DEPTH_ZERO_SELF_SIGNED_CERT:
    case X509_V_ERR_SELF_SIGNED_CERT_IN_CHAIN:
    case X509_V_ERR_CERT_UNTRUSTED:
      cause = NetError::Cause::unknown_authority;
      break;
    case X509_V_ERR_HOSTNAME_MISMATCH:
    case X509_V_ERR_IP_ADDRESS_MISMATCH:
      if (lacks_alternative_names(session))
        fault = "it has only a CN, or common name; the host must be in a subjectAltName";
      break;
    default:
      break;
  }
  return {cause, fmt::format("its certificate is not acceptable ({})", fault)};
}

}  // namespace

TlsContext::TlsContext(SSL_CTX* context) : context_(context, SSL_CTX_free) {
  if (!context) throw std::bad_alloc();
  SSL_CTX_set_min_proto_version(context, TLS1_2_VERSION);
  SSL_CTX_set_options(context, SSL_OP_NO_RENEGOTIATION);
  SSL_CTX_set_mode(context, SSL_MODE_ENABLE_PARTIAL_WRITE | SSL_MODE_RELEASE_BUFFERS);
}

TlsContext TlsContext::for_client(const std::string& ca_file) {
  TlsContext tls(SSL_CTX_new(TLS_client_method()));
  SSL_CTX_set_verify(tls.native(), SSL_VERIFY_PEER, nullptr);
  // A trusted authority need not be a root.
  X509_VERIFY_PARAM_set_flags(SSL_CTX_get0_param(tls.native()), X509_V_FLAG_PARTIAL_CHAIN);
  SSL_CTX_set_default_verify_paths(tls.native());
  if (!ca_file.empty()) {
    require_loaded(SSL_CTX_load_verify_file(tls.native(), ca_file.c_str()), "upstream.ca_file",
                   ca_file);
  }
  return tls;
}

TlsContext TlsContext::for_server(const std::string& certificate_file,
                                  const std::string& key_file) {
  TlsContext tls(SSL_CTX_new(TLS_server_method()));
  // Without this, a key with a passphrase would stop the daemon at a prompt.
  SSL_CTX_set_default_passwd_cb(tls.native(), [](char*, int, int, void*) { return 0; });
  require_loaded(SSL_CTX_use_certificate_chain_file(tls.native(), certificate_file.c_str()),
                 "tls.certificate", certificate_file);
  require_loaded(SSL_CTX_use_PrivateKey_file(tls.native(), key_file.c_str(), SSL_FILETYPE_PEM),
                 "tls.key", key_file);
  require_loaded(SSL_CTX_check_private_key(tls.native()), "tls.key", key_file);
  return tls;
}

TlsSession::TlsSession(const TlsContext& context, int socket)
    : session_(SSL_new(context.native()), SSL_free) {
  if (!session_ || SSL_set_fd(session_.get(), socket) != 1) throw std::bad_alloc();
  SSL_set_accept_state(session_.get());
}

TlsSession::TlsSession(const TlsContext& context, int socket, std::string host)
    : TlsSession(context, socket) {
  auto* session = session_.get();
  SSL_set_connect_state(session);
  SSL_set_hostflags(session,
                    X509_CHECK_FLAG_NO_PARTIAL_WILDCARDS | X509_CHECK_FLAG_NEVER_CHECK_SUBJECT);
  if (host.ends_with('.')) host.pop_back();
  // An empty name would turn the check off. SNI is for names only (RFC 6066 §3).
  const bool named =
      !host.empty() &&
      (config::Address::parse(host)
           ? X509_VERIFY_PARAM_set1_ip_asc(SSL_get0_param(session), host.c_str()) == 1
           : !host.starts_with('.') && SSL_set1_host(session, host.c_str()) == 1 &&
                 SSL_set_tlsext_host_name(session, host.c_str()) == 1);
  if (!named) throw NetError(NetError::Cause::certificate, "no certificate can name this host");
}

TlsSession::Step TlsSession::shake_hands() {
  ERR_clear_error();
  const auto step = judge(SSL_do_handshake(session_.get()), 0);
  if (step.wait == Wait::nothing && SSL_is_init_finished(session_.get()) == 0) {
    throw NetError(NetError::Cause::tls, "the peer ended the TLS handshake");
  }
  return step;
}

TlsSession::Step TlsSession::read(std::span<char> into) {
  ERR_clear_error();
  std::size_t bytes = 0;
  const int result = SSL_read_ex(session_.get(), into.data(), into.size(), &bytes);
  return judge(result, bytes);
}

TlsSession::Step TlsSession::write(std::string_view bytes) {
  ERR_clear_error();
  std::size_t written = 0;
  const int result = SSL_write_ex(session_.get(), bytes.data(), bytes.size(), &written);
  const auto step = judge(result, written);
  if (step.wait == Wait::nothing && step.bytes == 0) {
    throw NetError(NetError::Cause::broken, "the peer has closed the connection");
  }
  return step;
}

TlsSession::Step TlsSession::send_close_notify() {
  ERR_clear_error();
  const int result = SSL_shutdown(session_.get());
  return result >= 0 ? Step{} : judge(result, 0);
}

bool TlsSession::has_unread_bytes() const {
  return SSL_has_pending(session_.get()) == 1;
}

TlsSession::Step TlsSession::judge(int result, std::size_t bytes) {
  using enum NetError::Cause;
  switch (SSL_get_error(session_.get(), result)) {
    case SSL_ERROR_NONE:
    case SSL_ERROR_ZERO_RETURN:
      return {Wait::nothing, bytes};
    case SSL_ERROR_WANT_READ:
      return {Wait::readable};
    case SSL_ERROR_WANT_WRITE:
      return {Wait::writable};
    case SSL_ERROR_SYSCALL:
      throw NetError(broken, "the connection broke");
    default:
      break;
  }
  if (const auto verdict = SSL_get_verify_result(session_.get()); verdict != X509_V_OK) {
    throw certificate_error(session_.get(), verdict);
  }
  if (ERR_GET_REASON(ERR_peek_error()) == SSL_R_UNEXPECTED_EOF_WHILE_READING) {
    throw NetError(broken, "the connection ended without a TLS close_notify");
  }
  throw NetError(tls, "TLS failed (" + take_tls_error() + ")");
}

}  // namespace structcache::server
