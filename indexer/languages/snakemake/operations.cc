#include "indexer/languages/snakemake/operations.h"

#include <algorithm>
#include <cmath>

#include "common/base/one_of.h"
#include "indexer/languages/snakemake/config.h"

namespace wfsearch::snakemake {
namespace {

using enum Object::Kind;

bool IsText(Term term) { return term->kind == TermKind::kText; }

bool IsPieced(Term term) {
  return IsText(term) || term->Is(Operator::kText) ||
         (term->Is(Operator::kAdd) && (IsPieced(term->operands[1]) || IsPieced(term->operands[0])));
}

// Whether an item of a collection is `wanted`.
Term Is(Heap& heap, const Item& item, Ref its, Term wanted) {
  const Term term = heap.TermOf(its);
  if (!item.is_many) return Equal(heap, term, wanted);
  const Term collection = heap.CollectionOf(term);
  if (collection == nullptr || item.when->depth > 0) return heap.Maybe("a collection has it");
  return heap.terms().Pure(Operator::kContains, {collection, wanted});
}

Ref Lookup(Heap& heap, Ref whole, Term key, Ref fallback) {
  Ref result = fallback;
  heap.Spend(whole->items.size() / 4);
  for (const Item& item : std::vector(whole->items)) {
    if (item.key == nullptr) continue;
    const Term is_it = heap.terms().And(heap.UnderGuard(item.when), Is(heap, item, item.key, key));
    if (is_it->IsFalse()) continue;
    Ref value = item.value;
    if (item.is_many) heap.Blindly([&] { value = heap.Refresh(value); });
    // With no fallback a missing key stops the run, so any value will do for it.
    result = result == nullptr ? value : heap.Choose(is_it, value, result);
  }
  return result != nullptr ? result : heap.Of(heap.Unknown("a missing key", Origin::kData));
}

Ref ItemAt(Heap& heap, Ref list, Term place) {
  const std::vector<Item> items = heap.ItemsOf(list);
  const auto is_certain = [](const Item& item) { return item.when->IsTrue() && !item.is_many; };
  if (place->kind == TermKind::kNumber && !list->is_unordered) {
    const auto certain =
        place->number < 0
            ? std::ranges::find_if_not(items.rbegin(), items.rend(), is_certain) - items.rbegin()
            : std::ranges::find_if_not(items, is_certain) - items.begin();
    if (place->number < static_cast<double>(certain) &&
        -place->number <= static_cast<double>(certain))
      return items[static_cast<size_t>(std::floor(
                       place->number < 0 ? place->number + static_cast<double>(items.size())
                                         : place->number))]
          .value;
  }
  Ref any = nullptr;
  for (const Item& item : items) {
    Ref value = item.value;
    if (item.is_many) heap.Blindly([&] { value = heap.Refresh(value); });
    any = any == nullptr ? value : heap.Choose(heap.Maybe("it is that item"), value, any);
  }
  return any != nullptr ? any : heap.Of(heap.Unknown("a missing item", Origin::kData));
}

// `text % values`, for fields such as %s.
Term Interpolate(Heap& heap, const std::string& text, Ref values) {
  const std::vector<Item> items =
      values->kind == kList ? heap.ItemsOf(values) : std::vector<Item>{{heap.True(), values}};
  Term result = heap.terms().Text("");
  size_t used = 0;
  for (size_t at = 0; at < text.size() && heap.Spend(1);) {
    const size_t field = std::min(text.find('%', at), text.size());
    result = Concat(heap, result, heap.terms().Text(text.substr(at, field - at)));
    if (field + 1 >= text.size()) break;
    const size_t name_end = text[field + 1] == '(' ? text.find(')', field) : field;
    const size_t end = std::min(
        text.find_first_of("%sdifgrx", std::min(name_end, text.size() - 1) + 1), text.size() - 1);
    const bool is_plain =
        end == field + 1 && text[end] == 's' && used < items.size() && !items[used].is_many;
    result = Concat(heap, result,
                    text[end] == '%' ? heap.terms().Text("%")
                    : is_plain       ? TextOf(heap, items[used].value)
                                     : heap.Unknown("a field", Origin::kData));
    used += text[end] == '%' ? 0 : 1;
    at = end + 1;
  }
  return result;
}

Ref OnCollections(Heap& heap, std::string_view sign, Ref left, Ref right) {
  if (sign == "|" && (left->kind == kDict || right->kind == kDict)) {
    const Ref both = heap.New({.kind = kDict, .items = MembersOf(heap, left)});
    std::ranges::copy(MembersOf(heap, right), std::back_inserter(both->items));
    return both;
  }
  const Ref result = heap.List(heap.ItemsOf(sign == "*" && !left->IsCollection() ? right : left));
  result->is_unordered = sign != "+";
  if (IsOneOf(sign, {"+", "|", "^"}))
    std::ranges::copy(heap.ItemsOf(right), std::back_inserter(result->items));
  for (Item& item : result->items) {
    if (sign == "+" || sign == "|") break;
    Term stays = heap.Maybe("it is kept");
    if (!item.is_many && (sign == "&" || sign == "-")) {
      stays = Contains(heap, right, item.value);
      if (sign == "-") stays = heap.terms().Not(stays);
    }
    item.when = heap.terms().And(item.when, stays);
    item.is_many |= !IsOneOf(sign, {"&", "-"}) || item.is_many;
    // So that its collection no longer says what is there.
    if (item.is_many)
      heap.Blindly([&] { item.when = heap.terms().And(item.when, heap.Maybe("it is kept")); });
  }
  return result;
}

Term OnTerms(Heap& heap, std::string_view sign, Ref left_value, Ref right_value,
             std::string_view shown) {
  flow::Terms& terms = heap.terms();
  const Term left = heap.TermOf(left_value);
  if (sign == "%" && IsText(left)) return Interpolate(heap, left->text, right_value);
  const Term right = heap.TermOf(right_value);
  if (sign == "==") return Equal(heap, left, right);
  if (sign == "!=") return terms.Not(Equal(heap, left, right));
  if (sign == "is") {
    const bool is_single = right->kind == TermKind::kNull || right->kind == TermKind::kBoolean;
    return is_single ? terms.Equal(left, right) : heap.Maybe(shown);
  }
  if (sign == "<" || sign == "<=")
    return terms.Pure(sign == "<" ? Operator::kLess : Operator::kLessOrEqual, {left, right});
  if (sign == ">" || sign == ">=")
    return terms.Pure(sign == ">" ? Operator::kLess : Operator::kLessOrEqual, {right, left});
  if (left->IsCondition() && right->IsCondition() && (sign == "&" || sign == "|"))
    return sign == "&" ? terms.And(left, right) : terms.Or(left, right);
  if (sign == "/" && (IsPieced(left) || IsPieced(right))) return JoinPaths(heap, left, right);
  if (sign == "+" && (IsPieced(left) || IsPieced(right))) return Concat(heap, left, right);
  // A blind round is followed only twice, so a counter would seem to stop at two.
  if (!heap.is_blind() && IsOneOf(sign, {"+", "-", "*"}) && !IsPieced(left) &&
      !left->IsCondition() && !right->IsCondition())
    return terms.Pure(sign == "+"   ? Operator::kAdd
                      : sign == "-" ? Operator::kSubtract
                                    : Operator::kMultiply,
                      {left, right});
  return heap.UnknownFrom(shown, terms.List({left, right}));
}

}  // namespace

Term Truth(Heap& heap, Ref value) {
  if (value->truth != nullptr) return value->truth;
  return heap.TermOf(heap.OnArms(value, [&](Ref arm) {
    if (arm->kind == kFunction) return heap.Of(heap.True());
    if (!arm->IsCollection())
      return heap.Of(heap.terms().Pure(Operator::kTruthy, {heap.TermOf(arm)}));
    Term any = heap.terms().Boolean(false);
    for (const Item& item : heap.ItemsOf(arm)) {
      Term is_there = item.when;
      if (item.is_many) {
        const Term collection = heap.CollectionOf(heap.TermOf(item.value));
        is_there =
            collection != nullptr && item.when->depth == 0
                ? heap.terms().And(is_there, heap.terms().Pure(Operator::kTruthy, {collection}))
                : heap.terms().And(heap.InSomeRound(is_there), heap.Maybe("a list has items"));
      }
      any = heap.terms().Or(any, is_there);
    }
    return heap.Of(any);
  }));
}

Term Equal(Heap& heap, Term left, Term right) {
  flow::Terms& terms = heap.terms();
  if (left->constant && (!right->constant || left->kind == TermKind::kNumber))
    std::swap(left, right);
  Term equal = terms.Equal(left, right);
  if (right->kind == TermKind::kNumber && (right->number == 0 || right->number == 1) &&
      !left->Is(Operator::kLength))
    equal = terms.Or(equal, terms.Equal(left, terms.Boolean(right->number == 1)));
  // The operator spells these as JSON does.
  if (left->Is(Operator::kText) && IsText(right) &&
      IsOneOf(right->text, {"True", "False", "None", "true", "false", "null"})) {
    equal = terms.Equal(left->operands[0], right);
    if (right->text[0] < 'a')
      equal = terms.Or(
          equal,
          terms.Equal(left->operands[0],
                      right->text == "None" ? terms.Null() : terms.Boolean(right->text == "True")));
  }
  const Term collection = heap.CollectionOf(left->Is(Operator::kText) ? left->operands[0] : left);
  if (collection == nullptr || !IsText(right)) return equal;
  return terms.And(terms.Pure(Operator::kContains, {collection, right}), equal);
}

Term Contains(Heap& heap, Ref whole, Ref part) {
  flow::Terms& terms = heap.terms();
  const Term wanted = heap.TermOf(part);
  return heap.TermOf(heap.OnArms(whole, [&](Ref arm) {
    if (arm->kind == kConfig && IsText(wanted)) {
      const TermKind usual = heap.AsShipped(arm->term)->kind;
      if (arm->key->path.empty() || arm->key->holds_changes || usual == TermKind::kMap)
        return heap.Of(Config::Has(arm, wanted->text));
    }
    if (arm->kind == kConfig && arm->key->path.empty())
      return heap.Of(heap.Maybe("config has the key"));
    if (!arm->IsCollection())
      return heap.Of(terms.Pure(Operator::kContains, {heap.TermOf(arm), wanted}));
    Term any = terms.Boolean(false);
    for (const Item& item : heap.ItemsOf(arm))
      any = terms.Or(any, terms.And(item.is_many ? heap.InSomeRound(item.when) : item.when,
                                    Is(heap, item, item.value, wanted)));
    return heap.Of(any);
  }));
}

Ref Apply(Heap& heap, std::string_view sign, Ref left, Ref right, std::string_view shown) {
  if (sign == "in") return heap.Of(Contains(heap, right, left));
  return heap.OnArms(left, [&](Ref first) {
    return heap.OnArms(right, [&](Ref second) {
      const bool has_collection = first->IsCollection() || second->IsCollection();
      if (has_collection && IsOneOf(sign, {"+", "*", "|", "&", "-", "^"}))
        return OnCollections(heap, sign, first, second);
      if (IsOneOf(sign, {"is", "==", "!="}) && second->IsNone() &&
          (has_collection || first->kind == kFunction))
        return heap.Of(heap.terms().Boolean(sign == "!="));
      // Sets are ordered by what they hold.
      if (has_collection && IsOneOf(sign, {"<", "<=", ">", ">="}))
        return heap.Of(heap.Maybe(shown));
      return heap.Of(OnTerms(heap, sign, first, second, shown));
    });
  });
}

Ref Index(Heap& heap, Ref whole, Ref key, Ref fallback) {
  const Term place = heap.TermOf(key);
  return heap.OnArms(whole, [&](Ref arm) {
    if (arm->kind == kConfig && IsText(place)) return Config::Get(arm, place->text, fallback);
    if (arm->kind == kTerm && arm->term->constant) arm = heap.Thaw(arm->term);
    if (arm->kind == kDict || (arm->kind == kList && IsText(place)))
      return Lookup(heap, arm, place, fallback);
    if (arm->kind == kList) return ItemAt(heap, arm, place);
    const Term term = heap.TermOf(arm);
    if (arm->kind == kConfig && arm->key->path.empty())
      return heap.Of(heap.Unknown("a setting", Origin::kData));
    const Term item = heap.terms().Pure(Operator::kIndex, {term, place});
    if (fallback == nullptr || fallback->IsNone()) return heap.Of(item);
    return heap.Choose(heap.terms().Pure(Operator::kContains, {term, place}), heap.Of(item),
                       fallback);
  });
}

void Store(Heap& heap, Ref whole, Ref key, Ref value) {
  const Term place = heap.TermOf(key);
  heap.OnArms(whole, [&](Ref arm) {
    if (arm->kind == kConfig && IsText(place)) {
      Config::Set(arm, place->text, value);
    } else if (arm->kind == kDict) {
      Extend(heap, arm, {{heap.True(), value, heap.Of(place)}});
    } else {
      heap.Spoil(arm, Origin::kData);
      if (arm->kind == kList) Extend(heap, arm, {{heap.True(), value, nullptr, true}});
    }
    return arm;
  });
}

void Extend(Heap& heap, Ref list, std::vector<Item> items) {
  if (!heap.Spend(items.size())) return;
  for (Item& item : items) {
    item.when = heap.terms().And(heap.guard(), item.when);
    item.is_many |= heap.is_blind();
    // A key that comes again is still one item.
    if (list->kind == kDict && !item.is_many && heap.Spend(list->items.size() / 16)) {
      const auto same =
          std::ranges::find_if(list->items.rbegin(), list->items.rend(), [&](const Item& other) {
            return other.is_many || !other.key->IsText() || other.key->term == item.key->term;
          });
      if (same != list->items.rend() && !same->is_many && same->key->IsText()) {
        const Item old = *same;
        const Ref value = heap.Choose(item.when, item.value, old.value);
        const auto place = std::ranges::find(list->items, old.key, &Item::key);
        *place = {heap.terms().Or(old.when, item.when), value, old.key};
        continue;
      }
    }
    list->items.push_back(item);
  }
}

std::vector<Item> MembersOf(Heap& heap, Ref mapping) {
  mapping = heap.Settle(mapping);
  if (mapping->kind == kDict && heap.Spend(mapping->items.size())) return mapping->items;
  std::vector<Item> members = heap.ItemsOf(mapping);
  for (Item& member : members) {
    member.key = member.value;
    heap.When(member.when, [&] { member.value = Index(heap, mapping, member.key); });
  }
  return members;
}

Ref Length(Heap& heap, Ref value) {
  flow::Terms& terms = heap.terms();
  return heap.OnArms(value, [&](Ref arm) {
    if (!arm->IsCollection()) return heap.Of(terms.Pure(Operator::kLength, {heap.TermOf(arm)}));
    const std::vector<Item> items = heap.ItemsOf(arm);
    const auto is_certain = [&](const Item& item) {
      return item.when->IsTrue() && !item.is_many && (arm->kind == kList || item.value->IsText());
    };
    if (!arm->is_unordered && std::ranges::all_of(items, is_certain))
      return heap.Of(terms.Number(static_cast<double>(items.size())));
    const Term some = terms.Pure(Operator::kLength, {heap.Unknown("a list", Origin::kData)});
    return heap.Of(terms.Select(Truth(heap, arm), some, terms.Number(0)));
  });
}

Term TextOf(Heap& heap, Ref value) {
  return heap.TermOf(heap.OnArms(value, [&](Ref arm) {
    // A rule's one output is written as that file.
    if (arm->kind == kList && arm->items.size() == 1 && arm->name == "files")
      arm = arm->items[0].value;
    const Term term = heap.TermOf(arm);
    if (term->kind == TermKind::kNull) return heap.Text("None");
    if (term->kind == TermKind::kBoolean) return heap.Text(term->IsTrue() ? "True" : "False");
    return heap.Of(IsPieced(term) ? term : heap.terms().Pure(Operator::kText, {term}));
  }));
}

Term Concat(Heap& heap, Term left, Term right) {
  if (IsText(left) && left->text.empty()) return right;
  if (IsText(right) && right->text.empty()) return left;
  heap.Spend(1 + (left->text.size() + right->text.size()) / 64);
  return heap.terms().Pure(Operator::kAdd, {left, right});
}

Term JoinPaths(Heap& heap, Term left, Term right) {
  if (IsText(right) && right->text.starts_with('/')) return right;
  const bool has_slash = IsText(left) && (left->text.empty() || left->text.ends_with('/'));
  return Concat(heap, has_slash ? left : Concat(heap, left, heap.terms().Text("/")), right);
}

Term Format(Heap& heap, Term text, const std::function<Term(const std::string& field)>& value_of) {
  flow::Terms& terms = heap.terms();
  if (!heap.Spend(1 + text->text.size() / 64)) return text;
  if (text->Is(Operator::kAdd)) {
    const Term left = Format(heap, text->operands[0], value_of);
    return Concat(heap, left, Format(heap, text->operands[1], value_of));
  }
  if (text->Is(Operator::kText) && text->operands[0]->kind == TermKind::kSelect)
    return Format(heap, text->operands[0], value_of);
  if (text->kind == TermKind::kSelect) {
    const Term yes = Format(heap, text->operands[1], value_of);
    return terms.Select(text->operands[0], yes, Format(heap, text->operands[2], value_of));
  }
  if (!IsText(text)) return text;
  const std::string& written = text->text;
  Term result = terms.Text("");
  std::string literal;
  for (size_t at = 0; at < written.size(); ++at) {
    const bool is_doubled =
        (written[at] == '{' || written[at] == '}') && written[at + 1] == written[at];
    const size_t end =
        written[at] == '{' && !is_doubled ? written.find_first_of("{}", at + 1) : written.size();
    const Term value = end < written.size() && written[end] == '}' && heap.Spend(1)
                           ? value_of(written.substr(at + 1, end - at - 1))
                           : nullptr;
    if (value == nullptr) {
      literal += written[at];
      at += is_doubled ? 1 : 0;
      continue;
    }
    result = Concat(heap, Concat(heap, result, terms.Text(std::exchange(literal, ""))), value);
    at = end;
  }
  return Concat(heap, result, terms.Text(literal));
}

}  // namespace wfsearch::snakemake
