#include "indexer/languages/shell/words.h"

#include <absl/strings/ascii.h>

#include <algorithm>
#include <utility>

#include "indexer/sources/source_tree.h"

namespace wfsearch::shell {
namespace {

constexpr size_t kDeepest = 16;
constexpr int kNoCloser = -1;

bool IsIn(char c, std::string_view set) { return set.find(c) != std::string_view::npos; }

// After one of these words, a command starts.
bool IsOpener(std::string_view word) {
  return word == "if" || word == "then" || word == "elif" || word == "else" || word == "do" ||
         word == "while" || word == "until" || word == "!" || word == "{";
}

class Splitter {
 public:
  explicit Splitter(std::string_view text) : rest_(text) {}

  Script Run() {
    Commands(kNoCloser, 0);
    return std::move(script_);
  }

 private:
  bool Take(std::string_view text) {
    if (!rest_.starts_with(text)) return false;
    rest_.remove_prefix(text.size());
    return true;
  }

  std::string_view TakeThrough(std::string_view end) {
    const std::string_view taken = rest_.substr(0, rest_.find(end));
    rest_.remove_prefix(std::min(taken.size() + end.size(), rest_.size()));
    return taken;
  }

  void SkipAll(std::string_view set) {
    rest_.remove_prefix(std::min(rest_.find_first_not_of(set), rest_.size()));
  }

  // And any comment, but not the end of the line.
  void SkipBlanks() {
    SkipAll(" \t");
    while (Take("\\\n")) SkipAll(" \t");
    if (rest_.starts_with('#')) rest_.remove_prefix(std::min(rest_.find('\n'), rest_.size()));
  }

  // From an opening bracket through its partner.
  void SkipBrackets(char close) {
    const char open = rest_[0];
    for (size_t depth = 0; !rest_.empty();) {
      const char c = rest_[0];
      rest_.remove_prefix(1);
      if (c == open) ++depth;
      if (c == close && --depth == 0) return;
    }
  }

  void SkipCasePattern() {
    for (SkipBlanks(); Take("\n");) SkipBlanks();
    if (Take("esac")) return Note(Mark::kEnd);
    Note(Mark::kPattern, TakeThrough(")"));
  }

  void Note(Mark::Kind kind, std::string_view text = "") {
    script_.marks.push_back({kind, script_.commands.size(), text});
  }

  // `start` is where the word began.
  void NoteFirstWord(std::string_view word, const char* start) {
    if (word == "then" && test_ != nullptr) Note(Mark::kThen, {test_, start});
    if (word == "if") Note(Mark::kIf);
    if (word == "elif" || word == "else") Note(Mark::kElse);
    if (word == "fi" || word == "esac") Note(Mark::kEnd);
    if (word == "if" || word == "elif" || word == "case") test_ = rest_.data();
  }

  // The marker may be indented, as workflow languages strip that, and followed by a closing quote.
  void SkipHereDocuments() {
    for (const std::string& marker : std::exchange(markers_, {})) {
      while (!rest_.empty()) {
        SkipAll(" \t");
        const std::string_view line = rest_.substr(0, rest_.find('\n'));
        if (line.starts_with(marker) &&
            line.find_first_not_of(" \t)\"'`;", marker.size()) == std::string_view::npos) {
          Take(marker);
          break;
        }
        TakeThrough("\n");
      }
    }
  }

  void Redirection(int closer, size_t depth) {
    const bool is_here = rest_.starts_with("<<") && !rest_.starts_with("<<<");
    const bool writes = !rest_.starts_with('<');
    Take("&");
    SkipAll("<>");
    if (!Take("&") && !Take("|") && is_here) Take("-");
    SkipBlanks();
    std::string target = Word(closer, depth);
    if (target.empty()) return;
    if (writes) script_.own_names.emplace(FileName(target));
    if (is_here) markers_.push_back(std::move(target));
  }

