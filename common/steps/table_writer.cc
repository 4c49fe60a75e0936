#include "common/steps/table_writer.h"

#include <absl/container/inlined_vector.h>

#include <array>

namespace wfsearch::steps {

using Kind = flow::TermNode::Kind;

uint32_t TableWriter::Text(std::string_view text) {
  const auto [place, added] = texts_.try_emplace(absl::string_view(text.data(), text.size()));
  if (added) place->second = strings_.Add(text);
  return place->second;
}

uint32_t TableWriter::Add(flow::Term term) {
  if (term == nullptr) return Table::kNone;
  if (const auto found = places_.find(term); found != places_.end()) return found->second;
  const uint32_t node = AddNode(term->kind == Kind::kUnknown && resolve_ ? resolve_(term) : term);
  return places_[term] = node;
}

uint32_t TableWriter::AddNode(flow::Term term) {
  Table::Node node{.kind = term->kind, .op = term->op, .depth = term->depth};
  const bool is_unknown = term->kind == Kind::kUnknown;
  absl::InlinedVector<uint32_t, 4> operands;
  for (const flow::Term operand : is_unknown ? term->domain->choices : term->operands)
    operands.push_back(Add(operand));
  if (is_unknown) {
    node.type = term->domain->type;
    node.traits = (term->domain->nullable ? Table::kNullable : 0) |
                  (term->domain->filled ? Table::kFilled : 0);
  }
  if (term->kind == Kind::kSome) node.loop = term->index;
  const bool is_number = term->kind == Kind::kNumber || term->kind == Kind::kBoolean;
  const std::string_view text = is_unknown ? term->shown : term->text;
  if (is_number || !text.empty()) node.text = Text(is_number ? BytesOfOne(term->number) : text);
  operands_.insert(operands_.end(), operands.begin(), operands.end());
  node.end = static_cast<uint32_t>(operands_.size());
  nodes_.push_back(node);
  return static_cast<uint32_t>(nodes_.size() - 1);
}

std::string TableWriter::Finish() const {
  return JoinSections(std::array<std::string_view, Table::kParts>{
      BytesOfOne(header), BytesOf(nodes_), BytesOf(operands_), BytesOf(steps), BytesOf(software),
      BytesOf(parameters), BytesOf(checks), BytesOf(profiles), BytesOf(strings_.ends),
      strings_.bytes});
}

}  // namespace wfsearch::steps
