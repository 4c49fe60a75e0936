#include "searcher/find/tool_words.h"

#include <absl/strings/ascii.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "common/text/keys.h"
#include "common/text/words.h"
#include "searcher/find/run_burden.h"
#include "searcher/match/early_keys.h"

namespace wfsearch {
namespace {

// Of the workflows that have a word, so many have it in a tool's name if it is a tool's,
constexpr double kSureShare = 0.7;
// or so many, if something else speaks for it.
constexpr double kLeastShare = 0.25;
// Against those that have it in a tool's name, so many have it in an image's if it is a package's.
constexpr double kPackagedShare = 0.6;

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
bool ToolWords::IsChosen(const Form& form) const {
  double choosers = 0;
  ForEachList(KeyOf(kValueKey, form.stem()), [&](auto /*docs*/, auto mentions, const auto& allows) {
    choosers += static_cast<double>(std::ranges::count_if(mentions, allows, &Mention::doc));
  });
  return choosers >= kLeastShare * static_cast<double>(form.in_tools);
}

// As `hmmer` is in biocontainers/hmmer:3.4.
bool ToolWords::IsPackaged(const Form& form) const {
  auto lacking =
      static_cast<int64_t>(std::ceil(kPackagedShare * static_cast<double>(form.in_tools)));
  ForEachList(SpellingKey({form.letters, Field::kImage, /*whole=*/true}),
              [&](auto docs, auto /*mentions*/, const auto& allows) {
                for (size_t i = 0; i < docs.size() && lacking > 0; ++i)
                  lacking -= allows(docs[i]) ? 1 : 0;
              });
  return lacking <= 0;
}

// People write "peak" and "peaks", "sort" and "sorted", but a name in one way.
bool ToolWords::IsInflected(const Form& form) const {
  std::string_view root = form.letters;
  root.remove_suffix(std::ranges::find_if(kEndings, [&](std::string_view ending) {
                       return ending.empty() ||
                              (root.size() > ending.size() + 2 && root.ends_with(ending));
                     })->size());
  absl::InlinedVector<std::string, kEndings.size()> keys;
  for (const std::string_view ending : kEndings) {
    if (std::string_view(form.letters).substr(root.size()) != ending)
      keys.push_back(
          SpellingKey({std::string(root).append(ending), Field::kDescription, /*whole=*/true}));
  }
  EarlyKeys early;
  for (const std::string& key : keys) early.Add(key);
  early.Prefetch(index_);
  return std::ranges::any_of(keys, [&](const std::string& key) {
    return AnyHolds(key) && Stem(ReadSpelling(key).word) == form.stem();
  });
}

// That of the two, written as one. Null if there is none.
const Form* ToolWords::FormOf(std::string_view first, std::string_view second, Mask words) const {
  const auto form = std::ranges::find_if(forms_, [&](const Form& one) {
    return one.words == words && one.letters.size() == first.size() + second.size() &&
           one.letters.starts_with(first) && one.letters.ends_with(second);
  });
  return form == forms_.end() ? nullptr : &*form;
}

bool ToolWords::NamesTool(const Form* form) const {
  if (form == nullptr) return false;
  const double share = static_cast<double>(form->in_tools) / static_cast<double>(form->docs);
  if (share < kLeastShare) return false;
  if (absl::ascii_isdigit(form->letters.back()) || IsPackaged(*form)) return true;
  return (share >= kSureShare || AnyHolds(KeyOf(kToolKey, form->letters)) || IsChosen(*form)) &&
         !IsInflected(*form);
}

AskedTools ToolWords::AskedFor(std::span<const TypedWord> typed, std::span<const Mask> bits) const {
  AskedTools tools;
  for (size_t i = 0; i < typed.size(); ++i) {
    const TypedWord& word = typed[i];
    if (bits[i] == 0 || word.letters.empty()) continue;
    const Form* form = FormOf(word.letters, "", bits[i]);
    bool is_part = NamesTool(form);
    const TypedWord* second = nullptr;
    if (i + 1 < typed.size() && bits[i + 1] != 0) {
      const Form* pair = FormOf(word.letters, typed[i + 1].letters, bits[i] | bits[i + 1]);
      if (NamesTool(pair) && !(is_part && NamesTool(typed[i + 1].letters, bits[i + 1]))) {
        form = pair;
        is_part = true;
        second = &typed[++i];
      }
    }
    is_part &= !word.is_tool_name;
    const std::string& letters = second != nullptr ? form->letters : word.letters;
    std::string key = is_part             ? KeyOf(kRunsKey, form->stem())
                      : word.is_tool_name ? KeyOf(kToolKey, letters)
                                          : SureToolKey(letters);
    const auto has_key = [&](const auto& segment) {
      return segment->FindKey(key) < segment->keys().size();
    };
    const auto is_same = [&](const QueryTerm& term) { return term.lookups[0].key == key; };
    if ((!is_part && std::ranges::none_of(index_.segments(), has_key)) ||
        std::ranges::any_of(tools.terms, is_same))
      continue;
    QueryTerm& tool = tools.terms.emplace_back();
    tool.text = second != nullptr ? word.text + " " + second->text : word.text;
    tool.word.text = tool.text;
    tool.lookups.emplace_back().key = std::move(key);
    // Two words may be a step's name and yet plain English, as in "trim adapters".
    if (is_part && (second == nullptr || IsPackaged(*form))) tools.sure |= Bit(tools.words.size());
    tools.words.push_back(second != nullptr ? form->words : bits[i]);
  }
  const auto prepares = [](const TypedWord& word) { return burden::Prepares(word.letters); };
  if (tools.sure != 0 && std::ranges::none_of(typed, prepares)) tools.at_work = tools.sure;
  return tools;
}

}  // namespace wfsearch
