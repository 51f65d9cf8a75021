#pragma once

// libxml2 as an independent source of right answers. It never reaches the network.

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace structcache::oracle {

// A document as libxml2 reads it. Throws std::runtime_error for what libxml2 refuses.
class Libxml2Document {
 public:
  // Reads an external DTD too, where it lies beside the file.
  static Libxml2Document from_file(const std::filesystem::path& path);

  // Also refuses a prefix that is not declared.
  static Libxml2Document from_text(std::string_view text);

  // The text/plain answer: each result's string value, and a newline. Prefixes are those of the
  // root element. A name without one also matches in a default namespace, unless the expression
  // calls namespace-uri().
  std::string text_answer(const std::string& expression) const;

  // For each node that `selection` gives, the string values of `expression` there.
  std::vector<std::vector<std::string>> values_at(const std::string& selection,
                                                  const std::string& expression) const;

  // Canonical XML, once the nodes that `expression` selects have been removed for good.
  std::string canonical_without(const std::string& expression);

 private:
  struct State;
  explicit Libxml2Document(std::shared_ptr<State> state) : state_(std::move(state)) {}

  std::shared_ptr<State> state_;
};

// The same for a file. The last file that was asked about stays parsed.
std::string expected_text(const std::filesystem::path& path, const std::string& expression);

struct RealDocument {
  std::filesystem::path path;
  std::vector<std::string> queries;
};

// gl.xml and freedesktop.org.xml, from Debian's khronos-api and shared-mime-info, if installed.
std::vector<RealDocument> debian_documents();

// Every `.xml` file in `$STRUCTCACHE_TEST_DATA/xml`; nullopt where the variable is not set.
std::optional<std::vector<RealDocument>> test_data_documents();

// Both lists together.
std::vector<RealDocument> real_documents();

}  // namespace structcache::oracle
