#include "searcher/find/tool_words.h"

#include <absl/strings/ascii.h>

#include <algorithm>
#include <array>

#include "common/text/keys.h"
#include "common/text/words.h"

namespace wfsearch {
namespace {

// Of the workflows that have a word, so many have it in a tool's name if it is a tool's. Half as
// many will do if it is some tool's whole name, or is numbered as `dada2` is.
constexpr double kToolShare = 0.7;

constexpr auto kEndings =
    std::to_array<std::string_view>({"ies", "ing", "ed", "es", "e", "s", "y", ""});

}  // namespace

bool ToolWords::AnyHolds(const std::string& key) const {
  for (uint32_t position = 0; position < index_.segments().size(); ++position) {
    const Segment& segment = *index_.segments()[position];
    const uint32_t number = segment.FindKey(key);
    const auto allows = [&](uint32_t doc) {
      return budget_.Spend(5) && visibility_.Allows({position, doc});
    };
    if (number < segment.keys().size() &&
        (std::ranges::any_of(segment.mentions(number), allows, &Mention::doc) ||
         std::ranges::any_of(segment.postings(number).docs, allows)))
      return true;
  }
  return false;
}

// People write "peak" and "peaks", "sort" and "sorted", but a name in one way.
bool ToolWords::IsInflected(const std::string& letters) const {
  std::string_view root = letters;
  root.remove_suffix(std::ranges::find_if(kEndings, [&](std::string_view ending) {
                       return ending.empty() ||
                              (root.size() > ending.size() + 2 && root.ends_with(ending));
                     })->size());
  return std::ranges::any_of(kEndings, [&](std::string_view ending) {
    const std::string other = std::string(root).append(ending);
    return other != letters &&
           AnyHolds(SpellingKey({other, Field::kDescription, /*whole=*/true})) &&
           Stem(other) == Stem(letters);
  });
}

double ToolWords::ShareInTools(const Form& form) const {
  size_t users = 0;
  for (uint32_t segment = 0; segment < form.mentions.size(); ++segment) {
    const bool allows_all = visibility_.AllowsAllIn(segment);
    for (const Mention& mention : form.mentions[segment])
      users += allows_all || visibility_.Allows({segment, mention.doc}) ? mention.in_tool : 0;
  }
  return static_cast<double>(users) / static_cast<double>(form.docs);
}

bool ToolWords::NamesTool(const std::string& letters, Mask words) const {
  const auto form = std::ranges::find_if(
      forms_, [&](const Form& one) { return one.words == words && one.letters == letters; });
  if (form == forms_.end()) return false;
  const double share = ShareInTools(*form);
  if (share < kToolShare / 2) return false;
  if (absl::ascii_isdigit(letters.back())) return true;
  return (share >= kToolShare || AnyHolds(kToolKey + letters)) && !IsInflected(letters);
}

std::vector<QueryTerm> ToolWords::AskedFor(std::span<const TypedWord> typed,
                                           std::span<const Mask> bits) const {
  std::vector<QueryTerm> tools;
  for (size_t i = 0; i < typed.size(); ++i) {
    if (bits[i] == 0 || typed[i].letters.empty()) continue;
    const bool is_pair =
        i + 1 < typed.size() && bits[i + 1] != 0 &&
        NamesTool(typed[i].letters + typed[i + 1].letters, bits[i] | bits[i + 1]) &&
        !(NamesTool(typed[i].letters, bits[i]) && NamesTool(typed[i + 1].letters, bits[i + 1]));
    const std::string letters = typed[i].letters + (is_pair ? typed[i + 1].letters : "");
    const std::string text = typed[i].text + (is_pair ? " " + typed[i + 1].text : "");
    const bool is_part = !typed[i].is_tool_name && (is_pair || NamesTool(letters, bits[i]));
    QueryTerm tool{
        .text = text,
        .word = {text},
        .lookups = {{is_part ? WordKey(Field::kTool, Stem(letters)) : kToolKey + letters}}};
    if (std::ranges::count(tools, tool.lookups, &QueryTerm::lookups) == 0)
      tools.push_back(std::move(tool));
    i += is_pair ? 1 : 0;
  }
  return tools;
}

}  // namespace wfsearch
