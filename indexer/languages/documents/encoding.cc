#include "indexer/languages/documents/encoding.h"

#include <algorithm>

#include "common/text/unicode.h"

namespace wfsearch {
namespace {

using namespace std::string_view_literals;

StatusOr<std::string> FromUtf16(std::string_view path, std::string_view bytes, bool big_endian) {
  if (bytes.size() % 2 != 0)
    return Invalid("{}:1: the file looks like UTF-16 but has an odd length, so it is cut short",
                   path);
  const auto unit = [&](size_t at) -> char32_t {
    return static_cast<uint8_t>(bytes[at + (big_endian ? 0 : 1)]) << 8 |
           static_cast<uint8_t>(bytes[at + (big_endian ? 1 : 0)]);
  };
  std::string text;
  for (size_t at = 0; at < bytes.size(); at += 2) {
    char32_t c = unit(at);
    if (c >> 10 == 0x36 && at + 2 < bytes.size() && unit(at + 2) >> 10 == 0x37) {
      at += 2;
      c = 0x10000 + ((c & 0x3ff) << 10 | (unit(at) & 0x3ff));
    }
    AppendUtf8(c, text);
  }
  return text;
}

// Decided for each character, since pasting one description is enough to mix the two encodings.
std::string FromMixed(std::string_view bytes) {
  constexpr std::u32string_view kHigh =
      U"€\ufffd‚ƒ„…†‡ˆ‰Š‹Œ\ufffdŽ\ufffd\ufffd‘’“”•–—˜™š›œ\ufffdžŸ";
  std::string text;
  for (size_t at = 0; at < bytes.size();) {
    const auto byte = static_cast<uint8_t>(bytes[at]);
    const std::string_view sequence = bytes.substr(at, std::max(1, std::countl_one(byte)));
    if (byte < 0x80 || IsUtf8(sequence)) {
      text += sequence;
      at += sequence.size();
    } else {
      AppendUtf8(byte < 0xa0 ? kHigh[byte - 0x80] : byte, text);
      ++at;
    }
  }
  return text;
}

void UnifyLineEnds(std::string& text) {
  size_t kept = text.find('\r');
  if (kept == std::string::npos) return;
  for (size_t at = kept; at < text.size(); ++at) {
    if (text[at] != '\r') {
      text[kept++] = text[at];
    } else if (text[at + 1] != '\n') {
      text[kept++] = '\n';
    }
  }
  text.resize(kept);
}

}  // namespace

StatusOr<std::string> DecodeText(std::string_view path, std::string_view bytes) {
  if (bytes.starts_with("\xff\xfe\0\0"sv) || bytes.starts_with("\0\0\xfe\xff"sv)) {
    return Invalid("{}:1: the file is UTF-32; save it as UTF-8", path);
  }
  // Every language read here starts with an ASCII character, which gives UTF-16 away.
  const bool wide = bytes.size() >= 4;
  const bool little =
      bytes.starts_with("\xff\xfe") || (wide && bytes[0] != 0 && bytes[1] == 0 && bytes[3] == 0);
  const bool big =
      bytes.starts_with("\xfe\xff") || (wide && bytes[0] == 0 && bytes[1] != 0 && bytes[2] == 0);
  std::string text;
  if (little || big) {
    ASSIGN_OR_RETURN(text, FromUtf16(path, bytes, big));
  } else {
    text = IsUtf8(bytes) ? std::string(bytes) : FromMixed(bytes);
  }
  while (text.starts_with("\xef\xbb\xbf")) text.erase(0, 3);
  UnifyLineEnds(text);
  if (const size_t zero = text.find('\0'); zero != std::string::npos) {
    const auto line = 1 + std::ranges::count(std::string_view(text).substr(0, zero), '\n');
    return Invalid(
        "{}:{}: a NUL byte: the file is binary, or in an encoding other than UTF-8, UTF-16 and "
        "Windows-1252",
        path, line);
  }
  return text;
}

}  // namespace wfsearch
