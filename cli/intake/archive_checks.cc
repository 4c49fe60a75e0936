#include "cli/intake/archive_checks.h"

#define ZLIB_CONST
#include <absl/cleanup/cleanup.h>
#include <zlib.h>

#include <algorithm>
#include <array>

namespace wfsearch::cli {

Status CheckGzip(std::string_view bytes) {
  constexpr int kGzipWindow = 16 + MAX_WBITS;
  z_stream stream{};
  if (inflateInit2(&stream, kGzipWindow) != Z_OK) return Error(Code::kInternal, "zlib failed");
  const absl::Cleanup end = [&] { inflateEnd(&stream); };
  std::array<Bytef, 65536> out;
  for (int64_t inflated = 0; inflated <= 2 * kMostInflated;) {
    const auto given = static_cast<uInt>(std::min<size_t>(bytes.size(), 1 << 20));
    stream.next_in = reinterpret_cast<const Bytef*>(bytes.data());
    stream.avail_in = given;
    stream.next_out = out.data();
    stream.avail_out = out.size();
    const int result = inflate(&stream, Z_NO_FLUSH);
    bytes.remove_prefix(given - stream.avail_in);
    inflated += std::ssize(out) - stream.avail_out;
    if (result == Z_OK) continue;
    if (result != Z_STREAM_END)
      return Invalid("it is damaged: {}", stream.msg != nullptr ? stream.msg : "it is cut short");
    // It may be several in a row, as bgzip writes.
    if (!bytes.starts_with("\x1f\x8b")) return OkStatus();
    inflateReset(&stream);
  }
  return Invalid("it inflates to more than the limit of {} GiB", kMostInflated >> 30);
}

Status CheckTarEnd(std::string_view rest) {
  return rest.find_first_not_of('\0') == std::string_view::npos
             ? OkStatus()
             : Invalid("it is damaged: it goes on after the mark of its end");
}

// The offsets are those of PKWARE's APPNOTE, 4.3.7, 4.3.12 and 4.3.16.
Status CheckZipNames(std::string_view bytes) {
  const auto text = [&](size_t at, size_t size) {
    return bytes.substr(std::min(at, bytes.size()), size);
  };
  const auto number = [&](size_t at, size_t size) {
    size_t value = 0;
    int shift = 0;
    for (const char byte : text(at, size))
      value |= size_t{static_cast<uint8_t>(byte)} << std::exchange(shift, shift + 8);
    return value;
  };
  // Zip64 keeps an offset that has this value elsewhere.
  constexpr size_t kElsewhere = UINT32_MAX;
  const size_t end = bytes.rfind("PK\x05\x06");
  if (end == std::string_view::npos || number(end + 16, 4) == kElsewhere) return OkStatus();
  size_t count = 0;
  for (size_t at = number(end + 16, 4); text(at, 4) == "PK\x01\x02";
       at += 46 + number(at + 28, 2) + number(at + 30, 2) + number(at + 32, 2), ++count) {
    const size_t local = number(at + 42, 4);
    const std::string_view name = text(at + 46, number(at + 28, 2));
    if (local != kElsewhere && text(local + 30, number(local + 26, 2)) != name)
      return Invalid("it is damaged: its directory and its members differ at {}", name);
  }
  const size_t listed = number(end + 10, 2);
  if (listed != UINT16_MAX && listed != count % (UINT16_MAX + 1))
    return Invalid("it is damaged: its directory has {} of {} members", count, listed);
  return OkStatus();
}

}  // namespace wfsearch::cli
