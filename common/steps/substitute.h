#pragma once

#include <absl/container/flat_hash_map.h>

#include <utility>
#include <vector>

#include "common/steps/term.h"

namespace wfsearch::flow {

// Rebuilds terms with some of their parts replaced, which computes whatever becomes known.
// `replace` gives a part's replacement, or null to look inside it. All terms are those of `terms`.
template <typename Replace>
class Substitution {
 public:
  Substitution(Terms& terms, Replace replace) : terms_(terms), replace_(std::move(replace)) {}

  Term operator()(Term term) {
    if (term->constant) return term;
    if (const auto found = done_.find(term); found != done_.end()) return found->second;
    Term result = replace_(term);
    if (result == nullptr && term->operands.empty()) result = term;
    if (result == nullptr) {
      std::vector<Term> operands;
      operands.reserve(term->operands.size());
      for (const Term operand : term->operands) operands.push_back((*this)(operand));
      result = operands == term->operands ? term : terms_.With(term, std::move(operands));
    }
    return done_[term] = result;
  }

 private:
  Terms& terms_;
  Replace replace_;
  absl::flat_hash_map<Term, Term> done_;
};

// Calls `visit` once for each part of the terms that it is given, but for constants. If that gives
// false, the part's operands are not visited through it.
class TermWalk {
 public:
  template <typename Visit>
  void operator()(Term term, const Visit& visit) {
    if (term->constant || !seen_.insert(term).second || !visit(term)) return;
    for (const Term operand : term->operands) (*this)(operand, visit);
  }

 private:
  absl::flat_hash_set<Term> seen_;
};

}  // namespace wfsearch::flow
