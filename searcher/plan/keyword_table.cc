#include "searcher/plan/keyword_table.h"

#include <algorithm>
#include <map>

#include "common/base/limits.h"
#include "common/steps/json.h"
#include "common/steps/table_writer.h"
#include "common/text/unicode.h"

namespace wfsearch {
namespace {

using flow::Term;
using steps::Table;

class KeywordTable {
 public:
  KeywordTable(const Index& index, Budget& budget) : index_(index), budget_(budget) {}

  std::string Run(DocRef root) {
    Reach(docs_[{index_.segment(root).level(root.doc), root}], terms_.Boolean(true));
    // Each grammar comes after all that reuse it.
    while (!docs_.empty() && budget_.ok()) {
      const auto doc = docs_.extract(std::prev(docs_.end()));
      AddGrammar(doc.key().second, doc.mapped());
    }
    for (const auto& [text, runs] : keywords_) {
      writer_.header.is_cut = writer_.steps.size() == limits::kTableSteps;
      if (writer_.header.is_cut != 0) break;
      const uint32_t name = writer_.Text(Shorten(text, limits::kIdBytes));
      writer_.steps.push_back({.label = name, .tool = name, .guard = writer_.Add(runs)});
    }
    for (const auto& [name, value] : settings_)
      writer_.parameters.push_back({.name = writer_.Text(name), .value = writer_.Add(value)});
    return writer_.Finish();
  }

 private:
  void Reach(Term& reached, Term when) {
    reached = reached != nullptr ? terms_.Or(reached, when) : when;
  }
  Term Toss(const std::string& words) {
    return terms_.Unknown(words, 0, {flow::Domain::Type::kBoolean, /*nullable=*/false});
  }

  void AddGrammar(DocRef ref, Term runs) {
    const Skeleton skeleton = index_.segment(ref).skeleton(ref.doc);
    const Outline outline = index_.segment(ref).outline(ref.doc);
    std::vector<Term> reached(outline.node_count(), terms_.Boolean(false));
    reached[skeleton.start()] = runs;
    for (uint32_t node = skeleton.node_count(); node-- > 0 && budget_.ok();) {
      if (skeleton.is_slot(node)) {
        const DocRef part = index_.Reused(ref, node);
        if (!reached[node]->IsFalse())
          Reach(docs_[{index_.segment(part).level(part.doc), part}], reached[node]);
        continue;
      }
      if (skeleton.node(node).class_end == node + 1) EnterClass(skeleton, node, reached);
      const uint32_t first = skeleton.node(node).first_rule;
      const std::vector<Term> taken = Choose(outline, node, first, skeleton.rules_end(node));
      const Term here = reached[node];
      for (uint32_t i = 0; i < taken.size(); ++i)
        AddBody(outline, first + i, terms_.And(here, taken[i]), reached);
    }
    for (uint32_t atom = skeleton.node_count(); atom < outline.node_count(); ++atom)
      AddBody(outline, skeleton.rule_count() + atom - skeleton.node_count(), reached[atom],
              reached);
  }

  // In a recursion, any of its variables may lead to any other.
  void EnterClass(const Skeleton& skeleton, uint32_t last, std::vector<Term>& reached) {
    uint32_t first = last;
    Term entered = reached[last];
    while (first > 0 && skeleton.node(first - 1).class_end == last + 1)
      entered = terms_.Or(entered, reached[--first]);
    for (uint32_t node = first; first < last && node <= last; ++node)
      Reach(reached[node], terms_.And(entered, Toss("how far a recursion goes")));
  }

  // When each of a variable's rules is taken.
  std::vector<Term> Choose(const Outline& outline, uint32_t node, uint32_t first, uint32_t end) {
    std::vector<Term> taken(end - first);
    std::vector<uint32_t> plain;
    Term remaining = terms_.Boolean(true);
    const std::string words = fmt::format("which rule {} takes", outline.name(node));
    for (uint32_t rule = first; rule < end && end - first > 1; ++rule) {
      if (outline.settings(rule).empty()) plain.push_back(rule);
    }
    for (uint32_t rule = first; rule < end; ++rule) {
      if (end - first == 1) return {remaining};
      if (outline.settings(rule).empty()) continue;
      Term holds = terms_.Boolean(true);
      for (const auto& [kind, name, value] : outline.settings(rule)) {
        const bool is_value = kind == static_cast<uint32_t>(Setting::Kind::kValue);
        holds = terms_.And(
            holds, is_value ? Is(outline.string(name), outline.string(value)) : Toss(words));
      }
      taken[rule - first] = holds;
      remaining = terms_.And(remaining, terms_.Not(holds));
    }
    // With no rule for the defaults, a run takes one all the same.
    for (Term& when : taken) {
      if (plain.empty()) when = terms_.Or(when, terms_.And(remaining, Toss(words)));
    }
    for (const uint32_t rule : plain) {
      const Term holds = rule == plain.back() ? terms_.Boolean(true) : Toss(words);
      taken[rule - first] = terms_.And(remaining, holds);
      remaining = terms_.And(remaining, terms_.Not(holds));
    }
    return taken;
  }

  Term Is(std::string_view name, std::string_view stored) {
    const Term setting = settings_[name] = terms_.Global(name, "", terms_.Null());
    return terms_.Equal(setting, steps::TermOfJson(terms_, stored).value_or(terms_.Text(stored)));
  }

  void AddBody(const Outline& outline, uint32_t rule, Term runs, std::vector<Term>& reached) {
    if (runs->IsFalse() || !budget_.Spend(100 * (1 + outline.body(rule).size()))) return;
    for (const Symbol symbol : outline.body(rule)) {
      if (symbol.kind() != Symbol::kKeyword) {
        Reach(reached[symbol.index()], runs);
      } else if (const Outline::Terminal& terminal = outline.terminals()[symbol.index()];
                 terminal.field == static_cast<uint32_t>(Field::kLiteral) ||
                 terminal.field == static_cast<uint32_t>(Field::kTool)) {
        Reach(keywords_[outline.text(terminal)], runs);
      }
    }
  }

  const Index& index_;
  Budget& budget_;
  flow::Terms terms_;
  steps::TableWriter writer_;
  std::map<std::pair<uint32_t, DocRef>, Term> docs_;  // By level.
  std::map<std::string_view, Term> keywords_;
  std::map<std::string_view, Term> settings_;
};

}  // namespace

std::string MakeKeywordTable(const Index& index, DocRef root, Budget& budget) {
  return KeywordTable(index, budget).Run(root);
}

}  // namespace wfsearch
