#include "config/printer.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "config/table.hpp"

namespace structcache::config {

std::string to_json(Settings settings) {
  Json root;
  for (const auto& setting : table_of(settings)) {
    auto path = "/" + std::string(setting.key);
    std::ranges::replace(path, '.', '/');
    root[Json::json_pointer(path)] = setting.write();
  }
  return root.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

std::string reference_table() {
  Settings defaults;
  std::string table = "| key | default | meaning |\n|---|---|---|\n";
  for (const auto& setting : table_of(defaults)) {
    const auto value = setting.write();
    const auto text = value.is_string() ? value.get<std::string>() : value.dump();
    const bool is_empty = text.empty() || value.empty();
    table += fmt::format("| `{}` | {} | {} |\n", setting.key, is_empty ? "empty" : '`' + text + '`',
                         setting.help);
  }
  return table;
}

}  // namespace structcache::config
