#include "searcher/plan/given.h"

#include <absl/strings/str_join.h>

#include <algorithm>

#include "common/base/limits.h"
#include "common/grammar/setting_name.h"
#include "common/steps/json.h"
#include "common/text/unicode.h"
#include "searcher/suggest/edit_counter.h"

namespace wfsearch {
namespace {

using flow::Term;
using steps::ParameterType;
using steps::Table;
using Kind = flow::TermNode::Kind;

class GivenReader {
 public:
  GivenReader(const Table& table, std::string_view title, flow::Terms& terms,
              std::vector<Mistake>& mistakes)
      : table_(table), prefix_(std::string(title) + "."), terms_(terms), mistakes_(mistakes) {}

  StatusOr<steps::Given> Run(const RunRequest& request) {
    for (const RunRequest::Setting& setting : request.planned) Set(setting);
    if (!request.params.empty()) {
      const StatusOr<Term> params = steps::TermOfJson(terms_, request.params);
      if (!params.ok()) return Invalid("params_json is not JSON: {}", Message(params.status()));
      if ((*params)->kind != Kind::kMap) return Invalid("params_json must be a JSON object");
      const std::vector<Term>& entries = (*params)->operands;
      for (size_t i = 0; i < entries.size(); i += 2) Set(OwnName(entries[i]->text), entries[i + 1]);
    }
    for (const RunRequest::Setting& setting : request.settings) Set(setting);
    SetProfiles(request.profiles);
    SetTargets(request.targets);
    return std::move(given_);
  }

 private:
  std::string_view NameOf(const Table::Parameter& one) const { return table_.text(one.name); }

  // The first parameter whose name is not less.
  const Table::Parameter* From(std::string_view name) const {
    const auto all = table_.parameters();
    const auto found =
        std::ranges::lower_bound(all, name, {}, [&](const auto& one) { return NameOf(one); });
    return found != all.end() ? &*found : nullptr;
  }
  const Table::Parameter* Find(std::string_view name) const {
    const Table::Parameter* found = From(name);
    return found != nullptr && NameOf(*found) == name ? found : nullptr;
  }
  bool HasKeys(const std::string& name) const {
    const Table::Parameter* found = From(name + ".");
    return found != nullptr && NameOf(*found).starts_with(name + ".");
  }

  std::string OwnName(const std::string& name) const {
    if (Find(name) != nullptr) return name;
    return name.substr(name.starts_with("--") ? 2 : name.starts_with(prefix_) ? prefix_.size() : 0);
  }

  void Set(const RunRequest::Setting& setting) {
    const std::string name = OwnName(setting.name);
    if (!setting.is_known) return Set(name, terms_.Unknown("the value of " + name, 0));
    const Table::Parameter* parameter = Find(name);
    const StatusOr<Term> json = steps::TermOfJson(terms_, setting.value);
    const bool is_text =
        !json.ok() ||
        (parameter != nullptr && (*json)->kind != Kind::kNull && (*json)->kind != Kind::kText &&
         (*json)->kind != Kind::kMap &&
         (parameter->type == ParameterType::kText || parameter->type == ParameterType::kFile));
    // The command lines of Nextflow and Snakemake take `True` too.
    const std::string word = AsciiLower(setting.value);
    const bool is_boolean = parameter != nullptr && parameter->type != ParameterType::kText &&
                            (word == "true" || word == "false");
    Set(name, is_boolean ? terms_.Boolean(word == "true")
              : is_text  ? terms_.Text(setting.value)
                         : *json);
  }

  // A nested key is also a part of each map above it.
  void Set(const std::string& name, Term value) {
    value = WithFilesUnknown(name, value);
    bool is_known = Store(name, value);
    std::vector<std::string> keys = SplitKeys(name.substr(0, limits::kIdBytes));
    for (bool is_nearest = !is_known; keys.size() > 1; keys.pop_back()) {
      value = terms_.Map({terms_.Text(keys.back()), value});
      const std::string outer = JoinKeys(std::span(keys).first(keys.size() - 1));
      const Table::Parameter* whole = Find(outer);
      if (whole == nullptr) continue;
      Term& known = given_[outer];
      if (known == nullptr && table_.header().merges_maps == 0)
        known = steps::Evaluator(table_, terms_, {}).ValueOf(whole->value);
      known = known != nullptr ? steps::LaidOver(terms_, known, value) : value;
      if (std::exchange(is_nearest, false)) is_known = !IsSlip(outer, keys.back());
    }
    if (!is_known && !IsInputOfCall(name)) NoteUnknown(name);
  }

