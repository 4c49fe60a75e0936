#include "searcher/find/run_burden.h"

#include <absl/strings/ascii.h>

#include <algorithm>
#include <array>

#include "common/grammar/setting_name.h"
#include "searcher/suggest/near_miss.h"

namespace wfsearch::burden {
namespace {

constexpr size_t kNowhere = std::string_view::npos;

size_t PlaceOf(std::string_view word, std::string_view text) {
  const auto found = std::ranges::search(text, word, {}, absl::ascii_tolower, absl::ascii_tolower);
  return found.empty() ? kNowhere : static_cast<size_t>(found.begin() - text.begin());
}

}  // namespace

uint32_t OfValue(std::string_view name, std::string_view value, std::span<const QueryTerm> terms,
                 Mask wanted) {
  constexpr uint32_t kIsTool = 12;
  constexpr uint32_t kNamesTool = 18;
  constexpr uint32_t kOther = 26;
  // A setting is how the authors meant it to be done, and a target is the way round.
  if (name.starts_with(kTargetsSetting)) return kOther + 11;
  if (name.starts_with(kFileSetting)) return kNoValue + 2 * kOther;
  uint32_t least = kOther + static_cast<uint32_t>(std::min<size_t>(value.size() / 2, 10));
  ForEachTerm(wanted, [&](uint32_t term) {
    const std::string_view tool = NameOf(terms[term]);
    if (PlaceOf(tool, value) != kNowhere) {
      least = std::min(least, value.size() == tool.size() ? kIsTool : kNamesTool);
    } else if (PlaceOf(tool, name) != kNowhere) {
      least = std::min(least, kNamesTool);
    }
  });
  return least;
}

uint32_t OfStep(std::string_view name, const QueryTerm& term) {
  constexpr uint32_t kAssists = 6;
  // What comes before a tool's main step, and after it.
  constexpr auto kAssisting = std::to_array<std::string_view>(
      {"index", "build", "generate", "prepar", "download", "fetch", "database", "version", "update",
       "rename", "parse", "convert", "plot", "draw", "summar", "report", "aggregate", "merge",
       "stats"});
  const std::string lower = absl::AsciiStrToLower({name.data(), name.size()});
  const bool assists = std::ranges::any_of(
      kAssisting, [&](std::string_view word) { return lower.find(word) != kNowhere; });
  const size_t place = PlaceOf(NameOf(term), name);
  const uint32_t strangeness = place == kNowhere                   ? 4
                               : place > 0                         ? 2
                               : name.size() > NameOf(term).size() ? 1
                                                                   : 0;
  return (assists ? kAssists : 0) + strangeness;
}

}  // namespace wfsearch::burden
