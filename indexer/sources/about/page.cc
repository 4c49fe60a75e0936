#include "indexer/sources/about/page.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_join.h>
#include <absl/strings/str_split.h>
#include <re2/re2.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "common/text/unicode.h"
#include "indexer/sources/about/plain_text.h"

namespace wfsearch::about {
namespace {

using Kind = Paragraph::Kind;
constexpr size_t kNowhere = std::string_view::npos;
// Patterns are applied to a paragraph at a time, so this bounds their work.
constexpr size_t kParagraphBytes = 8192;

// Every word must be of this kind, so that "Reference genomes" and "Citation networks" stay.
bool IsBoilerplate(std::string_view heading) {
  static const RE2 kHeading([] {
    const std::string subject =
        "(?:credits?|citations?|cite|citing|references|bibliography|licen[cs](?:es?|ing)|copyright|"
        "contribut(?:e|ing|ions?|ors?)|change ?logs?|changes|release notes|version history|"
        "acknowledge?ments?|authors?|authorship|maintainers?|funding|support|contacts?|feedback|"
        "help|questions|issues|disclaimer|code of conduct|contents|toc|install(?:ation|ing)?|"
        "notices?|privacy|versioning)";
    const std::string filler =
        "(?:and|or|how|to|the|this|of|us|our|table|get|getting|please|pipeline|workflow|work|"
        "software|information|guidelines?|reporting|standard|public|domain|terms|\\d+)";
    return "(?:" + filler + " )*" + subject + "(?: (?:" + subject + "|" + filler + "))*";
  }());
  return RE2::FullMatch(absl::StrJoin(WordsOf(heading), " "), kHeading);
}

size_t IndentOf(std::string_view line) {
  size_t indent = 0;
  for (const char c : line.substr(0, line.find_first_not_of(" \t"))) indent += c == '\t' ? 4 : 1;
  return indent;
}

bool HasWords(std::string_view text) {
  return std::ranges::any_of(text,
                             [](char c) { return (c & 0x80) != 0 || absl::ascii_isalnum(c); });
}

class PageReader {
 public:
  explicit PageReader(bool is_rst) : is_rst_(is_rst) {}

  Page Run(std::string_view text) {
    std::vector<std::string_view> lines;
    for (const absl::string_view line :
         absl::StrSplit(absl::string_view(text.data(), text.size()), '\n'))
      lines.emplace_back(line.data(), line.size());
    // A description within code is indented as a whole, but for its first line.
    for (size_t i = text.starts_with(' ') ? 0 : 1; i < lines.size(); ++i) {
      if (!Trim(lines[i]).empty()) margin_ = std::min(margin_, IndentOf(lines[i]));
    }
    if (text.starts_with('#') || is_rst_) margin_ = 0;
    const bool has_front_matter =
        !is_rst_ && text.starts_with("---\n") && text.find("\n---") != kNowhere;
    if (has_front_matter) fence_ = "---";
    for (size_t i = has_front_matter ? 1 : 0; i < lines.size(); ++i) Line(lines[i]);
    Flush();
    return std::move(page_);
  }

 private:
  void Line(std::string_view whole) {
    const size_t indent = IndentOf(whole) - std::min(margin_, IndentOf(whole));
    std::string_view line = Trim(whole);
    const bool is_quoted = line.starts_with('>');
    while (line.starts_with('>')) line = Trim(line.substr(1));
    if (!fence_.empty()) {
      if (line.starts_with(fence_) || line.ends_with(fence_)) fence_.clear();
      return;
    }
    if (line.empty()) {
      if (is_rst_ && open_.ends_with("::")) {
        open_.pop_back();
        code_below_ = open_indent_;
      }
      return Flush();
    }
    if (code_below_ && indent > *code_below_) return;
    code_below_.reset();
    const std::string visible = Visible(line);
    line = Trim(visible);
    if (line.empty()) return;
    if (open_.empty() && indent == 0) within_ = Kind::kText;
    if (open_.empty() && indent >= 4 && within_ == Kind::kText && !is_rst_ && line[0] != '<' &&
        !in_html_)
      return;  // Indented code.
    if (open_.empty() && indent == 0) in_html_ = line[0] == '<' && !line.starts_with("</");
    if (!absl::ascii_isalpha(line[0]) && Structure(line, indent)) return;
    if (line.find(" | ") != kNowhere && in_table_) return Row(line);
    if (open_.empty()) {
      kind_ = is_quoted || within_ == Kind::kAside ? Kind::kAside : std::max(kind_, within_);
      open_indent_ = indent;
    }
    if (!open_.empty()) open_ += ' ';
    open_ += line;
    if (open_.size() > kParagraphBytes) Flush();
  }

