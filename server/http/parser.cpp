#include "server/http/parser.hpp"

#include <cstring>
#include <limits>
#include <variant>

#include <boost/beast/http/basic_parser.hpp>
#include <boost/beast/http/status.hpp>
#include <fmt/format.h>

#include "core/http/syntax.hpp"
#include "server/http/problem.hpp"
#include "server/http/response_chunks.hpp"
#include "server/http/untidy_head.hpp"

namespace structcache::server {
namespace {

namespace beast = boost::beast;
namespace http = beast::http;

// Beast's parser, writing straight into our own types.
template <bool IsRequest>
class Collector final : public http::basic_parser<IsRequest> {
 public:
  Collector() {
    this->header_limit(std::numeric_limits<std::uint32_t>::max());
    this->body_limit(std::numeric_limits<std::uint64_t>::max());
  }

  [[noreturn]] static void refuse(std::string_view defect) {
    if (IsRequest) {
      throw Problem(problems::bad_request, fmt::format("The request is malformed: {}.", defect));
    }
    throw Problem(problems::bad_response,
                  fmt::format("The origin's response is malformed: {}.", defect));
  }

  // Gives what is wrong with the head's syntax, if anything.
  std::optional<std::string> take_head(std::string_view text) {
    head.fields.reserve(text.size() + 128);
    beast::error_code error;
    const auto used = this->put(boost::asio::const_buffer(text.data(), text.size()), error);
    if (error && error != http::error::need_more) return error.message();
    if (error || used != text.size()) return "its lines do not end in CR LF";
    return std::nullopt;
  }

  Framing start_content() {
    check_transfer_coding();

    Framing framing{.is_http_1_0 = is_http_1_0_, .keep_alive = this->keep_alive()};
    if (const auto length = head.fields.get("Content-Length")) {
      framing.length = core::parse_digits(core::cut(*length, ',').first);
    }
    this->eager(true);
    if (!IsRequest && !this->is_done() && this->chunked()) chunks_.emplace();
    return framing;
  }

  Parser::Content take_content(std::string_view input) {
    content_ = {};
    if (chunks_) return take_chunks(input);
    beast::error_code error;
    const auto used = this->put(boost::asio::const_buffer(input.data(), input.size()), error);
    if (error && error != http::error::need_more) refuse(error.message());
    return {used, content_};
  }

  void take_end() {
    beast::error_code error;
    if (chunks_) {
      chunks_->take_end();
    } else {
      this->put_eof(error);
    }
    if (!error && has_whole_message()) return;
    if (IsRequest) refuse("its content ends early");
    throw Problem(problems::cut_response, "The origin closed the connection in mid-response.");
  }

  bool has_whole_message() const { return chunks_ ? chunks_->is_done() : this->is_done(); }

  std::conditional_t<IsRequest, core::RequestHead, core::ResponseHead> head;

 private:
  using Text = beast::string_view;
  using Error = beast::error_code;

  Parser::Content take_chunks(std::string_view input) {
    std::size_t used = 0;
    while (true) {
      const auto step = chunks_->take(input.substr(used));
      if (!step.defect.empty()) refuse(step.defect);
      if (step.consumed == 0) return {used, content_};
      used += step.consumed;
      if (!step.content.empty()) join_content(step.content);
    }
  }

  // Moves each chunk up to the one before, over framing that has been read already.
  void join_content(std::string_view bytes) {
    if (content_.empty()) {
      content_ = bytes;
      return;
    }
    std::memmove(const_cast<char*>(content_.data()) + content_.size(), bytes.data(), bytes.size());
    content_ = {content_.data(), content_.size() + bytes.size()};
  }

  void check_transfer_coding() const {
    if (!head.fields.has("Transfer-Encoding")) return;
    if (head.fields.has("Content-Length")) refuse("it has Content-Length and Transfer-Encoding");
    if (is_http_1_0_) refuse("HTTP/1.0 has no Transfer-Encoding");
    const auto codings = head.fields.list("Transfer-Encoding");
    const bool is_chunked = !codings.empty() && core::iequals(codings.back(), "chunked");
    if (is_chunked && codings.size() == 1) return;
    if (IsRequest && is_chunked) {
      throw Problem(problems::unknown_coding, "The only transfer coding accepted is chunked.");
    }
    // A response under a name that stands for no coding runs to the close (RFC 9112 §6.3).
    if (IsRequest || std::ranges::any_of(codings, [](auto coding) {
          return core::is_one_of(core::cut(coding, ';').first,
                                 {"chunked", "gzip", "x-gzip", "deflate", "compress"});
        })) {
      refuse("its Transfer-Encoding is not just chunked");
    }
  }

