#include "xml/build/builder.hpp"

#include <algorithm>
#include <ranges>
#include <utility>

#include <fmt/format.h>

#include "xml/error.hpp"
#include "xml/text/ascii.hpp"
#include "xml/text/size.hpp"

namespace structcache::xml {
namespace {

constexpr std::size_t markup_per_node = 3;

// A value is never split, so it must fit in memory, and its run within 32 bits.
std::size_t longest_value(const DocumentLimits& limits) {
  return std::clamp<std::size_t>(limits.max_bytes / 8, 256 * mebibyte, 2048 * mebibyte);
}

[[noreturn]] void refuse_document(std::string_view cause, std::size_t limit) {
  throw Error(Fault::document_limit, fmt::format("{} {}", cause, describe_size(limit)));
}

}  // namespace

Builder::Builder(const DocumentLimits& limits, const Paging& paging)
    : limits_(limits),
      paging_(paging),
      max_value_bytes_(longest_value(limits)),
      open_{{.serial = 1, .row = run_.add_node(0, no_row)}},
      run_length_(paging.first_run) {}

void Builder::start_element(std::string_view name) {
  if (open_.size() > limits_.max_depth) [[unlikely]] {
    throw Error(Fault::document_limit,
                fmt::format("the document is more than {} levels deep", limits_.max_depth));
  }
  if (open_.size() == 1) root_name_ = name;
  if (2 * (bytes_so_far_ - run_begins_) > run_length_) end_run_before_record();
  const auto path = path_named(NodeKind::element, name);
  const auto row = add_node(path);
  open_.push_back({++serial_, path, run_id_, row});
  count(name.size());
  bytes_so_far_ += name.size();
}

void Builder::attribute(std::string_view name, std::string_view value) {
  const bool binds = is_binding_name(name);
  if (binds && open_.size() == 2 &&
      name.substr(std::min<std::size_t>(6, name.size())) == prefix_of(root_name_)) {
    root_namespace_ = value;
  }
  count(name.size());
  add_leaf(path_named(binds ? NodeKind::namespace_binding : NodeKind::attribute, name), value);
}

void Builder::end_element() {
  if (open_.back().run == run_id_) run_.close_element(open_.back().row);
  open_.pop_back();
  is_in_text_ = false;
}

void Builder::text(std::string_view characters) {
  if (is_in_text_) {
    extend_value(characters);
  } else if (!characters.empty()) {
    add_leaf(paths_.text(open_.back().path), characters);
    is_in_text_ = true;
  }
}

void Builder::comment(std::string_view characters) {
  add_leaf(path_named(NodeKind::comment, {}), characters);
}

void Builder::processing_instruction(std::string_view target, std::string_view data) {
  count(target.size());
  add_leaf(path_named(NodeKind::processing_instruction, target), data);
}

inline RowId Builder::add_node(PathId path) {
  is_in_text_ = false;
  if (run_.size() + 2 > max_rows || bytes_so_far_ - run_begins_ > 2 * run_length_) [[unlikely]] {
    end_run();
  }
  auto& parent = open_.back();
  if (parent.run != run_id_) [[unlikely]] {
    parent.run = run_id_;
    parent.row = run_.continue_element(parent.path);
  }
  bytes_so_far_ += markup_per_node;
  return run_.add_node(path, parent.row);
}

inline void Builder::add_leaf(PathId path, std::string_view value) {
  add_node(path);
  run_.begin_value();
  extend_value(value);
}

inline void Builder::extend_value(std::string_view text) {
  count(text.size());
  if (run_.value_size() + text.size() > max_value_bytes_) [[unlikely]] {
    refuse_document("the document has a text or value longer than", max_value_bytes_);
  }
  run_.extend_value(text);
}

inline void Builder::count(std::size_t content_bytes) {
  bytes_so_far_ += content_bytes;
  content_bytes_ += content_bytes;
  if (content_bytes_ > limits_.max_bytes) [[unlikely]] {
    refuse_document("entities or attribute defaults expand the document to more than",
                    limits_.max_bytes);
  }
}

// A record that lies in one run is read from one. The longer the run gets, the deeper it may end.
void Builder::end_run_before_record() {
  const auto length = bytes_so_far_ - run_begins_;
  record_depth_ = std::min(record_depth_, open_.size());
  if (length < run_length_) return;
  if ((open_.size() - record_depth_) * run_length_ <= 8 * (length - run_length_)) end_run();
}

void Builder::end_run() {
  for (const auto& element : open_ | std::views::reverse) {
    if (element.run != run_id_) break;
    run_.close_element(element.row);
  }
  auto [run, entry] = run_.take(paths_.summary());
  assign_layers(entry, paths_.summary());
  bytes_of_runs_ += run.memory_bytes() + heap_size(entry.columns);
  decoded_.push_back(std::make_shared<const Run>(std::move(run)));
  entries_.push_back(std::move(entry));
  ++run_id_;
  run_begins_ = bytes_so_far_;
  run_length_ = std::min(3 * run_length_, paging_.longest_run);
  record_depth_ = SIZE_MAX;
  if (bytes_so_far_ > paging_.largest_decoded) compress_runs();
}

void Builder::compress_runs() {
  if (!pages_) pages_ = std::make_shared<RunPages>();
  auto id = entries_.size() - decoded_.size();
  for (const auto& run : std::exchange(decoded_, {})) {
    pages_->add(*run, entries_[id++], paths_.summary());
    bytes_of_runs_ -= run->memory_bytes();
  }
}

std::size_t Builder::memory_bytes() const {
  return paths_.memory_bytes() + run_.memory_bytes() + heap_size(open_) + bytes_of_runs_ +
         (pages_ ? pages_->memory_bytes() : 0);
}

DocumentHandle Builder::finish(Dtd dtd, std::size_t text_bytes, std::vector<std::string> repairs) {
  end_run();
  auto summary = paths_.finish(dtd, hash_text(root_name_ + ' ' + root_namespace_));
  return finish({std::move(summary), {}, text_bytes, std::move(repairs), std::move(dtd)});
}

DocumentHandle Builder::finish_like(const Document& whole) {
  end_run();
  return finish({paths_.finish_like(whole.summary()), {}, whole.text_bytes(), whole.repairs()});
}

DocumentHandle Builder::finish(Head head) {
  head.directory = {std::move(entries_), head.summary};
  if (!pages_) return std::make_shared<const Document>(std::move(head), std::move(decoded_));
  pages_->finish();
  head.digest = pages_->digest();
  return std::make_shared<const Document>(std::move(head), std::move(pages_));
}

}  // namespace structcache::xml
