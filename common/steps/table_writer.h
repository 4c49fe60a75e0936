#pragma once

#include <absl/container/flat_hash_map.h>

#include <functional>
#include <string>
#include <vector>

#include "common/steps/table.h"

namespace wfsearch::steps {

// The caller fills in the rows, with texts and terms that it has added here.
class TableWriter {
 public:
  // Gives the term to store in place of an Unknown: a Global, or any Unknown, which is then kept.
  using Resolve = std::function<flow::Term(flow::Term)>;

  explicit TableWriter(Resolve resolve = nullptr) : resolve_(std::move(resolve)) { Text(""); }

  uint32_t Text(std::string_view text);
  // Table::kNone for null.
  uint32_t Add(flow::Term term);
  std::string Finish() const;

  Table::Header header;
  std::vector<Table::Step> steps;
  std::vector<Table::Software> software;
  std::vector<Table::Parameter> parameters;
  std::vector<Table::Check> checks;
  std::vector<uint32_t> profiles;

 private:
  uint32_t AddNode(flow::Term term);

  Resolve resolve_;
  StringTable<uint32_t>::Builder strings_;
  absl::flat_hash_map<std::string, uint32_t> texts_;
  absl::flat_hash_map<flow::Term, uint32_t> places_;
  std::vector<Table::Node> nodes_;
  std::vector<uint32_t> operands_;
};

}  // namespace wfsearch::steps
