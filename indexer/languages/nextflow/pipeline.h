// The settings of a whole run: parameters with their defaults, and `ext.when`.

#pragma once

#include <re2/re2.h>

#include <deque>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "indexer/flow/program.h"

namespace wfsearch::nextflow {

// `params.name`, which is `fallback` unless the command line or the configuration has it.
flow::Term ParamTerm(flow::Terms& terms, const std::string& name, flow::Term fallback = nullptr);
// A name as written, made fit for that.
std::string ParamName(std::string_view written);
// The value of the option -profile.
flow::Term ProfileTerm(flow::Terms& terms);
// Holds if the parameters do not pass the schema of the pipeline that is run.
flow::Term BreaksSchema(flow::Terms& terms);
inline constexpr std::string_view kBreaksSchema = "-schema";
// For Terms::Configured: a process, by all that selectors know it by.
std::string ProcessKey(const std::string& name, const std::string& alias,
                       std::span<const std::string> labels);

// One `ext.when = ...` in a configuration.
struct WhenRule {
  enum class Selects : uint8_t { kAll, kByLabel, kByName };

  Selects selects = Selects::kAll;
  std::string pattern;
  flow::Term condition = nullptr;  // Under which the configuration gets to it.
  flow::Term value = nullptr;
};

class Pipeline : public flow::Globals {
 public:
  Pipeline(flow::Terms& terms, std::span<const WhenRule> rules);

  std::vector<Override> Configure(std::string_view key, const flow::Unit& entry,
                                  std::span<const std::string_view> labels) const override;

 private:
  struct Selector {
    bool Matches(std::string_view name) const { return RE2::FullMatch(name, *whole) != is_negated; }

    WhenRule rule;
    bool is_negated = false;
    std::unique_ptr<RE2> whole;
    std::unique_ptr<RE2> last;      // What it may ask of the last part of a qualified name.
    flow::Term doubtful = nullptr;  // The rule's condition, and an unknown.
  };

  std::vector<Selector> selectors_;
};

}  // namespace wfsearch::nextflow
