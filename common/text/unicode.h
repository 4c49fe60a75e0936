// Unicode chores, kept here so that nothing else includes ICU.

#pragma once

#include <string>
#include <string_view>

namespace wfsearch {

bool IsUtf8(std::string_view text);
bool IsAscii(std::string_view text);
// Bytes that are not UTF-8 become U+FFFD.
std::u32string CodePoints(std::string_view text);
void AppendUtf8(char32_t code_point, std::string& text);

// NFKC with case folding: how `.bag` keywords are compared.
std::string Fold(std::string_view text);
// NFKD: accents become separate marks, and ligatures separate letters.
std::u32string Decompose(std::string_view text);

enum class CharacterKind : char { kSpace, kSeparator, kMark, kDigit, kUpper, kLower, kIdeograph };
CharacterKind KindOf(char32_t code_point);

// Spells out control characters, direction overrides and broken UTF-8, such as \x1b, so that
// the text can go to a terminal or a log as one harmless line.
std::string Printable(std::string_view text);

// At most `most` characters, the last being an ellipsis if any were cut.
std::string Shorten(std::string_view text, size_t most);

// Abseil's, whose string_view is not the standard one in Debian 12.
std::string AsciiLower(std::string_view text);
std::string_view Trim(std::string_view text);

}  // namespace wfsearch
