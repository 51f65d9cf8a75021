#include "xml/shaping/records.hpp"

#include <algorithm>
#include <numeric>

#include "xml/render/formats.hpp"
#include "xml/render/json_text.hpp"

namespace structcache::xml {
namespace {

class RecordWriter {
 public:
  RecordWriter(Evaluator& evaluator, Output& out)
      : evaluator_(evaluator), out_(out), scratch_(&out.budget()) {}

  void write(const std::vector<Shape::Field>& fields, const Context& context) {
    Separator comma;
    out_.append("{");
    for (const auto& field : fields) {
      out_.append(comma.next(), "\"", field.name, "\": ");
      if (field.is_list) {
        write_list(field.value, context);
      } else {
        write_value(field.value, context);
      }
    }
    out_.append("}");
  }

 private:
  void write_value(const Expr& value, const Context& context) {
    const auto text = evaluator_.string_if_any(value, context, scratch_);
    if (!text || (value.type == Type::number && *text == "NaN")) {
      out_.append("null");
    } else {
      write_json_scalar({value.type, *text}, out_);
    }
  }

  void write_list(const Expr& value, const Context& context) {
    out_.append("[");
    if (value.type == Type::node_set) {
      Separator comma;
      for (const auto node : evaluator_.nodes(value, context)) {
        out_.append(comma.next());
        write_json_string(string_value(node, scratch_, out_.budget()), out_);
      }
    } else {
      write_json_string(evaluator_.string(value, context, scratch_), out_);
    }
    out_.append("]");
  }

  Evaluator& evaluator_;
  Output& out_;
  Scratch scratch_;
};

}  // namespace

// Records are made in document order, so that no run of a large document is loaded twice.
void write_records(const NodeSet& selected, const Places& places, const Shape& shape,
                   Evaluator& evaluator, Output& out) {
  auto& budget = out.budget();
  Places ranks(places.size(), &budget);
  std::iota(ranks.begin(), ranks.end(), 0);
  if (shape.sort) std::ranges::sort(ranks, {}, [&](std::size_t rank) { return places[rank]; });

  auto draft = out.draft();
  RecordWriter writer(evaluator, draft);
  std::pmr::vector<std::pair<std::size_t, std::size_t>> spans(places.size(), &budget);
  for (const auto rank : ranks) {
    const auto start = draft.size();
    writer.write(shape.fields, {selected[places[rank]], shape.offset + rank + 1, selected.size()});
    spans[rank] = {start, draft.size() - start};
  }

  const auto records = draft.take();
  open_json_results(places.size(), selected.size(), out);
  Separator comma;
  for (const auto& [start, size] : spans)
    out.append(comma.next(), std::string_view(records).substr(start, size));
  out.append("]}");
}

}  // namespace structcache::xml