  // Reads up to `closer`, or to the end. Returns how many commands there were at this level.
  size_t Commands(int closer, size_t depth) {
    if (depth > kDeepest) rest_.remove_prefix(rest_.size());
    Words words;
    size_t count = 0;
    const auto finish = [&] {
      if (words.empty()) return;
      ++count;
      script_.commands.push_back(std::exchange(words, {}));
    };
    for (SkipBlanks(); !rest_.empty(); SkipBlanks()) {
      if (!EndsWord(rest_[0], closer)) {
        AddWord(closer, depth, words);
      } else if (Take("<(") || Take(">(")) {
        Commands(')', depth + 1);
      } else if (IsIn(rest_[0], "<>") || rest_.starts_with("&>")) {
        Redirection(closer, depth);
      } else if (rest_[0] == '(') {
        Parenthesis(depth, words);
      } else if (Take(";;&") || Take(";;") || Take(";&")) {
        finish();
        SkipCasePattern();
      } else {
        const char separator = rest_[0];
        rest_.remove_prefix(1);
        if (separator == closer) break;
        finish();
        if (separator == '\n') SkipHereDocuments();
      }
    }
    finish();
    return count;
  }

  void AddWord(int closer, size_t depth, Words& words) {
    const char* start = rest_.data();
    std::string word = Word(closer, depth);
    if (words.empty()) NoteFirstWord(word, start);
    const bool is_descriptor = word.size() == 1 && absl::ascii_isdigit(word[0]) &&
                               (rest_.starts_with('<') || rest_.starts_with('>'));
    if (is_descriptor || (words.empty() && IsOpener(word))) return;
    if (words.empty() && word == "[[") {
      TakeThrough("]]");
    } else if (words.size() == 1 && words[0] == "function") {
      script_.own_names.insert(std::move(word));
      words.clear();
    } else if (words.size() == 2 && words[0] == "case" && word == "in") {
      words.clear();
      if (test_ != nullptr) Note(Mark::kCase, {test_, start});
      SkipCasePattern();
    } else {
      words.push_back(std::move(word));
    }
  }

  void Parenthesis(size_t depth, Words& words) {
    if (Take("()")) {
      if (words.size() == 1) script_.own_names.insert(words[0]);
      words.clear();
    } else if (words.empty() && !rest_.starts_with("((")) {
      Take("(");
      Commands(')', depth + 1);
    } else {
      SkipBrackets(')');  // Arithmetic, an array or a pattern.
    }
  }

  static bool EndsWord(char c, int closer) { return c == closer || IsIn(c, " \t\n;&|()<>"); }

  std::string Word(int closer, size_t depth) {
    std::string word;
    for (bool quoted = false; !rest_.empty() && (quoted || !EndsWord(rest_[0], closer));) {
      const char c = rest_[0];
      rest_.remove_prefix(1);
      if (c == '"') {
        quoted = !quoted;
      } else if (c == '\'' && !quoted) {
        word += TakeThrough("'");
      } else if (c == '\\' && !rest_.empty()) {
        if (quoted && !IsIn(rest_[0], "\"\\$`\n")) word += c;
        if (rest_[0] != '\n') word += rest_[0];
        rest_.remove_prefix(1);
      } else if (c == '`') {
        word += Substitution('`', depth);
      } else if (c == '$') {
        word += Expansion(depth);
      } else {
        word += c;
      }
    }
    return word;
  }

  // What follows a '$'.
  std::string Expansion(size_t depth) {
    if (rest_.starts_with('{')) {
      SkipBrackets('}');
    } else if (rest_.starts_with("((")) {
      SkipBrackets(')');
    } else if (Take("(")) {
      return Substitution(')', depth);
    }
    return "$";
  }

  // `$(which name)` is a way to write the name.
  std::string Substitution(char closer, size_t depth) {
    if (Commands(closer, depth + 1) != 1) return "$";
    const Words& words = script_.commands.back();
    return words.size() == 2 && words[0] == "which" ? words[1] : "$";
  }

  std::string_view rest_;
  const char* test_ = nullptr;  // Where the last `if`, `elif` or `case` ended.
  Script script_;
  std::vector<std::string> markers_;  // Of the here-documents that start on the next line.
};

}  // namespace

Script Split(std::string_view text) { return Splitter(text).Run(); }

}  // namespace wfsearch::shell
