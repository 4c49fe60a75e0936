#include "common/steps/table.h"

#include <algorithm>

namespace wfsearch::steps {
namespace {

bool HasSections(std::string_view block) {
  if (block.size() < 2 * sizeof(uint32_t) * Table::kParts) return false;
  const auto* offsets = reinterpret_cast<const uint32_t*>(block.data());
  for (size_t part = 0; part < Table::kParts; ++part) {
    const size_t start = offsets[2 * part];
    if (start != Aligned(start) || start + offsets[2 * part + 1] > block.size()) return false;
  }
  const auto ends = Section<uint32_t>(block.data(), Table::kStringEnds);
  return Section<Table::Header>(block.data(), Table::kHeader).size() == 1 && !ends.empty() &&
         std::ranges::is_sorted(ends) &&
         ends.back() <= Section<char>(block.data(), Table::kStringBytes).size();
}

}  // namespace

bool Table::IsSound(std::string_view block) {
  if (!HasSections(block)) return false;
  const Table table(block.data());
  const auto are_texts = [&](std::initializer_list<uint32_t> texts) {
    return std::max(texts) < table.strings_.size();
  };
  const auto is_term = [&](uint32_t node) { return node < table.nodes_.size(); };
  if (!std::ranges::is_sorted(table.nodes_, {}, &Node::end) ||
      (!table.nodes_.empty() && table.nodes_.back().end > table.operands_.size()))
    return false;
  bool fits = true;
  for (uint32_t node = 0; node < table.nodes_.size(); ++node) {
    fits &= are_texts({table.nodes_[node].text});
    for (const uint32_t operand : table.operands(node)) fits &= operand < node;
  }
  const auto software = Section<Software>(block.data(), kSoftware);
  fits &= table.header().own_software <= software.size();
  for (const Software& one : software) fits &= are_texts({one.name, one.version, one.declared_in});
  for (const Step& step : table.steps()) {
    fits &= (step.parent == kNone || step.parent < &step - table.steps().data()) &&
            are_texts({step.label, step.tool, step.module, step.file}) && is_term(step.guard) &&
            size_t{step.first_software} + step.software_count <= software.size();
  }
  for (const Parameter& one : table.parameters()) {
    fits &= are_texts({one.name, one.description, one.pattern}) && is_term(one.value) &&
            (one.missing == kNone || is_term(one.missing)) &&
            (one.choices == kNone || is_term(one.choices));
  }
  for (const Check& check : table.checks()) {
    fits &= are_texts({check.file}) && is_term(check.guard) &&
            (check.message == kNone || is_term(check.message));
  }
  for (const uint32_t name : table.profiles()) fits &= are_texts({name});
  return fits;
}

}  // namespace wfsearch::steps
