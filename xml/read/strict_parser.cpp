#include "xml/read/strict_parser.hpp"

#include <algorithm>
#include <new>
#include <utility>
#include <vector>

#include <fmt/format.h>

#include "xml/error.hpp"
#include "xml/read/decode.hpp"
#include "xml/read/html_entities.hpp"
#include "xml/read/stand_ins.hpp"
#include "xml/text/ascii.hpp"
#include "xml/text/size.hpp"
#include "xml/text/utf8.hpp"

namespace structcache::xml {
namespace {

// Expat copies each piece, and scans a token that spans pieces again for each of them.
constexpr std::size_t piece_bytes = 16 * mebibyte;

constexpr std::size_t max_dtd_files = 128;
constexpr std::size_t max_dtd_bytes = 8 * mebibyte;

constexpr std::size_t least_heap_bytes = 96 * mebibyte;

// How much entity text Expat may scan, counting an entity each time that it is expanded.
std::size_t entity_allowance(std::size_t text_bytes) {
  return std::max(std::min(16 * mebibyte + 3 * text_bytes, 48 * mebibyte), text_bytes / 3);
}

std::string tag_for_expat(std::string_view opener, std::string_view name) {
  return fmt::format("{}{}>", opener, name_with_stand_ins(name).value_or(std::string(name)));
}

Error heap_cap_reached() {
  return {Fault::document_limit,
          "the document's names, attributes or entities take too much memory to parse"};
}

std::string_view or_empty(const char* text) {
  return text ? text : "";
}

}  // namespace

StrictParser::StrictParser(const ReadOptions& options, Content& content, Repairs& repairs)
    : options_(options), repairs_(repairs), content_(content), heap_(least_heap_bytes) {
  const ExpatHeap::Use use(heap_);
  document_parser_.reset(XML_ParserCreate_MM("UTF-8", ExpatHeap::suite(), nullptr));
  running_parser_ = document_parser_.get();
  if (!running_parser_) throw std::bad_alloc();
  XML_SetBase(running_parser_, options.location.c_str());
  XML_SetParamEntityParsing(running_parser_, XML_PARAM_ENTITY_PARSING_ALWAYS);
  // With a factor of 1, the threshold is a plain limit.
  XML_SetBillionLaughsAttackProtectionMaximumAmplification(running_parser_, 1.0F);
  set_handlers();
}

void StrictParser::set_allowances() {
  const auto text_bytes = content_.text_bytes;
  heap_.raise_cap(least_heap_bytes + 4 * std::min(text_bytes, 128 * mebibyte));
  XML_SetBillionLaughsAttackProtectionActivationThreshold(
      document_parser_.get(),
      std::max(fed_bytes_, expected_bytes_) + stand_in_bytes_ + entity_allowance(text_bytes));
}

// Expat is shown tags that lead from the one place to the other, and reports none of them.
void StrictParser::catch_up(const OpenElements& left) {
  const auto& open = content_.open;
  std::size_t shared = 0;
  while (shared < std::min(left.depth(), open.depth()) && left.name(shared) == open.name(shared)) {
    ++shared;
  }
  std::string tags = left.depth() == 0 && open.depth() == 0 ? "<root/>" : "";
  for (auto level = left.depth(); level > shared; --level) {
    tags += tag_for_expat("</", left.name(level - 1));
  }
  for (auto level = shared; level < open.depth(); ++level) {
    tags += tag_for_expat("<", open.name(level));
  }
  XML_SetElementHandler(document_parser_.get(), nullptr, nullptr);
  feed(tags);
  set_handlers();
}

std::string StrictParser::restored(const char* text) const {
  return has_stand_ins_ ? without_stand_ins(or_empty(text)) : std::string(or_empty(text));
}

// Expat reports text as far as a piece goes, so none may end within a stand-in.
std::string_view StrictParser::next_piece(std::string_view text) const {
  if (text.size() <= piece_bytes) return text;
  const auto tail = piece_bytes - stand_in_bytes;
  return text.substr(
      0, tail + std::min(text.substr(tail, stand_in_bytes).rfind(stand_in_lead), stand_in_bytes));
}

template <auto Handler, typename... Arguments>
void StrictParser::call(void* self, Arguments... arguments) {
  auto& parser = *static_cast<StrictParser*>(self);
  // Expat reports a few more events after it is told to stop.
  if (parser.failure_) return;
  try {
    (parser.*Handler)(arguments...);
  } catch (...) {
    parser.failure_ = std::current_exception();
    XML_StopParser(parser.running_parser_, XML_FALSE);
  }
}

void StrictParser::set_handlers() {
  XML_Parser parser = document_parser_.get();
  XML_SetUserData(parser, this);
  XML_SetElementHandler(parser, call<&StrictParser::on_start>, call<&StrictParser::on_end>);
  XML_SetCharacterDataHandler(parser, call<&StrictParser::on_text>);
  XML_SetCdataSectionHandler(parser, call<&StrictParser::on_cdata_start>,
                             call<&StrictParser::on_cdata_end>);
  XML_SetCommentHandler(parser, call<&StrictParser::on_comment>);
  XML_SetProcessingInstructionHandler(parser, call<&StrictParser::on_instruction>);
  XML_SetXmlDeclHandler(parser, call<&StrictParser::on_xml_declaration>);
  XML_SetDoctypeDeclHandler(parser, call<&StrictParser::on_doctype_start>,
                            call<&StrictParser::on_doctype_end>);
  XML_SetAttlistDeclHandler(parser, call<&StrictParser::on_attribute_declaration>);
  XML_SetEntityDeclHandler(parser, call<&StrictParser::on_entity_declaration>);
  XML_SetSkippedEntityHandler(parser, call<&StrictParser::on_skipped_entity>);
  XML_SetElementDeclHandler(parser, [](void* self, const char* name, XML_Content* model) {
    call<&StrictParser::on_element_declaration>(self, name, model);
    XML_FreeContentModel(static_cast<StrictParser*>(self)->running_parser_, model);
  });
  XML_SetExternalEntityRefHandler(parser, [](XML_Parser running, auto... arguments) -> int {
    auto* self = static_cast<StrictParser*>(XML_GetUserData(running));
    call<&StrictParser::on_external_entity>(self, arguments...);
    return self->failure_ ? XML_STATUS_ERROR : XML_STATUS_OK;
  });
}

void StrictParser::parse(std::string_view text, bool is_last) {
  const ExpatHeap::Use use(heap_);
  fed_bytes_ += text.size();
  set_allowances();
  do {
    const auto piece = next_piece(text);
    text.remove_prefix(piece.size());
    const auto status = XML_Parse(document_parser_.get(), piece.data(),
                                  static_cast<int>(piece.size()), static_cast<int>(is_last));
    rethrow_if_aborted(document_parser_.get());
    if (status != XML_STATUS_OK) throw Flaw(describe_syntax_error(), offset());
  } while (!text.empty());
  parsed_bytes_ = std::max(parsed_bytes_, offset());
}

// Throws if `parser` stopped for any reason but the syntax of its input.
void StrictParser::rethrow_if_aborted(XML_Parser parser) {
  if (failure_) std::rethrow_exception(failure_);
  if (heap_.machine_is_exhausted()) throw std::bad_alloc();
  switch (XML_GetErrorCode(parser)) {
    case XML_ERROR_AMPLIFICATION_LIMIT_BREACH:
      throw Error(Fault::document_limit,
                  "runaway entities: they expand to far more than the document's own size");
    case XML_ERROR_RECURSIVE_ENTITY_REF:
      throw Error(Fault::document_limit, "runaway entities: one of them refers to itself");
    case XML_ERROR_NO_MEMORY:
      throw heap_cap_reached();
    default:
      break;
  }
}

std::string StrictParser::describe_syntax_error() const {
  const auto code = XML_GetErrorCode(document_parser_.get());
  auto open = content_.builder.open_element();
  open.remove_suffix(skip_characters(open, 80).size());
  if (code == XML_ERROR_TAG_MISMATCH) return fmt::format("mismatched tag, expected </{}>", open);
  if (code == XML_ERROR_INVALID_TOKEN) return "a character that is not allowed at this place";
  const bool cut_short = code == XML_ERROR_NO_ELEMENTS || code == XML_ERROR_UNCLOSED_TOKEN ||
                         code == XML_ERROR_UNCLOSED_CDATA_SECTION;
  if (!cut_short) return XML_ErrorString(code);
  return open.empty() ? "the document ends before its root element"
                      : fmt::format("the document ends before <{}> is closed", open);
}

std::size_t StrictParser::offset() const {
  return std::max<XML_Index>(XML_GetCurrentByteIndex(document_parser_.get()), 0);
}

void StrictParser::on_start(const char* name, const char** attributes) {
  const auto* const* defaults = attributes + XML_GetSpecifiedAttributeCount(running_parser_);
  const auto start = [&](auto original) {
    const auto element = original(name);
    content_.builder.start_element(element);
    content_.open.push(element);
    for (; attributes != defaults; attributes += 2)
      content_.builder.attribute(original(attributes[0]), original(attributes[1]));
    for (; *attributes; attributes += 2)
      content_.add_default(original(attributes[0]), original(attributes[1]));
  };
  if (has_stand_ins_) {
    start([this](const char* text) { return restored(text); });
  } else {
    start([](const char* text) { return std::string_view(text); });
  }
}

void StrictParser::on_end(const char* /*name*/) {
  content_.builder.end_element();
  content_.open.keep(content_.open.depth() - 1);
}

void StrictParser::on_text(const char* text, int length) {
  const std::string_view characters(text, length);
  if (has_stand_ins_ && characters.find(stand_in_lead) != std::string_view::npos) {
    content_.builder.text(without_stand_ins(characters));
  } else {
    content_.builder.text(characters);
  }
}

void StrictParser::on_comment(const char* text) {
  if (!in_doctype_) content_.builder.comment(restored(text));
}

void StrictParser::on_instruction(const char* target, const char* data) {
  if (!in_doctype_) content_.builder.processing_instruction(restored(target), restored(data));
}

void StrictParser::on_xml_declaration(const char* /*version*/, const char* /*encoding*/,
                                      int standalone) {
  if (standalone == 1) declarations_.note_standalone();
}

void StrictParser::on_doctype_start(const char* /*name*/, const char* /*system_id*/,
                                    const char* /*public_id*/, int /*subset*/) {
  in_doctype_ = true;
}

void StrictParser::on_doctype_end() {
  in_doctype_ = false;
}

void StrictParser::on_element_declaration(const char* name, XML_Content* model) {
  declarations_.add_element(restored(name), *model);
}

void StrictParser::on_attribute_declaration(const char* element, const char* name, const char* type,
                                            const char* default_value, int is_required) {
  using enum AttributeDeclaration::Presence;
  const auto with_default = is_required != 0 ? fixed : defaulted;
  const auto without_default = is_required != 0 ? required : implied;
  declarations_.add_attribute(
      restored(element), {restored(name), restored(type),
                          default_value ? with_default : without_default, restored(default_value)});
}

void StrictParser::on_entity_declaration(const char* name, int is_parameter, const char* value,
                                         int length, const char* /*base*/,
                                         const char* /*system_id*/, const char* /*public_id*/,
                                         const char* /*notation*/) {
  declarations_.add_entity(restored(name), is_parameter != 0, {value, value + length});
}

// The text of a declared entity refers to one that is not declared.
void StrictParser::on_skipped_entity(const char* name, int is_parameter) {
  if (is_parameter != 0) return;
  const auto text = html_entity(name);
  repairs_.admit(text ? Repair::html_entity : Repair::unknown_entity, offset());
  content_.builder.text(text ? std::string(*text) : fmt::format("&{};", restored(name)));
}

void StrictParser::on_external_entity(const char* context, const char* base, const char* system_id,
                                      const char* public_id) {
  const bool is_general = context != nullptr;
  if (is_general) {
    repairs_.admit(Repair::external_entity, offset());
  } else {
    parse_dtd(
        load({restored(system_id), std::string(or_empty(public_id)), std::string(or_empty(base))}));
  }
}

// A missing file reads as a blank one. If it were skipped, Expat would ignore all that follows it.
DtdFile StrictParser::load(const DtdRequest& request) {
  if (++dtd_files_ > max_dtd_files) {
    throw Error(Fault::document_limit,
                fmt::format("the DTD is made of more than {} files", max_dtd_files));
  }
  const bool is_local = starts_in_any_case(trim_space(request.system_id), "file:");
  auto file = options_.load_dtd && !is_local ? options_.load_dtd(request) : std::nullopt;
  if (file) declarations_.add_file(file->location);
  if (!file || file->bytes.empty()) return {" "};
  dtd_bytes_ += file->bytes.size();
  if (dtd_bytes_ > max_dtd_bytes) {
    throw Error(Fault::document_limit,
                fmt::format("the external DTD is larger than {}", describe_size(max_dtd_bytes)));
  }
  return std::move(*file);
}

void StrictParser::parse_dtd(const DtdFile& file) {
  Decoder decoder("", file.bytes.size());
  const auto decoded = decoder.decode(file.bytes, true).value_or(Decoded());
  if (!decoded.failure.empty()) throw BrokenDtd(decoded.failure, offset());
  if (decoded.first_replacement)
    throw BrokenDtd("bytes that are not valid in its encoding", offset());
  const auto changed = dtd_with_stand_ins(decoded.text);
  if (changed) {
    expect_stand_ins();
    stand_in_bytes_ += changed->size();
    set_allowances();
  }
  const auto text = changed ? *changed : decoded.text;

  const Handle parser(XML_ExternalEntityParserCreate(running_parser_, nullptr, "UTF-8"),
                      XML_ParserFree);
  if (!parser && heap_.machine_is_exhausted()) throw std::bad_alloc();
  if (!parser) throw heap_cap_reached();
  XML_SetBase(parser.get(), file.location.c_str());
  XML_Parser outer = std::exchange(running_parser_, parser.get());
  const auto status = XML_Parse(parser.get(), text.data(), static_cast<int>(text.size()), XML_TRUE);
  running_parser_ = outer;
  rethrow_if_aborted(parser.get());
  if (status != XML_STATUS_OK) {
    throw BrokenDtd(XML_ErrorString(XML_GetErrorCode(parser.get())), offset());
  }
}

}  // namespace structcache::xml
