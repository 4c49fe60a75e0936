// Texts with holes, such as "calls/" + config["caller"] + ".vcf", and how they fit a rule's
// outputs.

#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "indexer/languages/snakemake/heap.h"

namespace wfsearch::snakemake {

// A byte, a value that is not known, or in an output, a wildcard.
struct Piece {
  bool is_letter() const { return hole == nullptr && wildcard == nullptr; }
  friend bool operator==(const Piece&, const Piece&) = default;

  char letter = 0;
  Term hole = nullptr;
  Term wildcard = nullptr;  // A text: its name, and perhaps a comma and its constraint.
};
using Pattern = std::vector<Piece>;

// The patterns that a text may have, each with its condition.
std::vector<std::pair<Term, Pattern>> PatternsOf(Heap& heap, Term text);
// Nothing if it has holes.
std::optional<std::string> LiteralOf(const Pattern& pattern);
Term TermOf(Heap& heap, const Pattern& pattern);
// With `hole` for each hole.
std::string Written(const Pattern& pattern, std::string_view hole);
// The path below the source's top, for one that is relative to `folder`.
Pattern WithoutDots(const Pattern& path, const std::string& folder);
Pattern WithWildcards(Heap& heap, const Pattern& output);

// When the pattern is `text`. No hole has a slash.
Term Spells(Heap& heap, const Pattern& pattern, const std::string& text);

// Whether its value follows from the settings alone.
bool IsSetting(Heap& heap, Term hole);
// What it is with each setting at its default: one pattern for each item of a list.
std::vector<Pattern> AsShipped(Heap& heap, const Pattern& pattern);

struct Fit {
  Term when = nullptr;
  bool is_close = false;  // Each hole of the file lies within a wildcard.
  bool is_exact = false;  // And each wildcard takes one hole, or one name.
  std::map<std::string, Pattern> wildcards;
};

// Whether the output can be the file.
std::optional<Fit> FitOf(Heap& heap, const Pattern& output, const Pattern& file);

}  // namespace wfsearch::snakemake
