#include "common/text/unicode.h"

#include <absl/strings/ascii.h>
#include <fmt/core.h>
#include <simdjson.h>
#include <unicode/normalizer2.h>
#include <unicode/uchar.h>
#include <unicode/utf8.h>

#include <algorithm>
#include <cstring>

namespace wfsearch {
namespace {

// Negative for a byte sequence that is not UTF-8.
UChar32 Next(std::string_view text, size_t& at) {
  const auto* bytes = reinterpret_cast<const uint8_t*>(text.data());
  UChar32 code_point = 0;
  U8_NEXT(bytes, at, text.size(), code_point);  // NOLINT: the macro is ICU's.
  return code_point;
}

std::string Normalized(std::string_view text, const icu::Normalizer2* (*form)(UErrorCode&)) {
  UErrorCode error = U_ZERO_ERROR;
  const icu::Normalizer2* normalizer = form(error);
  if (U_FAILURE(error)) return std::string(text);
  std::string result;
  const icu::StringPiece piece(text.data(), static_cast<int32_t>(text.size()));
  normalizer->normalize(icu::UnicodeString::fromUTF8(piece), error).toUTF8String(result);
  return result;
}

bool IsHarmful(UChar32 c) {
  return c < 0x20 || (c >= 0x7f && c < 0xa0) || (c >= 0x2028 && c <= 0x202e) ||
         (c >= 0x2066 && c <= 0x2069);
}

}  // namespace

bool IsUtf8(std::string_view text) { return simdjson::validate_utf8(text.data(), text.size()); }

std::u32string CodePoints(std::string_view text) {
  std::u32string result;
  for (size_t at = 0; at < text.size();) {
    const UChar32 c = Next(text, at);
    result += c < 0 ? U'\ufffd' : static_cast<char32_t>(c);
  }
  return result;
}

void AppendUtf8(char32_t code_point, std::string& text) {
  if (code_point < 0x80) {
    text += static_cast<char>(code_point);
  } else {
    const bool valid = code_point <= 0x10ffff && (code_point < 0xd800 || code_point > 0xdfff);
    icu::UnicodeString(static_cast<UChar32>(valid ? code_point : U'\ufffd')).toUTF8String(text);
  }
}

bool IsAscii(std::string_view text) {
  uint64_t all = 0;
  for (uint64_t eight = 0; text.size() >= sizeof eight; text.remove_prefix(sizeof eight)) {
    std::memcpy(&eight, text.data(), sizeof eight);
    all |= eight;
  }
  for (const char c : text) all |= static_cast<uint8_t>(c);
  return (all & 0x8080808080808080) == 0;
}

std::string Fold(std::string_view text) {
  return IsAscii(text) ? AsciiLower(text)
                       : Normalized(text, icu::Normalizer2::getNFKCCasefoldInstance);
}

std::u32string Decompose(std::string_view text) {
  if (IsAscii(text)) return {text.begin(), text.end()};
  return CodePoints(Normalized(text, icu::Normalizer2::getNFKDInstance));
}

CharacterKind KindOf(char32_t code_point) {
  const auto c = static_cast<UChar32>(code_point);
  if (c < 0x80) {
    const auto ascii = static_cast<unsigned char>(c);
    return absl::ascii_islower(ascii)   ? CharacterKind::kLower
           : absl::ascii_isupper(ascii) ? CharacterKind::kUpper
           : absl::ascii_isdigit(ascii) ? CharacterKind::kDigit
           : absl::ascii_isspace(ascii) ? CharacterKind::kSpace
                                        : CharacterKind::kSeparator;
  }
  if (u_isUWhiteSpace(c)) return CharacterKind::kSpace;
  if (u_isdigit(c)) return CharacterKind::kDigit;
  if (u_isupper(c)) return CharacterKind::kUpper;
  if (U_GET_GC_MASK(c) & (U_GC_M_MASK | U_GC_CF_MASK)) return CharacterKind::kMark;
  if (!u_isalpha(c)) return CharacterKind::kSeparator;
  const bool kana = c >= 0x3040 && c <= 0x30ff;
  return kana || u_hasBinaryProperty(c, UCHAR_IDEOGRAPHIC) ? CharacterKind::kIdeograph
                                                           : CharacterKind::kLower;
}

std::string Printable(std::string_view text) {
  std::string result;
  result.reserve(text.size());
  for (size_t at = 0; at < text.size();) {
    const size_t start = at;
    const UChar32 c = Next(text, at);
    if (!IsHarmful(c)) {
      result.append(text, start, at - start);
    } else if (c == '\n') {
      result += "\\n";
    } else if (c < 0x80) {
      result += fmt::format("\\x{:02x}", static_cast<uint8_t>(text[start]));
    } else {
      result += fmt::format("\\u{:04x}", c);
    }
  }
  return result;
}

std::string Shorten(std::string_view text, size_t most) {
  size_t at = 0;
  size_t last = 0;
  for (size_t count = 0; count < most && at < text.size(); ++count) {
    last = at;
    Next(text, at);
  }
  return at == text.size() ? std::string(text) : std::string(text.substr(0, last)) + "…";
}

std::string AsciiLower(std::string_view text) {
  return absl::AsciiStrToLower({text.data(), text.size()});
}

std::string_view Trim(std::string_view text) {
  const absl::string_view rest = absl::StripAsciiWhitespace({text.data(), text.size()});
  return {rest.data(), rest.size()};
}

}  // namespace wfsearch
