#include "indexer/sources/about/plain_text.h"

#include <absl/strings/ascii.h>
#include <absl/strings/str_replace.h>
#include <re2/re2.h>

#include <algorithm>
#include <array>

#include "common/text/unicode.h"

namespace wfsearch::about {
namespace {

bool IsAscii(char c) { return absl::ascii_isascii(static_cast<unsigned char>(c)); }
bool IsInWord(char c) { return !IsAscii(c) || absl::ascii_isalnum(c); }

struct Rewrite {
  Rewrite(std::string_view sign, const char* pattern, const char* replacement)
      : sign(sign), pattern(pattern), replacement(replacement) {}

  std::string_view sign;  // In every match. Most paragraphs lack it, and so are not searched.
  RE2 pattern;
  const char* replacement;
};

const auto& Rewrites() {
  static const std::array kRewrites = {
      Rewrite("![", R"(!\[[^\[\]]*\](?:\((?:[^()]|\([^()]*\))*\)|\[[^\[\]]*\])?)", ""),
      Rewrite("[", R"(\[[!^][\w-]+\]:?)", ""),  // Alerts and footnotes.
      Rewrite("](", R"(\[((?:[^\[\]]|\[[^\[\]]*\])*)\]\((?:[^()]|\([^()]*\))*\))", R"(\1)"),
      Rewrite("][", R"(\[([^\[\]]*)\]\[[^\[\]]*\])", R"(\1)"),
      Rewrite("`_", R"(`([^`<]*?)\s*(?:<[^`>]*>)?`__?\b)", R"(\1)"),
      Rewrite(":`", R"(:[a-z]+:`([^`<]*?)\s*(?:<[^`>]*>)?`)", R"(\1)"),
      Rewrite("<", R"((?i)</?(?:a|b|i|u|em|strong|code|span|su[bp])(?:\s[^<>]*)?>)", ""),
      Rewrite("<", R"(</?[a-zA-Z][^<>]*>)", " "),
      Rewrite("://", R"(\b[a-z][a-z0-9]*://[^\s<>()\[\]]*[^\s<>()\[\].,;:!?'"*`])", ""),
      Rewrite("@", R"((?:mailto:)?[\w.+-]+@[\w-]+(?:\.[\w-]+)*\.[a-zA-Z]{2,})", ""),
      Rewrite("|", R"((?:^|\s)\|[\w-][\w -]*\|_?)", " "),  // Badges, in reStructuredText.
      Rewrite("{", R"(\{\{[^{}]*\}\}|\{%[^{}]*%\}|\{:? ?[.#][^{}]*\})", ""),  // Of site generators.
      Rewrite(":", R"((^|\s):[a-z][a-z0-9_+-]+:(\s|$))", " "),                // Emoji by name.
      Rewrite("`", "`+", ""),
      Rewrite("**", R"(\*\*+)", ""),
      Rewrite("~~", "~~", ""),
      Rewrite("*", R"(\B\*([^*\s](?:[^*]*[^*\s\\])?)\*\B)", R"(\1)"),
      Rewrite("_", R"(\b__?([^_\s](?:[^_]*[^_\s])?)__?\b)", R"(\1)"),
      Rewrite("\\", R"(\\([[:punct:]]))", R"(\1)"),
      // What is left where an address stood.
      Rewrite("(", R"(\s\(\s*[,;]?\s*\))", ""),
      Rewrite(" .", R"(:?\s+\.(\s|$))", R"(.\1)"),
      Rewrite(" ,", R"(\s+,)", ","),
  };
  return kRewrites;
}

std::string WithoutEntities(std::string_view text) {
  static const RE2 kNumbered(R"(&#(?:(\d{1,7})|[xX]([[:xdigit:]]{1,6}));)");
  std::string result;
  for (re2::StringPiece rest(text); !rest.empty();) {
    std::string decimal;
    std::string hex;
    if (rest[0] != '&' || !RE2::Consume(&rest, kNumbered, &decimal, &hex)) {
      result += rest[0];
      rest.remove_prefix(1);
      continue;
    }
    const auto code =
        static_cast<char32_t>(hex.empty() ? std::stoul(decimal) : std::stoul(hex, nullptr, 16));
    AppendUtf8(code > 0x10ffff || (code >= 0xd800 && code < 0xe000) ? U' ' : code, result);
  }
  return absl::StrReplaceAll(result, {{"&amp;", "&"},
                                      {"&lt;", "<"},
                                      {"&gt;", ">"},
                                      {"&quot;", "\""},
                                      {"&apos;", "'"},
                                      {"&nbsp;", " "},
                                      {"&emsp;", " "},
                                      {"&ndash;", "–"},
                                      {"&mdash;", "—"}});
}

bool EndsSentence(std::string_view text, size_t at) {
  if (text[at] != '.' && text[at] != '!' && text[at] != '?') return false;
  if (at + 2 >= text.size() || text[at + 1] != ' ' || absl::ascii_islower(text[at + 2]))
    return false;
  const size_t start = text.find_last_of(" (", at) + 1;
  static const RE2 kShortForm(R"((?i)(?:[a-z]\.)*[a-z]|al|vs|cf|dr|spp?|approx)");
  return !RE2::FullMatch(text.substr(start, at - start), kShortForm);
}

}  // namespace

std::string OneLine(std::string_view text) {
  std::string line;
  line.reserve(text.size());
  const auto add = [&](char32_t code) {
    // What Printable would spell out, and what has no width.
    const bool is_blank = code <= ' ' || (code >= 0x7f && code <= 0xa0) || code == 0x61c ||
                          code == 0x200b || code == 0x200e || code == 0x200f ||
                          (code >= 0x2028 && code <= 0x202e) ||
                          (code >= 0x2066 && code <= 0x2069) || code == 0xfeff;
    if (is_blank) {
      if (!line.empty() && line.back() != ' ') line += ' ';
    } else if (code < 0x80) {
      line += static_cast<char>(code);
    } else {
      AppendUtf8(code, line);
    }
  };
  if (std::ranges::all_of(text, IsAscii)) {
    for (const char c : text) add(static_cast<char32_t>(c));
  } else {
    for (const char32_t code : CodePoints(text)) add(code);
  }
  if (line.ends_with(' ')) line.pop_back();
  return line;
}

std::string WithoutMarkup(std::string_view paragraph) {
  static const RE2 kColour(R"(\x1b\[[\d;]*m)");
  std::string text(paragraph);
  if (text.find('\x1b') != std::string::npos) RE2::GlobalReplace(&text, kColour, "");
  text = OneLine(text);
  for (const Rewrite& rewrite : Rewrites()) {
    if (text.find(rewrite.sign) != std::string::npos)
      RE2::GlobalReplace(&text, rewrite.pattern, rewrite.replacement);
  }
  return OneLine(text.find('&') == std::string::npos ? text : WithoutEntities(text));
}

std::string_view Cut(std::string_view text, size_t bytes) {
  if (text.size() <= bytes) return text;
  constexpr size_t kLongestWord = 40;
  const size_t space = text.find_last_of(" \n", bytes);
  if (space != std::string_view::npos && space + kLongestWord > bytes) return text.substr(0, space);
  while (bytes > 0 && (text[bytes] & 0xc0) == 0x80) --bytes;
  return text.substr(0, bytes);
}

std::string_view Sentences(std::string_view text, size_t bytes) {
  if (text.size() <= bytes) return text;
  size_t end = 0;
  for (size_t at = 0; at < text.size() && (at < bytes || end == 0); ++at) {
    if (EndsSentence(text, at)) end = at + 1;
  }
  return end == 0 ? text : text.substr(0, end);
}

std::vector<std::string> WordsOf(std::string_view name) {
  std::vector<std::string> words;
  char last = ' ';
  for (const char c : name) {
    if (IsInWord(c)) {
      if (!IsInWord(last) || (absl::ascii_islower(last) && absl::ascii_isupper(c)))
        words.emplace_back();
      words.back() += absl::ascii_tolower(c);
    }
    last = c;
  }
  return words;
}

std::string Squeezed(std::string_view name) {
  std::string squeezed;
  for (const char c : name) {
    if (IsInWord(c)) squeezed += absl::ascii_tolower(c);
  }
  return squeezed;
}

}  // namespace wfsearch::about