  void on_request_impl(http::verb /*verb*/, Text method, Text target, int version,
                       Error& /*error*/) override {
    is_http_1_0_ = version == 10;
    if constexpr (IsRequest) {
      head.method = method;
      head.target = target;
    }
  }

  void on_response_impl(int status, Text /*reason*/, int version, Error& /*error*/) override {
    is_http_1_0_ = version == 10;
    if constexpr (!IsRequest) head.status = status;
  }

  void on_field_impl(http::field /*known*/, Text name, Text value, Error& /*error*/) override {
    if (!in_content_) head.fields.add(name, value);  // trailers are dropped
  }

  void on_header_impl(Error& /*error*/) override { in_content_ = true; }

  std::size_t on_body_impl(Text bytes, Error& /*error*/) override {
    join_content(bytes);
    return bytes.size();
  }

  std::size_t on_chunk_body_impl(std::uint64_t /*left*/, Text bytes, Error& error) override {
    return on_body_impl(bytes, error);
  }

  void on_body_init_impl(const boost::optional<std::uint64_t>& /*length*/,
                         Error& /*error*/) override {}
  void on_chunk_header_impl(std::uint64_t /*size*/, Text /*extensions*/,
                            Error& /*error*/) override {}
  void on_finish_impl(Error& /*error*/) override {}

  std::optional<ResponseChunks> chunks_;  // in place of Beast, which is strict enough for requests
  std::string_view content_;
  bool is_http_1_0_ = false;
  bool in_content_ = false;
};

}  // namespace

class Parser::State : public std::variant<Collector<true>, Collector<false>> {
 public:
  template <typename Action>
  auto visit(Action action) {
    return std::visit(action, static_cast<variant&>(*this));
  }
};

Parser::Parser() : state_(std::make_unique<State>()) {}

Parser::~Parser() = default;

IncomingRequest Parser::start_request(std::string_view head) {
  auto& collector = state_->emplace<Collector<true>>();
  if (const auto defect = collector.take_head(head)) refuse(*defect);
  const auto framing = collector.start_content();
  return {std::move(collector.head), framing};
}

IncomingResponse Parser::start_response(std::string_view head, bool expects_no_content) {
  const auto read = [&](std::string_view text) {
    auto& fresh = state_->emplace<Collector<false>>();
    fresh.skip(expects_no_content);
    return fresh.take_head(text);
  };
  bool is_doubtful = false;
  if (read(head).has_value()) {
    const auto tidied = tidy_response_head(head);
    if (!tidied.unusable_field.empty())
      refuse(fmt::format("its {} line cannot be read", tidied.unusable_field));
    if (const auto defect = read(tidied.text)) refuse(*defect);
    is_doubtful = tidied.is_doubtful;
  }
  auto& collector = std::get<Collector<false>>(*state_);
  auto framing = collector.start_content();
  if (is_doubtful) framing.keep_alive = false;
  if (collector.head.status < 100) refuse("its status is below 100");
  return {std::move(collector.head), framing};
}

Parser::Content Parser::take_content(std::string_view input) {
  return state_->visit([input](auto& collector) { return collector.take_content(input); });
}

void Parser::take_end() {
  state_->visit([](auto& collector) { collector.take_end(); });
}

void Parser::refuse(std::string_view defect) const {
  if (state_->index() == 0) Collector<true>::refuse(defect);
  Collector<false>::refuse(defect);
}

bool Parser::is_done() const {
  return state_->visit([](auto& collector) { return collector.has_whole_message(); });
}

std::optional<std::size_t> head_length(std::string_view bytes) {
  for (auto at = bytes.find('\n'); at != std::string_view::npos; at = bytes.find('\n', at + 1)) {
    const auto rest = bytes.substr(at + 1);
    if (rest.starts_with("\r\n")) return at + 3;
    if (rest.starts_with('\n')) return at + 2;
  }
  return std::nullopt;
}

std::string_view reason_phrase(int status) {
  const auto known = http::int_to_status(static_cast<unsigned>(status));
  if (status == 103) return "Early Hints";
  if (known == http::status::unknown) return {};
  return http::obsolete_reason(known);
}

}  // namespace structcache::server
