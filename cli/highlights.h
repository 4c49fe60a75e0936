// What a person needs from the tree of an imported workflow: the steps that hold the terms, and the
// conditions on the way to them. The rest of such a tree is the analysis' own scaffolding.

#pragma once

#include <string>
#include <vector>

#include "wfsearch/v1/searcher.pb.h"

namespace wfsearch::cli {

// Whether the terms were all found in imported workflows, whose rules have no names of their own.
bool HasHighlights(const v1::Tree& tree);

// Points into the tree. All text is users' text, not yet escaped.
struct Highlights {
  struct Condition {
    std::string text;
    // Such as "in ALIGN" or "in another round of the loop"; empty for the workflow itself.
    // Conditions with the same scope never contradict each other.
    std::string scope;
  };
  struct Match {
    std::vector<const v1::Tree::Node*> keywords;  // Several only if they are tools.
    const v1::Tree::Node* step;                   // Null if the keyword is the workflow's own.
    std::vector<Condition> conditions;            // Those on the way to it alone, outermost first.
  };

  // Keeps the best `per_term` steps for each term, tools before prose.
  Highlights(const v1::Tree& tree, size_t per_term);

  std::vector<Match> matches;     // In the order of the terms.
  std::vector<Condition> shared;  // On the way to several matches.
  size_t left_out = 0;            // Other steps that hold a term.
};

}  // namespace wfsearch::cli
