#include "xml/read/strict_parser.hpp"

#include <algorithm>
#include <new>
#include <utility>
#include <vector>

#include <fmt/format.h>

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

// How much text Expat may scan in all, counting an entity each time that it is expanded.
std::size_t scanning_allowance(std::size_t text_bytes) {
  return text_bytes + std::min(16 * mebibyte + 3 * text_bytes, 48 * mebibyte);
}

Error heap_cap_reached() {
  return {Fault::document_limit,
          "the document's names, attributes or entities take too much memory to parse"};
}

std::string_view or_empty(const char* text) {
  return text ? text : "";
}

}  // namespace

StrictParser::StrictParser(const ReadOptions& options, std::size_t text_bytes, Repairs& repairs)
    : options_(options),
      repairs_(repairs),
      content_(options.limits),
      heap_(96 * mebibyte + 4 * text_bytes),
      document_parser_(XML_ParserCreate_MM("UTF-8", ExpatHeap::suite(), nullptr), XML_ParserFree),
      running_parser_(document_parser_.get()),
      allowance_(scanning_allowance(text_bytes)) {
  if (!running_parser_) throw std::bad_alloc();
  XML_SetBase(running_parser_, options.location.c_str());
  XML_SetParamEntityParsing(running_parser_, XML_PARAM_ENTITY_PARSING_ALWAYS);
  // With a factor of 1, the threshold is a plain limit.
  XML_SetBillionLaughsAttackProtectionMaximumAmplification(running_parser_, 1.0F);
  XML_SetBillionLaughsAttackProtectionActivationThreshold(running_parser_, allowance_);
  set_handlers();
}

void StrictParser::expect_stand_ins(std::size_t bytes) {
  has_stand_ins_ = true;
  allowance_ += bytes;
  XML_SetBillionLaughsAttackProtectionActivationThreshold(document_parser_.get(), allowance_);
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
  XML_SetCommentHandler(parser, call<&StrictParser::on_comment>);
  XML_SetProcessingInstructionHandler(parser, call<&StrictParser::on_instruction>);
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
  do {
    const auto piece = next_piece(text);
    text.remove_prefix(piece.size());
    const auto status = XML_Parse(document_parser_.get(), piece.data(),
                                  static_cast<int>(piece.size()), static_cast<int>(is_last));
    rethrow_if_aborted(document_parser_.get());
    if (status != XML_STATUS_OK) throw Flaw(describe_syntax_error(), offset());
  } while (!text.empty());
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
  auto open = content_.open_element();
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
  if (has_stand_ins_) {
    content_.start_element(restored(name));
    for (; *attributes; attributes += 2)
      content_.attribute(restored(attributes[0]), restored(attributes[1]));
  } else {
    content_.start_element(name);
    for (; *attributes; attributes += 2) content_.attribute(attributes[0], attributes[1]);
  }
}

void StrictParser::on_end(const char* /*name*/) {
  content_.end_element();
}

void StrictParser::on_text(const char* text, int length) {
  const std::string_view characters(text, length);
  content_.text(has_stand_ins_ ? without_stand_ins(characters) : characters);
}

void StrictParser::on_comment(const char* text) {
  if (!in_doctype_) content_.comment(restored(text));
}

void StrictParser::on_instruction(const char* target, const char* data) {
  if (!in_doctype_) content_.processing_instruction(restored(target), restored(data));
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
  content_.text(text ? std::string(*text) : fmt::format("&{};", restored(name)));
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
  if (!file || file->bytes.empty()) return {" "};
  dtd_bytes_ += file->bytes.size();
  if (dtd_bytes_ > max_dtd_bytes) {
    throw Error(Fault::document_limit,
                fmt::format("the external DTD is larger than {}", describe_size(max_dtd_bytes)));
  }
  return std::move(*file);
}

void StrictParser::parse_dtd(const DtdFile& file) {
  const auto decoded = decode(file.bytes, "", SIZE_MAX);
  if (!decoded.failure.empty()) throw BrokenDtd(decoded.failure, offset());
  if (decoded.first_replacement)
    throw BrokenDtd("bytes that are not valid in its encoding", offset());
  const auto changed = dtd_with_stand_ins(decoded.text());
  if (changed) expect_stand_ins(changed->size());
  const auto text = changed ? *changed : decoded.text();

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