  // Users may add keys to a map, such as the names of their samples.
  bool IsSlip(const std::string& map, const std::string& key) const {
    std::vector<std::string> keys;
    for (const Table::Parameter& one : table_.parameters()) {
      if (NameOf(one).starts_with(map + ".")) keys.emplace_back(NameOf(one).substr(map.size() + 1));
    }
    return key.size() > 3 && !Nearest(key, keys).empty();
  }

  bool Store(const std::string& name, Term value) {
    const bool has_keys = value->kind == Kind::kMap && HasKeys(name);
    for (size_t i = 0; has_keys && i < value->operands.size(); i += 2) {
      const std::string inner = name + "." + JoinKeys({&value->operands[i]->text, 1});
      if (!Store(inner, value->operands[i + 1]) && Find(name) == nullptr) NoteUnknown(inner);
    }
    if (Find(name) == nullptr) return has_keys;
    Merge(name, value);
    return true;
  }

  void Merge(const std::string& name, Term value) {
    Term& known = given_[name];
    known = known != nullptr && table_.header().merges_maps != 0
                ? steps::LaidOver(terms_, known, value)
                : value;
  }

  // A CWL runner fills in the members of a file.
  Term WithFilesUnknown(const std::string& name, Term value) {
    if (value->operands.empty()) return value;
    const Term kind = terms_.Pure(flow::Operator::kIndex, {value, terms_.Text("class")});
    if (kind == terms_.Text("File") || kind == terms_.Text("Directory"))
      return terms_.Unknown(name, 0, {.nullable = false, .filled = true});
    std::vector<Term> parts = value->operands;
    for (Term& part : parts) part = WithFilesUnknown(name, part);
    return terms_.With(value, std::move(parts));
  }

  // Of those, the table has only the ones that decide a step.
  bool IsInputOfCall(const std::string& name) const {
    const size_t dot = name.find('.');
    return dot != std::string::npos && table_.header().merges_maps == 0 &&
           std::ranges::any_of(table_.steps(), [&](const Table::Step& step) {
             return step.parent == Table::kNone && table_.text(step.label) == name.substr(0, dot);
           });
  }

  void NoteUnknown(const std::string& name) {
    if (mistakes_.size() >= kMostMistakes) return;
    std::vector<std::string> names;
    for (const Table::Parameter& one : table_.parameters()) {
      if (one.is_option == 0) names.emplace_back(NameOf(one));
    }
    const std::string shown = Shorten(name, limits::kNameBytes);
    mistakes_.push_back(
        {shown, fmt::format("it declares no parameter '{}'", shown), Nearest(name, names)});
  }

  void SetProfiles(const std::vector<std::string>& profiles) {
    if (profiles.empty()) return;
    std::vector<std::string> known;
    for (const uint32_t name : table_.profiles()) known.emplace_back(table_.text(name));
    for (const std::string& name : profiles) {
      if (std::ranges::count(known, name) > 0 || mistakes_.size() >= kMostMistakes) continue;
      const std::string shown = Shorten(name, limits::kNameBytes);
      mistakes_.push_back(
          {shown, fmt::format("its files have no profile '{}'", shown), Nearest(name, known)});
    }
    given_[std::string(steps::kProfileSetting)] = terms_.Text(absl::StrJoin(profiles, ","));
  }

  void SetTargets(const std::vector<std::string>& targets) {
    for (const Table::Parameter& one : table_.parameters()) {
      const std::string_view name = NameOf(one);
      if (one.is_option != 0 && std::ranges::any_of(targets, [&](const std::string& target) {
            return name.ends_with(" " + target);
          }))
        given_[std::string(name)] = terms_.Boolean(true);
    }
  }

  const Table& table_;
  std::string prefix_;
  flow::Terms& terms_;
  std::vector<Mistake>& mistakes_;
  steps::Given given_;
};

}  // namespace

StatusOr<steps::Given> ReadGiven(const Table& table, std::string_view title,
                                 const RunRequest& request, flow::Terms& terms,
                                 std::vector<Mistake>& mistakes) {
  return GivenReader(table, title, terms, mistakes).Run(request);
}

std::string Nearest(std::string_view typed, std::span<const std::string> known) {
  const std::string folded = Fold(Shorten(typed, limits::kNameBytes));
  const std::u32string letters = CodePoints(folded);
  EditCounter counter(letters, std::min<size_t>(1 + letters.size() / 4, 3));
  std::pair<size_t, std::string_view> nearest = {SIZE_MAX, ""};
  for (const std::string& other : known) {
    const std::string its = Fold(other);
    // A part of a name is further off than any slip.
    const bool is_part = folded.size() > 2 && its.find(folded) != std::string::npos;
    const size_t edits = counter.To(its).value_or(is_part ? 4 + its.size() : SIZE_MAX);
    if (edits < nearest.first) nearest = {edits, other};
  }
  return std::string(nearest.second);
}

}  // namespace wfsearch
