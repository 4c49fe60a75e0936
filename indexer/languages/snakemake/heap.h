// Python's values, as far as they can be known without running anything.
//
// Both arms of a test are followed, one after the other, each under a *guard*: the condition on
// which it runs. A change made under a guard is a choice between the new and the old, so there is
// only ever one state. A loop over an unknown collection is followed in a *blind round*, whose
// unknowns stand for those of any round.

#pragma once

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>

#include <deque>
#include <functional>
#include <string>
#include <vector>

#include "common/steps/term.h"
#include "indexer/languages/snakemake/syntax.h"

namespace wfsearch::snakemake {

using flow::Operator;
using flow::Term;
using TermKind = flow::TermNode::Kind;

struct ConfigKey;
struct Scope;
struct Object;
using Ref = Object*;

struct Item {
  Term when;  // It is there.
  Ref value;
  Ref key = nullptr;
  bool is_many = false;  // It stands for any number of items.
};

struct Object {
  enum class Kind : uint8_t {
    kTerm,
    kConfig,  // The term of a `key`, as it was when it was read.
    kList,    // Its items may have keys, as a rule's outputs do.
    kDict,
    kChoice,    // The first item if `term` holds, and otherwise the second.
    kFunction,  // A `node` in a `scope`. Its items are the arguments that it has already.
    kImported,  // Known only by its `name`, such as os.path.join.
  };

  bool IsText() const { return kind == Kind::kTerm && term->kind == TermKind::kText; }
  bool IsNone() const { return kind == Kind::kTerm && term->kind == TermKind::kNull; }
  bool IsCollection() const { return kind == Kind::kList || kind == Kind::kDict; }

  Kind kind = Kind::kTerm;
  bool is_unordered = false;    // Or it may have lost repeats, as a set does.
  bool is_from_config = false;  // Unknown code gave it for the whole config.
  uint32_t arms = 1;
  Term term = nullptr;
  Term truth = nullptr;  // If that is known in a plainer form.
  std::vector<Item> items;
  ConfigKey* key = nullptr;
  const Node* node = nullptr;
  Scope* scope = nullptr;
  std::string name;  // Also "rule" for a dict that is one, and "files" for its lists.
};

// Where an unknown comes from. Data, such as a sample table, names files that exist. Code that
// is not understood may name any file.
enum class Origin : uint8_t { kData, kCode };

class Heap {
 public:
  explicit Heap(flow::Terms& terms) : terms_(terms), guard_(terms.Boolean(true)) {}

  flow::Terms& terms() const { return terms_; }
  Term True() const { return terms_.Boolean(true); }

  // Work is counted, so that the same files always read alike.
  void Allow(int64_t work) { work_ = work; }
  bool Spend(size_t work) { return (work_ -= static_cast<int64_t>(work)) >= 0; }
  int64_t left() const { return work_; }

  Ref New(Object object);
  Ref Of(Term term) { return New({.term = term}); }
  Ref Text(std::string_view text) { return Of(terms_.Text(text)); }
  Ref None() { return Of(terms_.Null()); }
  Ref List(std::vector<Item> items = {}) {
    return New({.kind = Object::Kind::kList, .items = std::move(items)});
  }
  // With the lists and maps of a constant as objects that can be changed.
  Ref Thaw(Term term);

  Term Unknown(std::string_view shown, Origin origin);
  // One that is computed from `source`.
  Term UnknownFrom(std::string_view shown, Term source);
  Term Maybe(std::string_view shown);
  // One that does not hold as the workflow is shipped.
  Term Seldom(std::string_view shown);
  // Any one item of a collection.
  Term ItemOf(Term collection);
  // Null unless ItemOf made it.
  Term CollectionOf(Term item) const;
  bool IsFromCode(Term term) const;

  Term guard() const { return guard_; }
  void set_guard(Term guard) { guard_ = guard; }
  // True or false if the guard plainly settles it.
  Term UnderGuard(Term condition) const;
  // Does `work` with the condition added to the guard, unless the two cannot hold.
  void When(Term condition, const std::function<void()>& work);
  bool is_blind() const { return blind_ > 0; }
  void Blindly(const std::function<void()>& work);
  // The same with new unknowns for those of blind rounds.
  Ref Refresh(Ref value);
  // Holds if some values for the unknowns of blind rounds make the condition hold.
  Term InSomeRound(Term condition);
  // The same for all unknowns, so that only settings are left.
  Term ForSomeData(Term condition);
  // With each setting at its default.
  Term AsShipped(Term term);

  Ref Choose(Term condition, Ref yes, Ref no);
  // Leaves out the choices that the guard settles.
  Ref Settle(Ref value);
  // Applies `operation` to each arm of a choice.
  Ref OnArms(Ref value, const std::function<Ref(Ref)>& operation);

  Term TermOf(Ref value);
  // What a loop over it meets: the keys of a dict.
  std::vector<Item> ItemsOf(Ref value);
  // It may have been changed in any way.
  void Spoil(Ref value, Origin origin);

 private:
  Term Weaken(Term condition, bool holds, bool all_data);
  bool HasUnknown(Term term, bool all_data);

  flow::Terms& terms_;
  std::deque<Object> objects_;
  int64_t work_ = 0;
  Term guard_;
  uint32_t blind_ = 0;
  size_t depth_ = 0;  // Lists may hold themselves.
  absl::flat_hash_set<Term> from_code_;
  absl::flat_hash_set<Term> seldom_;
  absl::flat_hash_map<Term, Term> collections_;
  absl::flat_hash_map<std::tuple<Term, bool, bool>, Term> weakened_;
  absl::flat_hash_map<Term, bool> has_unknown_;
  absl::flat_hash_map<Term, Term> shipped_;
};

}  // namespace wfsearch::snakemake
