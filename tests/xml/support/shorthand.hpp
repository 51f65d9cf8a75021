#pragma once

// Short ways to read, query and build documents in a test.

#include <cstddef>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include <gmock/gmock.h>

#include "xml/answer.hpp"
#include "xml/read/reader.hpp"

namespace structcache::xml {

using Tokens = std::vector<std::string>;

std::string ask(std::string_view bytes, std::string_view expression, Format format,
                const ReadOptions& options = {});

// The string values of the results, with `|` between them.
std::string values(std::string_view bytes, std::string_view expression,
                   const ReadOptions& options = {});

Tokens repairs_of(std::string_view bytes, const ReadOptions& options = {});

// The fault and message of the Error that `action` throws, as in `broken_xml: ...`, or `no error`.
std::string failure_of(const std::function<void()>& action);
std::string read_failure(std::string_view bytes, const ReadOptions& options = {});

// Matches a failure with that fault, whose message contains `words`.
testing::Matcher<std::string> fails(Fault fault, const std::string& words = "");

// The attributes `a` and the text of the document are `text`, with this one repair. Strict mode
// refuses it by name.
void expect_repair(const std::string& bytes, const std::string& text, const std::string& token,
                   ReadOptions options = {});

// Options whose loader serves these files by their system identifier.
ReadOptions with_dtds(std::map<std::string, std::string> files);

std::string repeated(std::string_view text, std::size_t times);
std::string gzipped(std::string_view bytes);

}  // namespace structcache::xml
