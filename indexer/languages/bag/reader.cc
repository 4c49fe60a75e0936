#include "indexer/languages/bag/reader.h"

#include <charconv>
#include <optional>

#include "common/base/limits.h"
#include "common/grammar/builder.h"
#include "common/text/unicode.h"

namespace wfsearch {
namespace {

class BagReader {
 public:
  BagReader(const std::string& path, std::string_view text,
            const std::function<Status(Grammar&)>& on_grammar)
      : path_(path), text_(text), on_grammar_(on_grammar) {}

  Status Read(const std::string& default_id) {
    builder_.grammar().id = default_id;
    while (at_ < text_.size()) {
      if (!AtLineEnd()) {
        RETURN_IF_ERROR(Peek() == '%' ? ReadDirective() : ReadRules());
        if (!AtLineEnd()) return Unexpected("the end of the line");
      }
      NextLine();
    }
    return Finish();
  }

 private:
  char Peek(size_t ahead = 0) const {
    return at_ + ahead < text_.size() ? text_[at_ + ahead] : '\n';
  }
  bool AtArrow() const { return Peek() == '-' && Peek(1) == '>'; }
  std::string_view RestOfLine() const { return text_.substr(at_, text_.find('\n', at_) - at_); }

  void NextLine() {
    at_ += RestOfLine().size() + 1;
    line_start_ = at_;
    ++line_;
  }

  // Skips spaces, and a backslash that joins the next line to this one.
  bool AtLineEnd() {
    for (;;) {
      while (Peek() == ' ' || Peek() == '\t') ++at_;
      if (Peek() != '\\' || Trim(RestOfLine()).size() != 1) return Peek() == '\n' || Peek() == '#';
      NextLine();
      at_ = std::min(at_, text_.size());
    }
  }

  Status Fail(std::string_view cause) const {
    return Invalid("{}:{}:{}: {}", path_, line_, at_ - std::min(at_, line_start_) + 1, cause);
  }
  Status Unexpected(std::string_view wanted) {
    if (AtLineEnd()) return Fail(fmt::format("expected {} before the end of the line", wanted));
    return Fail(fmt::format("expected {}, not \"{}\"", wanted, Shorten(RestOfLine(), 20)));
  }

  std::string_view Name() {
    const size_t start = at_;
    for (;; ++at_) {
      switch (Peek()) {
        case '-':
          if (Peek(1) != '>') continue;
          [[fallthrough]];
        case ' ':
        case '\t':
        case '\n':
        case '#':
        case '|':
        case '[':
        case ']':
        case '\'':
        case '"':
          return text_.substr(start, at_ - start);
        default:
          continue;
      }
    }
  }

  // Leaves the text in `quoted_`. A backslash escapes only a backslash or the quote itself.
  Status ReadQuoted() {
    const size_t start = at_;
    const char quote = text_[at_++];
    quoted_.clear();
    for (; Peek() != quote; quoted_ += text_[at_++]) {
      if (Peek() == '\\' && (Peek(1) == quote || Peek(1) == '\\')) ++at_;
      if (Peek() != '\n') continue;
      at_ = start;
      return Fail("this quote is not closed");
    }
    ++at_;
    return quoted_.empty() ? Fail("there is nothing between these quotes") : OkStatus();
  }

  Status ReadId() {
    if (Peek() == '"' || Peek() == '\'') return ReadQuoted();
    quoted_ = Name();
    return quoted_.empty() ? Unexpected("an id") : OkStatus();
  }

  // Up to a comment, which here must follow a space: a title may mention C#.
  std::string_view FreeText() {
    std::string_view text = RestOfLine();
    text = text.substr(0, std::min(text.find(" #"), text.find("\t#")));
    at_ += text.size();
    return Trim(text);
  }

  Status ReadDirective() {
    const std::string_view name = Name();
    if (name != "%grammar" && name != "%title" && name != "%start") {
      return Fail(fmt::format("unknown directive {}; there are %grammar, %title and %start",
                              Shorten(name, 30)));
    }
    if (AtLineEnd()) return Unexpected("a value");
    Grammar& grammar = builder_.grammar();
    if (name == "%title") {
      grammar.title = FreeText();
    } else if (name == "%start") {
      if (has_start_) return Fail("this grammar has a %start already");
      const std::string_view start = Name();
      if (start.empty()) return Unexpected("a variable");
      grammar.start = builder_.VariableNamed(start, line_).index();
      has_start_ = true;
    } else {
      if (named_ || !grammar.rules.empty()) {
        RETURN_IF_ERROR(Finish());
        builder_ = {};
        defined_.clear();
        has_start_ = false;
      }
      named_ = true;
      grammar_line_ = line_;
      if (Peek() == '"' || Peek() == '\'') {
        RETURN_IF_ERROR(ReadQuoted());
      } else {
        quoted_ = FreeText();
      }
      grammar.id = quoted_;
    }
    return OkStatus();
  }

