// Labels decide who sees a workflow, through filters that we know nothing of. So when a file is
// given new labels while its old content stays, that content must pass only the filters that both
// sets pass. It keeps the labels that they share. Each of the others is *withheld*: it still counts
// for a filter that rules it out, but not for one that asks for it.

#pragma once

#include <string>
#include <string_view>

#include "common/grammar/grammar.h"

namespace wfsearch {

// The one label that a reader gives. All others are from users.
inline constexpr std::string_view kLanguageLabel = "language";
// The facet of a workflow whose source lacks files.
inline constexpr std::string_view kIncompleteFacet = "incomplete";

// Among a file's own labels, and never in force: the path of the file whose labels it follows.
inline constexpr std::string_view kBorrowedLabel = "labels-of:";

// The key, with an empty value, that stands for a withheld label.
std::string WithheldKey(std::string_view key, std::string_view value);
Labels WithoutWithheld(Labels labels);

// What a file's workflows have: its own labels over those of its source, less the withheld ones.
Labels LabelsInForce(Labels source, const Labels& own);

// The own labels for old content, which had `before` in force, now that it is given these.
Labels Narrowed(const Labels& before, const Labels& source, Labels own);

}  // namespace wfsearch
