#include "indexer/languages/shell/branches.h"

#include <absl/strings/str_split.h>
#include <fmt/core.h>
#include <re2/re2.h>

#include <array>
#include <vector>

#include "common/text/unicode.h"
#include "indexer/languages/shell/programs.h"

namespace wfsearch::shell {
namespace {

using flow::Term;

class Branches {
 public:
  Branches(flow::Terms& terms, absl::FunctionRef<Term(size_t)> text_of)
      : terms_(terms), text_of_(text_of) {}

  // By command. Empty if the statements do not nest as they should.
  std::vector<Term> GuardsOf(const Script& script) {
    std::vector<Term> guards;
    Term here = terms_.Boolean(true);
    for (const Mark& mark : script.marks) {
      guards.resize(mark.commands_before, here);
      if (mark.kind == Mark::kIf || mark.kind == Mark::kCase) {
        open_.push_back({here, here, mark.kind == Mark::kCase ? ValueOf(mark.text) : nullptr});
        continue;
      }
      if (open_.empty()) return {};
      Open& open = open_.back();
      here = mark.kind == Mark::kEnd ? open.around : open.remaining;
      if (mark.kind == Mark::kEnd) open_.pop_back();
      if (mark.kind != Mark::kThen && mark.kind != Mark::kPattern) continue;
      const Term holds = mark.kind == Mark::kThen ? Test(mark.text) : Fits(open.subject, mark.text);
      if (holds == nullptr) {
        static const RE2 kPasted(R"(\$\{_\d*\})");
        std::string written(Trim(mark.text.substr(0, 200)));
        written.erase(written.find_last_not_of("; ") + 1);
        RE2::GlobalReplace(&written, kPasted, "…");
        const std::string words = "a test in its command: " + Shorten(Printable(written), 60);
        const Term doubt = terms_.Unknown(words, 0, {flow::Domain::Type::kBoolean, false});
        here = terms_.And(here, terms_.Refined(terms_.Boolean(true), doubt));
        open.remaining =
            terms_.And(open.remaining, terms_.Refined(terms_.Boolean(true), terms_.Not(doubt)));
        continue;
      }
      here = terms_.And(here, holds);
      open.remaining = terms_.And(open.remaining, terms_.Not(holds));
    }
    guards.resize(script.commands.size(), here);
    return open_.empty() ? guards : std::vector<Term>();
  }

 private:
  struct Open {
    Term around;
    Term remaining;  // No earlier arm is taken.
    Term subject;    // Of a `case`, if it is known.
  };

  // Of one word: a pasted value, or plain text. Otherwise null.
  Term ValueOf(std::string_view word) {
    static const RE2 kPasted(R"(["']?\$\{_(\d+)\}["']?)");
    static const RE2 kPlain(R"re("([\w.+ -]*)"|'([\w.+ -]*)'|([\w.+-]+))re");
    size_t number = 0;
    std::array<std::string, 3> forms;
    if (RE2::FullMatch(Trim(word), kPasted, &number)) return text_of_(number);
    return RE2::FullMatch(Trim(word), kPlain, &forms[0], &forms[1], &forms[2])
               ? terms_.Text(forms[0] + forms[1] + forms[2])
               : nullptr;
  }

  // Null if it is not understood.
  Term Test(std::string_view text) {
    static const RE2 kComparison(R"(\s*\[\[?\s+(\S+)\s+(==?|!=)\s+(\S+)\s+\]\]?[\s;]*)");
    static const RE2 kEmptiness(R"(\s*\[\[?\s+-([nz])\s+(["']\S+["'])\s+\]\]?[\s;]*)");
    static const RE2 kCommand(R"(\s*(\$\{_\d+\})[\s;]*)");
    std::string left;
    std::string sign = "=";
    std::string right = "true";
    if (RE2::FullMatch(text, kEmptiness, &sign, &left)) {
      right = "''";
    } else if (!RE2::FullMatch(text, kComparison, &left, &sign, &right) &&
               !RE2::FullMatch(text, kCommand, &left)) {
      return nullptr;
    }
    const Term first = ValueOf(left);
    const Term second = ValueOf(right);
    if (first == nullptr || second == nullptr) return nullptr;
    const Term is_equal = terms_.Equal(first, second);
    return sign == "!=" || sign == "n" ? terms_.Not(is_equal) : is_equal;
  }

  Term Fits(Term subject, std::string_view patterns) {
    Term any = terms_.Boolean(false);
    patterns = Trim(patterns);
    if (patterns == "*") return terms_.Boolean(true);
    for (const std::string& pattern : std::vector<std::string>(absl::StrSplit(
             std::string(patterns.substr(patterns.starts_with('(') ? 1 : 0)), '|'))) {
      const Term value = ValueOf(pattern);
      if (subject == nullptr || value == nullptr) return nullptr;
      any = terms_.Or(any, terms_.Equal(subject, value));
    }
    return any;
  }

  flow::Terms& terms_;
  absl::FunctionRef<Term(size_t)> text_of_;
  std::vector<Open> open_;
};

}  // namespace

std::string Pasted(size_t number) { return fmt::format("${{_{}}}", number); }

std::map<std::string, Term> GuardsOfPrograms(std::string_view text, flow::Terms& terms,
                                             absl::FunctionRef<Term(size_t)> text_of) {
  constexpr size_t kMostMarks = 500;
  const Script script = Split(text);
  std::map<std::string, Term> programs;
  if (script.marks.empty() || script.marks.size() > kMostMarks) return programs;
  const std::vector<Term> guards = Branches(terms, text_of).GuardsOf(script);
  Term has_left = terms.Boolean(false);
  for (size_t i = 0; i < guards.size(); ++i) {
    const Words& command = script.commands[i];
    // It may stand in a function or a subshell, so what follows is only in doubt.
    if (command == Words{"exit"} || command == Words{"exit", "0"})
      has_left = terms.Or(has_left, guards[i]);
    for (const std::string& name : ProgramsOf(command)) {
      Term here = guards[i];
      if (!has_left->IsFalse()) {
        const Term goes_on = terms.Or(terms.Not(has_left), terms.Doubt("an exit in its command"));
        here = terms.And(here, terms.Refined(terms.Boolean(true), goes_on));
      }
      Term& guard = programs.try_emplace(name, here).first->second;
      guard = terms.Or(guard, here);
    }
  }
  return programs;
}

}  // namespace wfsearch::shell
