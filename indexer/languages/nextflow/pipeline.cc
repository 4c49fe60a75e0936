#include "indexer/languages/nextflow/pipeline.h"

#include <absl/strings/str_join.h>
#include <absl/strings/str_split.h>

#include <algorithm>

#include "common/base/limits.h"
#include "common/text/unicode.h"
#include "indexer/languages/nextflow/groovy.h"

namespace wfsearch::nextflow {
namespace {

// For "A:B|.*:C" this is "B|C". Where brackets make that unsafe, it is anything.
std::string LastParts(const std::string& pattern) {
  if (pattern.find(':') != std::string::npos && pattern.find_first_of("([") != std::string::npos)
    return ".*";
  std::vector<std::string> parts = absl::StrSplit(pattern, '|');
  for (std::string& part : parts) {
    part.erase(0, part.rfind(':') + 1);
    // A wildcard may stand for the colons too.
    if (const size_t wildcard = part.rfind(".*");
        wildcard != std::string::npos && wildcard + 2 < part.size())
      part.erase(0, wildcard);
  }
  return absl::StrJoin(parts, "|");
}

}  // namespace

flow::Term ParamTerm(flow::Terms& terms, const std::string& name, flow::Term fallback) {
  return terms.Global(name, "params." + name, fallback);
}

std::string ParamName(std::string_view written) {
  // Names that start with other characters stand for options, and for notes of the tracer's.
  const bool is_odd = written.empty() || written.starts_with('-') || written.starts_with('?');
  return (is_odd ? "." : "") + Printable(Shorten(written, limits::kIdBytes));
}

flow::Term ProfileTerm(flow::Terms& terms) {
  return terms.Global(steps::kProfileSetting, "workflow.profile", terms.Text("standard"));
}

flow::Term BreaksSchema(flow::Terms& terms) {
  return Truth(terms,
               terms.Global(kBreaksSchema, "a parameter is not valid", terms.Boolean(false)));
}

std::string ProcessKey(const std::string& name, const std::string& alias,
                       std::span<const std::string> labels) {
  std::string key = Printable(name) + "\n" + Printable(alias);
  for (const std::string& label : labels) key += "\n" + Printable(label);
  return key;
}

Pipeline::Pipeline(flow::Terms& terms, std::span<const WhenRule> rules) {
  configures = !rules.empty();
  for (const WhenRule& rule : rules) {
    const bool is_negated = rule.pattern.starts_with('!');
    const std::string pattern = rule.pattern.substr(is_negated ? 1 : 0);
    const flow::Term applies = terms.Unknown(
        fmt::format("'{}' selects it", Printable(Shorten(rule.pattern, limits::kNameBytes))),
        flow::Terms::kInnermost);
    selectors_.push_back({rule, is_negated, std::make_unique<RE2>(pattern, RE2::Quiet),
                          std::make_unique<RE2>(LastParts(pattern), RE2::Quiet),
                          terms.And(rule.condition, Truth(terms, applies))});
  }
  // Blocks with one selector are one block, in the place of the first.
  std::map<std::pair<WhenRule::Selects, std::string>, size_t> places;
  for (const WhenRule& rule : rules)
    places.try_emplace({rule.selects, rule.pattern}, places.size());
  std::ranges::stable_sort(selectors_, {}, [&](const Selector& selector) {
    return places.at({selector.rule.selects, selector.rule.pattern});
  });
}

// From weak to strong: no selector, a label, the name as defined, the alias, the qualified name.
std::vector<flow::Globals::Override> Pipeline::Configure(
    std::string_view key, const flow::Unit& entry, std::span<const std::string_view> labels) const {
  using enum WhenRule::Selects;
  const std::vector<std::string> names = absl::StrSplit(std::string(key), '\n');
  // How a named workflow is reached, and under which alias, is not known.
  const bool is_rooted = !entry.id.ends_with("#" + entry.title);
  std::string qualified = is_rooted ? "" : "ROOT:" + entry.title + ":";
  for (const std::string_view label : labels) qualified += std::string(label) + ":";
  qualified += names[1];

  std::vector<Override> overrides;
  for (size_t rank = 0; rank < 5; ++rank) {
    for (const Selector& selector : selectors_) {
      const WhenRule& rule = selector.rule;
      if (rule.selects != (rank == 0 ? kAll : rank == 1 ? kByLabel : kByName)) continue;
      const bool has_label =
          std::any_of(names.begin() + 2, names.end(), [&](const std::string& label) {
            return rank == 1 && RE2::FullMatch(label, *selector.whole);
          });
      const bool is_understood = rank == 0 || selector.whole->ok();
      if (is_understood &&
          (rank == 0 || (rank == 1 ? has_label != selector.is_negated
                                   : selector.Matches(rank == 4 ? qualified : names[rank - 2])))) {
        overrides.push_back({rule.condition, rule.value});
      } else if (!is_understood ||
                 (rank == 4 && !is_rooted && !selector.Matches(names[1]) &&
                  (!selector.last->ok() || RE2::FullMatch(names[1], *selector.last)))) {
        overrides.push_back({selector.doubtful, rule.value});
      }
    }
  }
  return overrides;
}

}  // namespace wfsearch::nextflow
