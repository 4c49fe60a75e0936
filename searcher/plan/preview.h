// What one workflow does under some settings: its step table, evaluated.

#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "common/base/budget.h"
#include "common/grammar/setting_value.h"
#include "common/index/index.h"
#include "searcher/plan/given.h"

namespace wfsearch {

// Its views point into the index, or into itself.
class Preview {
 public:
  struct Software {
    std::string_view name;
    std::string_view version;
    std::string_view declared_in;
    bool is_main = false;
  };
  struct Step {
    uint32_t row = 0;  // In the table.
    steps::Verdict verdict;
    std::vector<Software> software;
    std::vector<std::pair<std::string_view, steps::Verdict>> programs;  // Those under a condition.
  };
  struct Parameter {
    const steps::Table::Parameter* row = nullptr;
    std::optional<SettingValue> usual;
    std::optional<SettingValue> value;
    std::vector<SettingValue> choices;
    bool is_required = false;
    bool is_given = false;
  };
  struct Check {
    steps::Verdict fails;
    std::string message;
    std::string_view file;
    uint32_t line = 0;
  };

  static StatusOr<std::unique_ptr<const Preview>> Of(const Index& index, DocRef ref,
                                                     const RunRequest& request, Budget& budget);
  const steps::Table& table() const { return *table_; }

  std::vector<Step> steps;  // Those that run a tool.
  std::vector<Parameter> parameters;
  std::vector<Check> checks;  // Those that fail, or may.
  std::vector<Mistake> mistakes;

 private:
  void AddSteps(const Index& index, DocRef ref);
  void AddParameters();
  void CheckValue(const Parameter& parameter, flow::Term value);
  void AddChecks();

  std::string made_;  // The table of a grammar that has none.
  std::optional<steps::Table> table_;
  flow::Terms terms_;
  steps::Given given_;
  std::optional<steps::Evaluator> evaluator_;
};

}  // namespace wfsearch
