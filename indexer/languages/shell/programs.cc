#include "indexer/languages/shell/programs.h"

#include <re2/re2.h>

#include <algorithm>
#include <utility>
#include <vector>

namespace wfsearch::shell {
namespace {

using Words = std::vector<std::string>;

constexpr size_t kDeepest = 8;
constexpr size_t kMostPrograms = 64;

class Scanner {
 public:
  Scanner(std::string_view script, std::set<std::string>& programs)
      : rest_(script.data(), script.size()), programs_(programs) {}

  // Reads commands up to `closer`, or to the end.
  void Commands(char closer, size_t depth) {
    static const RE2 kBlank(R"((?:[ \t]|\\\n)+|#[^\n]*)");
    static const RE2 kHere(R"(<<-?[ \t]*["'\\]?(\w+)["']?)");
    static const RE2 kRedirection(R"((?:\d*[<>]+[&|]?|&>+)[ \t]*)");
    Words words;
    std::string marker;  // That ends a here-document.
    while (!rest_.empty() && depth <= kDeepest) {
      if (RE2::Consume(&rest_, kBlank) || RE2::Consume(&rest_, kHere, &marker)) continue;
      const char c = rest_[0];
      if (RE2::Consume(&rest_, kRedirection)) {
        Word(closer, depth);
      } else if (!EndsWord(c, closer)) {
        words.push_back(Word(closer, depth));
      } else {
        rest_.remove_prefix(1);
        const bool names_function = c == '(' && rest_.starts_with(")");
        const bool is_case_pattern = c == ')' && closer != ')';
        if (!names_function && !is_case_pattern) Command(words, depth);
        const bool is_array = !words.empty() && words.back().ends_with('=');
        words.clear();
        if (c == closer) return;
        if (c == '(' && (is_array || rest_.starts_with("("))) SkipPast(")");
        if (c == '(' && !is_array) Commands(')', depth + 1);
        if (c == '\n' && !marker.empty()) SkipHereDocument(std::exchange(marker, ""));
      }
    }
    Command(words, depth);
  }

 private:
  static bool EndsWord(char c, char closer) {
    return c == closer || std::string_view(" \t\n;&|()<>").find(c) != std::string_view::npos;
  }

  std::string SkipPast(const char* end) {
    const size_t length = std::min(rest_.find(end), rest_.size());
    std::string skipped(rest_.data(), length);
    rest_.remove_prefix(std::min(length + 1, rest_.size()));
    return skipped;
  }

  void SkipHereDocument(const std::string& marker) {
    while (!rest_.empty() && !SkipPast("\n").ends_with(marker)) {
    }
  }

  // Without its quotes. What is computed becomes '$'.
  std::string Word(char closer, size_t depth) {
    std::string word;
    for (bool quoted = false; !rest_.empty() && (quoted || !EndsWord(rest_[0], closer));) {
      const char c = rest_[0];
      rest_.remove_prefix(1);
      if (c == '"') {
        quoted = !quoted;
      } else if (c == '\'' && !quoted) {
        word += SkipPast("'");
      } else if (c == '\\' && !rest_.empty()) {
        if (rest_[0] != '\n') word += rest_[0];
        rest_.remove_prefix(1);
      } else if (c == '`' || (c == '$' && rest_.starts_with("(") && !rest_.starts_with("(("))) {
        rest_.remove_prefix(c == '$' ? 1 : 0);
        Commands(c == '$' ? ')' : '`', depth + 1);
        word += '$';
      } else {
        word += c;
      }
    }
    return word;
  }

  void Command(const Words& words, size_t depth) {
    static const RE2 kLeader(
        R"(\w+\+?=(?s:.*)|[!{]|if|then|elif|else|do|while|until|time|env|exec|nohup|xargs)");
    static const RE2 kOwn(
        "break|case|cd|command|continue|declare|done|echo|esac|eval|exit|export|false|fi|for|"
        "function|let|local|popd|printf|pushd|read|readonly|return|set|shift|shopt|source|test|"
        "trap|true|ulimit|umask|unset|wait");
    static const RE2 kProgram(R"((?:[^\s]*/)?([A-Za-z][\w.+-]{0,63}))");
    static const RE2 kShell("(?:ba|da|k|z)?sh");
    static const RE2 kRunsText(R"(-[a-z]*c)");
    auto word = std::ranges::find_if(words, [](auto& w) { return !RE2::FullMatch(w, kLeader); });
    std::string name;
    if (word == words.end() || !RE2::FullMatch(*word, kProgram, &name) ||
        RE2::FullMatch(name, kOwn))
      return;
    if (!RE2::FullMatch(name, kShell)) {
      if (programs_.size() < kMostPrograms) programs_.insert(name);
      return;
    }
    word = std::find_if(word, words.end(), [](auto& w) { return RE2::FullMatch(w, kRunsText); });
    if (words.end() - word > 1) Scanner(word[1], programs_).Commands(0, depth + 1);
  }

  re2::StringPiece rest_;
  std::set<std::string>& programs_;
};

}  // namespace

std::set<std::string> ProgramsIn(std::string_view script) {
  std::set<std::string> programs;
  Scanner(script, programs).Commands(0, 0);
  return programs;
}

}  // namespace wfsearch::shell