  Status ReadProbability(double& probability) {
    const std::string_view rest = RestOfLine();
    const size_t close = rest.find(']');
    if (close == std::string_view::npos) return Fail("this [ is not closed");
    const std::string_view number = Trim(rest.substr(1, close - 1));
    const auto [end, error] =
        std::from_chars(number.data(), number.data() + number.size(), probability);
    if (error != std::errc() || end != number.data() + number.size() ||
        !(probability > 0 && probability <= 1.01)) {
      return Fail(fmt::format("a probability is a number above 0 and at most 1, not \"{}\"",
                              Shorten(number, 20)));
    }
    probability = std::min(probability, 1.0);
    at_ += close + 1;
    return OkStatus();
  }

  Status ReadBody(Rule& rule) {
    body_.clear();
    while (!AtLineEnd() && Peek() != '|') {
      if (rule.probability != 0) return Unexpected("| after the probability");
      if (Peek() == '[') {
        RETURN_IF_ERROR(ReadProbability(rule.probability));
      } else if (Peek() == '\'' || Peek() == '"') {
        RETURN_IF_ERROR(ReadQuoted());
        body_.push_back(builder_.KeywordOf(Field::kLiteral, quoted_));
      } else if (Peek() == '@') {
        ++at_;
        RETURN_IF_ERROR(ReadId());
        body_.push_back(builder_.ReuseOf(quoted_));
      } else if (const std::string_view name = Name(); !name.empty()) {
        body_.push_back(builder_.VariableNamed(name, line_));
      } else {
        return Unexpected("a variable, a quoted keyword or @id");
      }
      if (size_ + body_.size() > limits::kGrammarSize) break;
    }
    size_ += 1 + body_.size();
    if (size_ > limits::kGrammarSize)
      return Fail(fmt::format("more rules and symbols than the limit of {}", limits::kGrammarSize));
    rule.body = body_;
    return OkStatus();
  }

  Status ReadRules() {
    Grammar& grammar = builder_.grammar();
    const std::string_view name = Peek() == '@' ? "" : Name();
    if (name.empty()) return Unexpected("a variable at the start of a rule");
    const uint32_t head = builder_.VariableNamed(name, line_).index();
    defined_.resize(std::max<size_t>(defined_.size(), head + 1));
    if (!defined_[head]) grammar.variables[head].line = line_;
    defined_[head] = true;
    if (AtLineEnd() || !AtArrow()) return Unexpected("-> after " + Shorten(name, 30));
    ++at_;
    do {
      ++at_;
      RETURN_IF_ERROR(ReadBody(grammar.rules.emplace_back(Rule{.head = head, .line = line_})));
    } while (Peek() == '|');
    return OkStatus();
  }

  Status Finish() {
    Grammar& grammar = builder_.grammar();
    if (grammar.rules.empty()) {
      return Invalid("{}:{}: {} has no rules", path_, grammar_line_,
                     named_ ? "grammar '" + grammar.id + "'" : "the file");
    }
    grammar.file = path_;
    size_ = 0;
    return on_grammar_(grammar);
  }

  const std::string& path_;
  std::string_view text_;
  const std::function<Status(Grammar&)>& on_grammar_;
  size_t at_ = 0;
  size_t line_start_ = 0;
  uint32_t line_ = 1;

  GrammarBuilder builder_;
  std::vector<bool> defined_;
  uint32_t grammar_line_ = 1;
  size_t size_ = 0;
  bool named_ = false;
  bool has_start_ = false;
  std::string quoted_;
  std::vector<Symbol> body_;
};

}  // namespace

Status ReadBag(const std::string& path, const std::string& default_id, std::string_view text,
               const std::function<Status(Grammar&)>& on_grammar) {
  return BagReader(path, text, on_grammar).Read(default_id);
}

}  // namespace wfsearch
