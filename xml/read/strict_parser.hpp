#pragma once

#include <cstddef>
#include <exception>
#include <memory>
#include <string>
#include <string_view>

#include <expat.h>

#include "xml/read/content.hpp"
#include "xml/read/declarations.hpp"
#include "xml/read/expat_heap.hpp"
#include "xml/read/read_options.hpp"
#include "xml/read/repairs.hpp"

namespace structcache::xml {

// An external DTD that is not well-formed. Part of it has been applied, so the parse is void.
class BrokenDtd : public Flaw {
 public:
  using Flaw::Flaw;
};

// Expat, set up to read UTF-8 into clean text and declarations under the document limits.
class StrictParser {
 public:
  StrictParser(const ReadOptions& options, Content& content, Repairs& repairs);

  // Throw Flaw, BrokenDtd, Error with Fault::document_limit, or what the DTD loader threw.
  void feed(std::string_view text) { parse(text, false); }
  void finish() { parse({}, true); }

  // The text that is fed next has stand-ins.
  void expect_stand_ins() { has_stand_ins_ = true; }

  // The size of the text at hand that it has yet to be fed, which counts towards its allowances.
  void expect_text(std::size_t bytes) { expected_bytes_ = fed_bytes_ + bytes; }

  // Offsets count all that Expat has been fed. It holds back a token that is not complete.
  std::size_t fed_bytes() const { return fed_bytes_; }
  std::size_t parsed_bytes() const { return parsed_bytes_; }

  // Whether it stands between two nodes, where another parser can take over.
  bool is_at_rest() const { return parsed_bytes_ == fed_bytes_ && !in_doctype_ && !in_cdata_; }

  // Takes over again, after another parser has gone on from where the elements `left` were open.
  void catch_up(const OpenElements& left);

  std::size_t memory_bytes() const { return heap_.bytes(); }
  Declarations& declarations() { return declarations_; }

 private:
  using Handle = std::unique_ptr<XML_ParserStruct, decltype(&XML_ParserFree)>;

  // Expat's way into a member function. It keeps exceptions out of Expat's C frames.
  template <auto Handler, typename... Arguments>
  static void call(void* self, Arguments... arguments);

  void set_handlers();
  void set_allowances();
  void parse(std::string_view text, bool is_last);
  void rethrow_if_aborted(XML_Parser parser);
  std::string describe_syntax_error() const;
  std::size_t offset() const;
  std::string_view next_piece(std::string_view text) const;
  std::string restored(const char* text) const;

  void on_start(const char* name, const char** attributes);
  void on_end(const char* name);
  void on_text(const char* text, int length);
  void on_comment(const char* text);
  void on_instruction(const char* target, const char* data);
  void on_xml_declaration(const char* version, const char* encoding, int standalone);
  void on_doctype_start(const char* name, const char* system_id, const char* public_id, int subset);
  void on_doctype_end();
  void on_cdata_start() { in_cdata_ = true; }
  void on_cdata_end() { in_cdata_ = false; }
  void on_element_declaration(const char* name, XML_Content* model);
  void on_attribute_declaration(const char* element, const char* name, const char* type,
                                const char* default_value, int is_required);
  void on_entity_declaration(const char* name, int is_parameter, const char* value, int length,
                             const char* base, const char* system_id, const char* public_id,
                             const char* notation);
  void on_skipped_entity(const char* name, int is_parameter);
  void on_external_entity(const char* context, const char* base, const char* system_id,
                          const char* public_id);

  DtdFile load(const DtdRequest& request);
  void parse_dtd(const DtdFile& file);

  const ReadOptions& options_;
  Repairs& repairs_;
  Content& content_;
  Declarations declarations_;
  ExpatHeap heap_;
  Handle document_parser_{nullptr, XML_ParserFree};
  XML_Parser running_parser_ = nullptr;  // the document's, or that of the DTD file being read
  std::exception_ptr failure_;           // what a handler threw
  std::size_t fed_bytes_ = 0;
  std::size_t parsed_bytes_ = 0;
  std::size_t expected_bytes_ = 0;
  std::size_t stand_in_bytes_ = 0;  // of DTD files
  bool has_stand_ins_ = false;
  bool in_doctype_ = false;
  bool in_cdata_ = false;
  std::size_t dtd_files_ = 0;
  std::size_t dtd_bytes_ = 0;
};

}  // namespace structcache::xml
