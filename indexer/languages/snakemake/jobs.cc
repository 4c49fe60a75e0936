#include "indexer/languages/snakemake/jobs.h"

#include <algorithm>
#include <array>

#include "common/text/unicode.h"

namespace wfsearch::snakemake {
namespace {

using Type = Object::Kind;

// Past the first of these for one rule, its jobs differ only in settings and in paths; past the
// second, in nothing.
constexpr std::array<size_t, 2> kManyJobs = {8, 96};

bool IsSlash(const Piece& piece) { return piece == Piece{'/'}; }

Pattern Normal(Pattern file) {
  while (file.size() > 2 && file[0] == Piece{'.'} && IsSlash(file[1]))
    file.erase(file.begin(), file.begin() + 2);
  const auto repeats = std::ranges::unique(
      file, [](const Piece& left, const Piece& right) { return IsSlash(left) && IsSlash(right); });
  file.erase(repeats.begin(), repeats.end());
  if (file.size() > 1 && IsSlash(file.back())) file.pop_back();
  return file;
}

Term ConstraintOf(const Rule& rule, const std::string& wildcard) {
  for (const Item& item : rule.Get("wildcard_constraints") != nullptr
                              ? rule.Get("wildcard_constraints")->items
                              : std::vector<Item>()) {
    if (item.key != nullptr && item.key->IsText() && item.key->term->text == wildcard)
      return item.value->IsText() ? item.value->term : nullptr;
  }
  const auto& all = rule.scope->module->constraints;
  const auto found = all.find(wildcard);
  return found != all.end() && found->second->IsText() ? found->second->term : nullptr;
}

}  // namespace

Jobs::Jobs(Interpreter& interpreter)
    : interpreter_(interpreter),
      heap_(interpreter.heap()),
      rules_(interpreter.rules()),
      wildcards_(rules_.size()),
      jobs_of_(rules_.size()) {
  for (size_t rule = 0; rule < rules_.size(); ++rule) {
    Files files;
    for (const char* directive : {"output", "log", "benchmark"}) {
      if (const Ref given = rules_[rule].Get(directive))
        Flatten(given, heap_.True(), nullptr, 0, files);
    }
    for (const auto& [when, written] : files) {
      const Term text = interpreter.WithPathvars(rules_[rule], written);
      for (const auto& [its, file] : PatternsOf(heap_, text))
        AddOutput(rule, heap_.terms().And(when, its), file);
      for (const auto& [its, file] :
           rules_[rule].prefix != nullptr
               ? PatternsOf(heap_, JoinPaths(heap_, rules_[rule].prefix, text))
               : decltype(PatternsOf(heap_, text))())
        AddOutput(rule, heap_.terms().And(when, its), file);
    }
  }
}

void Jobs::AddOutput(size_t rule, Term when, const Pattern& file) {
  const auto parse = [&](const Pattern& text) {
    Pattern pattern = Normal(WithWildcards(heap_, text));
    for (Piece& piece : pattern) {
      if (piece.wildcard == nullptr) continue;
      wildcards_[rule].insert(piece.wildcard->text.substr(0, piece.wildcard->text.find(',')));
      if (const Term constraint =
              rules_[rule].is_unread() ? nullptr : ConstraintOf(rules_[rule], piece.wildcard->text))
        piece.wildcard = heap_.terms().Text(piece.wildcard->text + "," + constraint->text);
    }
    return pattern;
  };
  Output output{rule, heap_.ForSomeData(heap_.terms().And(rules_[rule].exists, when)), parse(file)};
  for (const Pattern& shipped : AsShipped(heap_, file)) output.shipped.push_back(parse(shipped));
  outputs_.push_back(std::move(output));
}

std::string Jobs::FileOf(size_t rule) const {
  const auto output = std::ranges::find(outputs_, rule, &Output::rule);
  if (output == outputs_.end()) return "";
  return Printable(Shorten(
      Written(output->shipped.empty() ? output->pattern : output->shipped[0], "{...}"), 200));
}

Term Jobs::AnyValueOf(const std::string& wildcard) {
  Term& any = any_values_[wildcard];
  if (any == nullptr) any = heap_.Unknown(wildcard, Origin::kData);
  return any;
}

// What the condition asks of data, beyond what it asks of settings.
Term Jobs::DoubtOf(Term condition) {
  if (heap_.ForSomeData(condition) == condition) return heap_.True();
  const auto parts = condition->operands;
  if (condition->kind == TermKind::kAnd) {
    // Some item of a list equals what the list contains.
    const bool is_member = parts[0]->Is(Operator::kContains) && parts[1]->Is(Operator::kEqual) &&
                           parts[0]->operands[1] == parts[1]->operands[1];
    if (is_member) return DoubtOf(parts[0]);
    const Term doubt = DoubtOf(parts[1]);
    return doubt->IsTrue() ? DoubtOf(parts[0]) : doubt;
  }
  return heap_.terms().Doubt("the data (" + flow::Show(condition, flow::Dialect::kMethods) + ")");
}

// That the settings in it have their defaults.
Term Jobs::IsAsShipped(const Pattern& pattern) {
  Term all = heap_.True();
  for (const Piece& piece : pattern) {
    if (piece.hole == nullptr || !IsSetting(heap_, piece.hole)) continue;
    const Term collection = heap_.CollectionOf(piece.hole);
    const Term setting = collection != nullptr ? collection : piece.hole;
    all = heap_.terms().And(all, heap_.terms().Equal(setting, heap_.AsShipped(setting)));
  }
  return all;
}

// Without a job, functions are not called.
void Jobs::Flatten(Ref value, Term when, const Job* job, size_t depth, Files& files) {
  constexpr size_t kDeepest = 80;
  flow::Terms& terms = heap_.terms();
  if (when->IsFalse() || !heap_.Spend(1)) return;
  value = heap_.Settle(value);
  const auto on_part = [&](Term its, Ref part) {
    Flatten(part, terms.And(when, heap_.UnderGuard(its)), job, depth + 1, files);
  };
  if (depth > kDeepest) {
    files.emplace_back(when, heap_.Unknown("a nested input", Origin::kCode));
  } else if (value->kind == Type::kFunction && job != nullptr) {
    const Ref wildcards = heap_.New({.kind = Type::kDict, .name = "wildcards"});
    for (const auto& [name, text] : job->wildcards)
      wildcards->items.push_back({heap_.True(), heap_.Of(text), heap_.Text(name)});
    std::vector<Item> asked;
    const Ref result = interpreter_.CallInput(rules_[job->rule], value, wildcards, asked);
    asked.push_back({heap_.True(), result});
    for (const Item& item : asked)
      Flatten(item.value, terms.And(when, heap_.UnderGuard(item.when)), job, depth + kDeepest / 4,
              files);
  } else if (value->kind == Type::kChoice) {
    on_part(value->term, value->items[0].value);
    on_part(terms.Not(value->term), value->items[1].value);
  } else if (value->IsCollection()) {
    for (const Item& item : std::vector(value->items)) on_part(item.when, item.value);
  } else if (const Term term = heap_.TermOf(value); term->kind == TermKind::kSelect) {
    on_part(term->operands[0], heap_.Of(term->operands[1]));
    on_part(terms.Not(term->operands[0]), heap_.Of(term->operands[2]));
  } else if (term->kind == TermKind::kList || term->kind == TermKind::kMap) {
    for (const Term part : term->operands) on_part(heap_.True(), heap_.Of(part));
  } else if (!term->constant || !term->text.empty()) {
    files.emplace_back(when, term);
  }
}

size_t Jobs::Ask(size_t rule) {
  const size_t job = JobOf(rule, {});
  while (expanded_ < jobs_.size()) Expand(expanded_++);
  return job;
}

void Jobs::Expand(size_t number) {
  const Job job = jobs_[number];
  const Rule& rule = rules_[job.rule];
  std::vector<Need> needs;
  if (rule.is_unread()) needs.push_back({heap_.True(), kAnything});
  Files files;
  if (const Ref inputs = rule.Get("input"))
    heap_.When(rule.exists, [&] { Flatten(inputs, heap_.True(), &job, 0, files); });
  for (const auto& [given, written] : files) {
    const Term text =
        Format(heap_, interpreter_.WithPathvars(rule, written), [&](const std::string& field) {
          const std::string name(Trim(field.substr(0, field.find(','))));
          const auto found = job.wildcards.find(name);
          return found != job.wildcards.end() ? found->second : AnyValueOf(name);
        });
    for (const auto& [its, file] : PatternsOf(heap_, text)) {
      const Term when = heap_.ForSomeData(heap_.terms().And(given, its));
      const auto is_open = [&](const Piece& piece) {
        return IsSlash(piece) || (piece.hole != nullptr &&
                                  AsShipped(heap_, {piece}) == std::vector<Pattern>{{piece}});
      };
      // A rule that only gathers has no use for a file that is there already.
      if (std::ranges::all_of(file, is_open) &&
          (heap_.IsFromCode(TermOf(heap_, file)) || rule.Get("output") == nullptr)) {
        needs.push_back({when, kAnything});
        continue;
      }
      const Term is_asked = DoubtOf(heap_.terms().And(given, its));
      for (const Need& need : MakersOf(Normal(file))) {
        needs.push_back({heap_.terms().And(when, need.when), need.job,
                         heap_.terms().And(is_asked, need.is_sure)});
      }
    }
  }
  jobs_[number].needs = std::move(needs);
}

const std::vector<Jobs::Need>& Jobs::MakersOf(const Pattern& file) {
  const auto [place, is_new] = makers_.try_emplace(TermOf(heap_, file));
  std::vector<Need>& makers = place->second;
  if (!is_new || !heap_.Spend(outputs_.size() / 8)) return makers;
  std::vector<Pattern> shipped = AsShipped(heap_, file);
  for (Pattern& one : shipped) one = Normal(std::move(one));
  const auto is_data = [](const Pattern& one) {
    return std::ranges::all_of(
        one, [](const Piece& piece) { return piece.hole != nullptr || IsSlash(piece); });
  };
  const bool is_setting = is_data(file) && shipped != std::vector<Pattern>{file};
  std::vector<std::tuple<const Output*, Fit, Term>> fits;  // With when it is sure.
  for (const Output& output : outputs_) {
    const auto add = [&](const Pattern& made, const Pattern& wanted) {
      // A file that a table names is there already, unless a rule fetches it.
      if (is_data(wanted) && made != wanted &&
          (rules_[output.rule].Get("input") != nullptr || !HasWildcards(output.rule)))
        return false;
      std::optional<Fit> fit = heap_.left() >= 0 ? FitOf(heap_, made, wanted) : std::nullopt;
      if (fit && is_data(wanted) && made != wanted) fit = Fit{heap_.True()};
      if (!fit) return false;
      const Term when = fit->when;
      flow::Terms& terms = heap_.terms();
      const Term is_same =
          terms.And(made != output.pattern ? IsAsShipped(output.pattern) : heap_.True(),
                    wanted != file ? IsAsShipped(file) : heap_.True());
      const Term is_sure = is_same->IsTrue()
                               ? is_same
                               : terms.Or(is_same, terms.Doubt("what the settings make of " +
                                                               Shorten(Written(file, "*"), 100)));
      fits.emplace_back(&output, *std::move(fit), is_sure);
      return !heap_.AsShipped(heap_.ForSomeData(when))->IsFalse();
    };
    if ((!is_setting || output.pattern == file) && add(output.pattern, file)) continue;
    for (const Pattern& made : output.shipped) {
      for (const Pattern& wanted : shipped) {
        if (made != output.pattern || wanted != file) add(made, wanted);
      }
    }
  }
  // Where a rule plainly makes it, one that would need an odd sample name is no rival.
  Term plain = heap_.terms().Boolean(false);
  for (const auto& [output, fit, is_sure] : fits) {
    if (fit.is_exact) plain = heap_.terms().Or(plain, output->when);
  }
  std::vector<Term> items;  // By maker: which item of a list it is for, if that decides.
  for (auto& [output, fit, is_sure] : fits) {
    Term when = heap_.ForSomeData(fit.when);
    if (!fit.is_exact && when->IsTrue()) when = heap_.terms().Not(plain);
    if (!fit.is_close && fit.when->IsTrue()) fit.wildcards.clear();
    if (when->IsFalse()) continue;
    const Term doubt = DoubtOf(fit.when);
    makers.push_back({heap_.terms().And(output->when, when), JobOf(output->rule, fit.wildcards),
                      heap_.terms().And(is_sure, doubt)});
    items.push_back(doubt->IsTrue() && heap_.ForSomeData(fit.when) != fit.when ? fit.when
                                                                               : nullptr);
  }
  // Of several rules that fit, Snakemake takes one, by `ruleorder` or by the inputs that exist.
  constexpr size_t kMostRivals = 16;
  flow::Terms& terms = heap_.terms();
  for (Need& maker : makers) {
    Term has_rival = terms.Boolean(makers.size() > kMostRivals);
    for (size_t i = 0; i < makers.size() && !has_rival->IsTrue(); ++i) {
      const Term item = items[&maker - makers.data()];
      const bool is_other_file = item != nullptr && items[i] != nullptr && item != items[i];
      if (jobs_[makers[i].job].rule != jobs_[maker.job].rule && !is_other_file)
        has_rival = terms.Or(has_rival, makers[i].when);
    }
    if (has_rival->IsFalse()) continue;
    const Term wins = terms.Doubt("which rule makes " + Shorten(Written(file, "*"), 100));
    maker.is_sure = terms.And(maker.is_sure, terms.Or(terms.Not(has_rival), wins));
  }
  return makers;
}

size_t Jobs::JobOf(size_t rule, const std::map<std::string, Pattern>& wildcards) {
  std::vector<size_t>& known = jobs_of_[rule];
  Job job{rule};
  for (const std::string& name : wildcards_[rule]) job.wildcards[name] = AnyValueOf(name);
  heap_.Spend(4 + job.wildcards.size());
  const auto find = [&](const Job& wanted) {
    return std::ranges::find_if(
        known, [&](size_t other) { return jobs_[other].wildcards == wanted.wildcards; });
  };
  for (size_t detail = 0; detail < 2; ++detail) {
    Job exact = job;
    for (auto [name, value] : wildcards) {
      bool has_setting = false;
      for (Piece& piece : value) {
        if (piece.hole == nullptr) continue;
        const bool is_setting = IsSetting(heap_, piece.hole);
        has_setting |= is_setting;
        if (!is_setting && !heap_.IsFromCode(piece.hole)) piece.hole = AnyValueOf(name);
      }
      if (detail == 0 || has_setting || std::ranges::any_of(value, IsSlash))
        exact.wildcards[name] = TermOf(heap_, value);
    }
    if (const auto found = find(exact); found != known.end()) return *found;
    if (known.size() >= kManyJobs[detail]) continue;
    job = std::move(exact);
    break;
  }
  if (const auto found = find(job); found != known.end()) return *found;
  jobs_.push_back(std::move(job));
  return known.emplace_back(jobs_.size() - 1);
}

}  // namespace wfsearch::snakemake
