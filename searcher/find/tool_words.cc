#include "searcher/find/tool_words.h"

#include <absl/strings/ascii.h>

#include <algorithm>
#include <array>

#include "common/text/keys.h"
#include "common/text/words.h"

namespace wfsearch {
namespace {

// Of the workflows that have a word, so many have it in a tool's name if it is a tool's,
constexpr double kSureShare = 0.7;
// or so many, if something else speaks for it.
constexpr double kLeastShare = 0.25;

constexpr auto kEndings =
    std::to_array<std::string_view>({"ies", "ing", "ed", "es", "e", "s", "y", ""});

}  // namespace

template <typename Visit>
void ToolWords::ForEachList(const std::string& key, const Visit& visit) const {
  for (uint32_t position = 0; position < index_.segments().size(); ++position) {
    const Segment& segment = *index_.segments()[position];
    const uint32_t number = segment.FindKey(key);
    if (number == segment.keys().size()) continue;
    visit(segment.postings(number).docs, segment.mentions(number),
          [&](uint32_t doc) { return budget_.Spend(5) && visibility_.Allows({position, doc}); });
  }
}

bool ToolWords::AnyHolds(const std::string& key) const {
  bool holds = false;
  ForEachList(key, [&](auto docs, auto mentions, const auto& allows) {
    holds = holds || std::ranges::any_of(mentions, allows, &Mention::doc) ||
            std::ranges::any_of(docs, allows);
  });
  return holds;
}

// As `--caller haplotypecaller` is.
bool ToolWords::IsChosen(const std::string& letters, size_t users) const {
  double choosers = 0;
  ForEachList(kValueKey + Stem(letters), [&](auto /*docs*/, auto mentions, const auto& allows) {
    choosers += static_cast<double>(std::ranges::count_if(mentions, allows, &Mention::doc));
  });
  return choosers >= kLeastShare * static_cast<double>(users);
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

size_t ToolWords::CountUsers(const Form& form) const {
  size_t users = 0;
  for (uint32_t segment = 0; segment < form.mentions.size(); ++segment) {
    const bool allows_all = visibility_.AllowsAllIn(segment);
    for (const Mention& mention : form.mentions[segment])
      users += allows_all || visibility_.Allows({segment, mention.doc}) ? mention.in_tool : 0;
  }
  return users;
}

bool ToolWords::NamesTool(const std::string& letters, Mask words) const {
  const auto form = std::ranges::find_if(
      forms_, [&](const Form& one) { return one.words == words && one.letters == letters; });
  if (form == forms_.end()) return false;
  const size_t users = CountUsers(*form);
  const double share = static_cast<double>(users) / static_cast<double>(form->docs);
  if (share < kLeastShare) return false;
  if (absl::ascii_isdigit(letters.back())) return true;
  return (share >= kSureShare || AnyHolds(kToolKey + letters) || IsChosen(letters, users)) &&
         !IsInflected(letters);
}

AskedTools ToolWords::AskedFor(std::span<const TypedWord> typed, std::span<const Mask> bits) const {
  AskedTools tools;
  for (size_t i = 0; i < typed.size(); ++i) {
    if (bits[i] == 0 || typed[i].letters.empty()) continue;
    const bool is_pair =
        i + 1 < typed.size() && bits[i + 1] != 0 &&
        NamesTool(typed[i].letters + typed[i + 1].letters, bits[i] | bits[i + 1]) &&
        !(NamesTool(typed[i].letters, bits[i]) && NamesTool(typed[i + 1].letters, bits[i + 1]));
    const std::string letters = typed[i].letters + (is_pair ? typed[i + 1].letters : "");
    const std::string text = typed[i].text + (is_pair ? " " + typed[i + 1].text : "");
    const bool is_part = !typed[i].is_tool_name && (is_pair || NamesTool(letters, bits[i]));
    const std::string key = is_part                 ? kRunsKey + Stem(letters)
                            : typed[i].is_tool_name ? kToolKey + letters
                                                    : SureToolKey(letters);
    QueryTerm tool{.text = text, .word = {text}, .lookups = {{key}}};
    if (std::ranges::count(tools.terms, tool.lookups, &QueryTerm::lookups) == 0) {
      tools.terms.push_back(std::move(tool));
      tools.words.push_back(is_part ? bits[i] | (is_pair ? bits[i + 1] : 0) : 0);
    }
    i += is_pair ? 1 : 0;
  }
  return tools;
}

}  // namespace wfsearch