  // Without HTML's comments and the elements that hold no prose, which may span lines.
  std::string Visible(std::string_view line) {
    if (closer_.empty() && line.find('<') == kNowhere) return std::string(line);
    static const RE2 kOpener(R"((?i)(.*?)<(!--|(?:pre|script|style|svg)[\s>]))");
    const std::string lower = AsciiLower(line);
    std::string visible;
    for (size_t at = 0; at < line.size();) {
      if (!closer_.empty()) {
        const size_t end = lower.find(closer_, at);
        if (end == kNowhere) break;
        at = end + std::exchange(closer_, "").size();
        continue;
      }
      re2::StringPiece rest(line.substr(at));
      std::string before;
      std::string name;
      // One that is quoted as code opens nothing.
      if (!RE2::Consume(&rest, kOpener, &before, &name)) return visible.append(line.substr(at));
      visible += before;
      at = line.size() - rest.size();
      if (before.ends_with('`')) continue;
      closer_ = name == "!--" ? "-->" : "</" + AsciiLower(name.substr(0, name.size() - 1)) + ">";
    }
    return visible;
  }

  // Takes the line if it is more than text. Otherwise it may still cut off a list's marker.
  bool Structure(std::string_view& line, size_t indent) {
    static const RE2 kItem(R"((?:[-*+•]|\d{1,3}[.)])\s+(?:\[[ xX]\]\s+)?)");
    static const RE2 kHashes(R"((#{1,6})\s*([^#].*?)[\s#]*)");
    static const RE2 kHtmlHeading(R"((?i)(?:<[^<>]*>\s*)*?<h([1-6])\b[^<>]*>(.*?)(?:</h\d>(.*))?)");
    static const RE2 kHtmlBlock(R"((?i)<(?:p|li|tr|div|dt|summary)\b)");
    static const RE2 kTarget(R"(\[[^\]]+\]:\s*\S+(?:\s+["'(].*)?)");
    static const RE2 kNote(R"(!!!|\?\?\?|\.\. (?:note|warning|tip|important|attention)::)");
    std::string marks;
    std::string text;
    std::string after;
    re2::StringPiece rest(line);
    if (const size_t run = std::min(line.find_first_not_of(line[0]), line.size());
        run >= 3 && (line[0] == '`' || (line[0] == '~' && !is_rst_)) &&
        line.find(line[0], run) == kNowhere && !(is_rst_ && run == line.size())) {
      Flush();
      fence_ = line.substr(0, run);
    } else if (run == line.size() && run >= 2 && absl::ascii_ispunct(line[0])) {
      Underline(line[0]);
    } else if (RE2::Consume(&rest, kNote)) {
      Flush();
      within_ = Kind::kAside;
    } else if (line.starts_with(":::")) {
      Flush();
    } else if (line.starts_with(".. ") || line == "..") {
      Flush();
      code_below_ = indent;
    } else if (RE2::FullMatch(line, kHashes, &marks, &text)) {
      Heading(marks.size(), text);
    } else if (RE2::FullMatch(line, kHtmlHeading, &marks, &text, &after)) {
      Heading(static_cast<size_t>(marks[0] - '0'), text);
      open_ = after;
    } else if (line.find('|') != kNowhere && line.find_first_not_of("|-:+= ") == kNowhere) {
      if (!open_.empty()) Row(std::exchange(open_, ""));
      in_table_ = true;
    } else if (line[0] == '|' && (!is_rst_ || line.starts_with("| "))) {
      Row(line);
    } else if (RE2::Consume(&rest, kItem)) {
      Flush();
      line.remove_prefix(line.size() - rest.size());
      within_ = std::max(within_, Kind::kItem);
      return false;
    } else {
      if (RE2::Consume(&rest, kHtmlBlock)) Flush();
      return RE2::FullMatch(line, kTarget);
    }
    return true;
  }

  // Below text it makes a heading. Otherwise it is a rule, or the line above a heading.
  void Underline(char mark) {
    if (open_.empty() || kind_ != Kind::kText || (!is_rst_ && mark != '=' && mark != '-'))
      return Flush();
    if (underlines_.empty() && !is_rst_) underlines_ = "=-";
    if (underlines_.find(mark) == kNowhere) underlines_ += mark;
    Heading(underlines_.find(mark) + 1, std::exchange(open_, ""));
  }

  void Heading(size_t level, std::string_view source) {
    Flush();
    if (skipped_level_ && level > *skipped_level_) return;
    skipped_level_.reset();
    std::string text = WithoutMarkup(Cut(source, kParagraphBytes));
    if (IsBoilerplate(text)) skipped_level_ = level;
    Add(Kind::kHeading, std::move(text));
  }

  void Row(std::string_view line) {
    const bool in_table = in_table_;
    Flush();
    in_table_ = in_table;
    if (skipped_level_) return;
    std::vector<std::string> cells = absl::StrSplit(std::string(Cut(line, kParagraphBytes)), '|');
    for (std::string& cell : cells) cell = WithoutMarkup(cell);
    std::erase_if(cells, [](const std::string& cell) { return !HasWords(cell); });
    Add(Kind::kItem, absl::StrJoin(cells, "; "));
  }

  void Flush() {
    for (std::string_view rest = open_; !rest.empty() && !skipped_level_;) {
      const std::string_view piece = Cut(rest, 2 * kParagraphBytes);
      if (piece.empty()) break;
      Add(kind_, WithoutMarkup(piece));
      rest.remove_prefix(piece.size());
    }
    open_.clear();
    kind_ = Kind::kText;
    in_table_ = false;
  }

  void Add(Kind kind, std::string text) {
    if (!skipped_level_ && HasWords(text)) page_.paragraphs.push_back({kind, std::move(text)});
  }

  const bool is_rst_;
  size_t margin_ = kNowhere;
  Page page_;
  std::string open_;  // The paragraph so far.
  Kind kind_ = Kind::kText;
  size_t open_indent_ = 0;
  Kind within_ = Kind::kText;  // What indented lines belong to.
  bool in_table_ = false;
  bool in_html_ = false;
  std::string underlines_;  // By level.
  // While one of these is set, text is passed over.
  std::string fence_;
  std::string closer_;
  std::optional<size_t> code_below_;  // An indent.
  std::optional<size_t> skipped_level_;
};

}  // namespace

std::string_view Page::Title() const {
  // Logos and badges may leave a few words before it.
  for (size_t i = 0; i < paragraphs.size() && i < 2; ++i) {
    if (paragraphs[i].kind == Kind::kHeading) return paragraphs[i].text;
  }
  return "";
}

std::string_view Page::Lead() const {
  constexpr size_t kNearTop = 12;
  constexpr ptrdiff_t kFewestSpaces = 4;
  for (size_t i = 0; i < paragraphs.size() && i < kNearTop; ++i) {
    const std::string_view first = Sentences(paragraphs[i].text, 0);
    if (paragraphs[i].kind == Kind::kText && std::ranges::count(first, ' ') >= kFewestSpaces &&
        !IsNotice(first))
      return paragraphs[i].text;
  }
  return "";
}

bool IsNotice(std::string_view sentence) {
  static const RE2 kNotice(
      R"((?i)\W*(?:note|warning|important|please|see|for (?:more|further)|click|visit|)"
      R"(read (?:more|the)|copyright|todo|this (?:document|readme|page)|)"
      R"([^.]*\bdocumentation\b[^.]*\b(?:moved|lives|found|available|here))\b)");
  re2::StringPiece start(sentence);
  return RE2::Consume(&start, kNotice);
}

Page ReadPage(std::string_view text, bool is_rst) {
  return PageReader(is_rst).Run(Cut(text, kPageBytes));
}

}  // namespace wfsearch::about
