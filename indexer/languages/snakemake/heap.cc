#include "indexer/languages/snakemake/heap.h"

#include <algorithm>

#include "common/steps/show.h"
#include "common/steps/substitute.h"
#include "common/text/unicode.h"
#include "indexer/languages/snakemake/config.h"

namespace wfsearch::snakemake {
namespace {

using enum Object::Kind;

constexpr size_t kLongestShown = 60;
constexpr size_t kDeepestValue = 12;
constexpr uint32_t kMostArms = 64;

// Looks through a few conjuncts, the latest first.
bool Implies(Term guard, Term condition, int& work) {
  if (guard == condition) return true;
  if (--work < 0 || guard->kind != TermKind::kAnd) return false;
  return Implies(guard->operands[1], condition, work) ||
         Implies(guard->operands[0], condition, work);
}

}  // namespace

Ref Heap::New(Object object) {
  Spend(1 + object.items.size() / 4);
  return &objects_.emplace_back(std::move(object));
}

Ref Heap::Thaw(Term term) {
  const bool is_map = term->kind == TermKind::kMap;
  if ((!is_map && term->kind != TermKind::kList) || !Spend(term->operands.size())) return Of(term);
  const Ref collection = New({.kind = is_map ? kDict : kList});
  for (size_t i = is_map ? 1 : 0; i < term->operands.size(); i += is_map ? 2 : 1) {
    collection->items.push_back(
        {True(), Thaw(term->operands[i]), is_map ? Of(term->operands[i - 1]) : nullptr});
  }
  return collection;
}

Term Heap::Unknown(std::string_view shown, Origin origin) {
  Spend(1);
  const std::string_view line = shown.substr(0, shown.find('\n'));
  const Term term = terms_.Unknown(Shorten(line.substr(0, 8 * kLongestShown), kLongestShown) +
                                       (line.size() < shown.size() ? "…" : ""),
                                   is_blind() ? 1 : 0);
  if (origin == Origin::kCode) from_code_.insert(term);
  return term;
}

Term Heap::UnknownFrom(std::string_view shown, Term source) {
  return Unknown(shown, IsFromCode(source) ? Origin::kCode : Origin::kData);
}

Term Heap::Maybe(std::string_view shown) {
  return terms_.Pure(Operator::kTruthy, {Unknown(shown, Origin::kData)});
}

Term Heap::Seldom(std::string_view shown) { return *seldom_.insert(Maybe(shown)).first; }

Term Heap::ItemOf(Term collection) {
  ++blind_;
  const Term item =
      UnknownFrom("an item of " + flow::Show(collection, flow::Dialect::kMethods), collection);
  --blind_;
  collections_[item] = collection;
  return item;
}

Term Heap::CollectionOf(Term item) const {
  const auto found = collections_.find(item);
  return found == collections_.end() ? nullptr : found->second;
}

bool Heap::IsFromCode(Term term) const {
  bool found = false;
  int work = 200;
  flow::TermWalk()(term, [&](Term part) {
    found |= from_code_.contains(part);
    // What is looked up in an unknown object is data, as a rule.
    return !found && --work > 0 && !part->Is(Operator::kIndex) && !part->IsCondition();
  });
  return found;
}

Term Heap::UnderGuard(Term condition) const {
  if (condition->constant) return condition;
  int work = 40;
  if (Implies(guard_, condition, work)) return True();
  if (Implies(guard_, terms_.Not(condition), work = 40)) return terms_.Boolean(false);
  // A value that was set under `a and b` is read under `a and not b`.
  if (condition->kind == TermKind::kAnd &&
      Implies(guard_, terms_.Not(condition->operands[1]), work = 40))
    return terms_.Boolean(false);
  return condition;
}

void Heap::When(Term condition, const std::function<void()>& work) {
  const Term outer = std::exchange(guard_, terms_.And(guard_, UnderGuard(condition)));
  if (!guard_->IsFalse()) work();
  guard_ = outer;
}

void Heap::Blindly(const std::function<void()>& work) {
  ++blind_;
  work();
  --blind_;
}

Ref Heap::Refresh(Ref value) {
  flow::Substitution renew(terms_, [&](Term part) -> Term {
    if (part->depth == 0 || !Spend(1)) return part;
    if (part->kind != TermKind::kUnknown) return nullptr;
    const Term collection = CollectionOf(part);
    return collection != nullptr ? ItemOf(collection) : UnknownFrom(part->shown, part);
  });
  const std::function<Ref(Ref, size_t)> copy = [&](Ref old, size_t depth) {
    if (old == nullptr || old->kind == kConfig || old->kind >= kFunction || depth > kDeepestValue ||
        !Spend(1))
      return old;
    const Ref fresh = New(*old);
    fresh->truth = nullptr;
    if (fresh->term != nullptr) fresh->term = renew(fresh->term);
    for (Item& item : fresh->items)
      item = {renew(item.when), copy(item.value, depth + 1), copy(item.key, depth + 1),
              item.is_many};
    return fresh;
  };
  return copy(value, 0);
}

bool Heap::HasUnknown(Term term, bool all_data) {
  if (!all_data || term->constant || term->kind == TermKind::kUnknown)
    return term->depth > 0 || (all_data && !term->constant);
  if (const auto found = has_unknown_.find(term); found != has_unknown_.end()) return found->second;
  const bool has =
      term->Is(Operator::kOpaque) ||
      std::ranges::any_of(term->operands, [&](Term part) { return HasUnknown(part, true); });
  return has_unknown_[term] = has;
}

// A condition that follows from this one if it `holds`, and otherwise one that it follows from.
Term Heap::Weaken(Term condition, bool holds, bool all_data) {
  if (!HasUnknown(condition, all_data)) return condition;
  if (all_data && seldom_.contains(condition)) return terms_.Boolean(false);
  const std::tuple key(condition, holds, all_data);
  if (const auto found = weakened_.find(key); found != weakened_.end()) return found->second;
  const auto part = [&](size_t i, bool way) {
    return Weaken(condition->operands[i], way, all_data);
  };
  Term result = terms_.Boolean(holds);
  if (condition->kind == TermKind::kNot) {
    result = terms_.Not(part(0, !holds));
  } else if (condition->kind == TermKind::kAnd || condition->kind == TermKind::kOr) {
    result = terms_.With(condition, {part(0, holds), part(1, holds)});
  }
  return weakened_[key] = result;
}

Term Heap::InSomeRound(Term condition) { return Weaken(condition, true, false); }
Term Heap::ForSomeData(Term condition) { return Weaken(condition, true, true); }

Term Heap::AsShipped(Term term) {
  if (term->constant || term->operands.empty()) return term;
  if (const auto found = shipped_.find(term); found != shipped_.end()) return found->second;
  std::vector<Term> operands;
  for (const Term operand : term->operands) operands.push_back(AsShipped(operand));
  const Term result = term->kind == TermKind::kGlobal ? operands[0] : terms_.With(term, operands);
  return shipped_[term] = result;
}

Ref Heap::Choose(Term condition, Ref yes, Ref no) {
  if (condition->IsTrue() || yes == no) return yes;
  if (condition->IsFalse()) return no;
  if (yes->kind == kTerm && no->kind == kTerm)
    return Of(terms_.Select(condition, yes->term, no->term));
  if (yes->arms + no->arms > kMostArms) {
    for (const Ref arm : {yes, no}) {
      if (arm->kind != kConfig) Spoil(arm, Origin::kCode);
    }
    return Of(Unknown("one of many values", Origin::kCode));
  }
  return New({.kind = kChoice,
              .arms = yes->arms + no->arms,
              .term = condition,
              .items = {{True(), yes}, {True(), no}}});
}

Ref Heap::Settle(Ref value) {
  while (value->kind == kChoice && UnderGuard(value->term)->constant)
    value = value->items[UnderGuard(value->term)->IsTrue() ? 0 : 1].value;
  if (value->kind == kConfig && value->key->changed != nullptr) return value->key->changed;
  if (value->kind != kTerm) return value;
  Term term = value->term;
  while (term->kind == TermKind::kSelect && UnderGuard(term->operands[0])->constant)
    term = term->operands[UnderGuard(term->operands[0])->IsTrue() ? 1 : 2];
  return term == value->term ? value : Of(term);
}

Ref Heap::OnArms(Ref value, const std::function<Ref(Ref)>& operation) {
  value = Settle(value);
  if (value->kind != kChoice) return operation(value);
  const Term condition = value->term;
  const Ref first = value->items[0].value;
  const Ref second = value->items[1].value;
  Ref yes = nullptr;
  Ref no = nullptr;
  When(condition, [&] { yes = OnArms(first, operation); });
  When(terms_.Not(condition), [&] { no = OnArms(second, operation); });
  return yes != nullptr && no != nullptr ? Choose(condition, yes, no)
         : yes != nullptr                ? yes
         : no != nullptr                 ? no
                                         : None();
}

Term Heap::TermOf(Ref value) {
  value = Settle(value);
  if (value->kind == kTerm || value->kind == kConfig) return value->term;
  if (value->kind == kImported) {
    if (value->term == nullptr) value->term = Unknown(value->name, Origin::kCode);
    return value->term;
  }
  const auto is_certain = [&](const Item& item) {
    return !item.is_many && UnderGuard(item.when)->IsTrue();
  };
  if (value->kind == kFunction || value->is_unordered || depth_ > kDeepestValue ||
      !Spend(value->items.size()) || !std::ranges::all_of(value->items, is_certain))
    return Unknown("a computed value", Origin::kCode);
  ++depth_;
  std::vector<Term> parts;
  for (const Item& item : value->items) {
    if (value->kind == kDict) parts.push_back(TermOf(item.key));
    parts.push_back(TermOf(item.value));
  }
  --depth_;
  if (value->kind == kChoice) return terms_.Select(value->term, parts[0], parts[1]);
  return value->kind == kDict ? terms_.Map(std::move(parts)) : terms_.List(std::move(parts));
}

std::vector<Item> Heap::ItemsOf(Ref value) {
  value = Settle(value);
  std::vector<Item> items;
  if (value->kind == kChoice) {
    for (const bool holds : {true, false}) {
      const Term when = holds ? value->term : terms_.Not(value->term);
      for (Item item : ItemsOf(value->items[holds ? 0 : 1].value)) {
        item.when = terms_.And(when, item.when);
        items.push_back(item);
      }
    }
  } else if (value->IsCollection() && Spend(value->items.size())) {
    for (const Item& item : value->items) {
      if (const Term when = UnderGuard(item.when); !when->IsFalse())
        items.push_back(
            {when, value->kind == kDict ? item.key : item.value, nullptr, item.is_many});
    }
  } else if (value->kind == kConfig) {
    return Config::ItemsOf(value);
  } else if (const Term term = TermOf(value);
             term->kind == TermKind::kList || term->kind == TermKind::kMap) {
    if (const Ref thawed = Thaw(term); thawed->IsCollection()) return ItemsOf(thawed);
  } else if (term->kind != TermKind::kNull) {
    items.push_back({True(), Of(ItemOf(term)), nullptr, true});
  }
  return items;
}

void Heap::Spoil(Ref value, Origin origin) {
  if (depth_ > kDeepestValue || !Spend(1 + value->items.size())) return;
  if (value->kind == kConfig) return Config::Spoil(value);
  if (value->kind == kTerm && !value->term->constant && !value->term->IsCondition()) {
    // Only what may be an object can change; a text that is pieced together cannot.
    if (value->term->kind == TermKind::kUnknown && CollectionOf(value->term) == nullptr)
      value->term = UnknownFrom(value->term->shown, value->term);
    return;
  }
  if (!value->IsCollection() && value->kind != kChoice) return;
  ++depth_;
  // By index, since it grows if it holds itself.
  for (size_t i = value->items.size(); i-- > 0;) {
    Spoil(value->items[i].value, origin);
    if (value->IsCollection())
      value->items[i].when = terms_.And(value->items[i].when, Maybe("it is kept"));
  }
  --depth_;
  if (value->IsCollection()) {
    const auto any = [&] { return Of(ItemOf(Unknown("a changed collection", origin))); };
    value->items.push_back({True(), any(), value->kind == kDict ? any() : nullptr, true});
  }
}

}  // namespace wfsearch::snakemake
