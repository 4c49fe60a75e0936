// Hashing, and the little-endian varint encoding used for catalog rows and page tokens.

#pragma once

#include <cstdint>
#include <cstring>
#include <memory>
#include <string>
#include <string_view>

struct XXH3_state_s;

namespace wfsearch {

// XXH3. Stored in segments and catalogs, so it must never change.
uint64_t Hash(std::string_view bytes);

// Hash, of bytes that come in pieces.
class Hasher {
 public:
  Hasher();
  void Add(std::string_view bytes);
  uint64_t Value() const;

 private:
  std::shared_ptr<XXH3_state_s> state_;
};

std::string Hex(uint64_t value);
std::string RandomName();

class ByteWriter {
 public:
  void Number(uint64_t value) {
    for (; value >= 0x80; value >>= 7) bytes_.push_back(static_cast<char>(value | 0x80));
    bytes_.push_back(static_cast<char>(value));
  }
  void Real(double value) { bytes_.append(reinterpret_cast<const char*>(&value), sizeof value); }
  void Text(std::string_view text) {
    Number(text.size());
    bytes_.append(text);
  }
  std::string_view bytes() const { return bytes_; }
  std::string Take() { return std::move(bytes_); }

 private:
  std::string bytes_;
};

// Reading past the end yields zeros and clears ok(), so callers check once, at the end.
class ByteReader {
 public:
  explicit ByteReader(std::string_view bytes) : rest_(bytes) {}

  uint64_t Number() {
    uint64_t value = 0;
    for (int shift = 0; shift < 64 && !rest_.empty(); shift += 7) {
      const auto byte = static_cast<uint8_t>(rest_.front());
      rest_.remove_prefix(1);
      value |= uint64_t{byte & 0x7fU} << shift;
      if (byte < 0x80) return value;
    }
    ok_ = false;
    return 0;
  }
  uint32_t Number32() { return static_cast<uint32_t>(Number()); }

  // A number of items that follow, each of at least one byte.
  size_t Count() {
    const uint64_t count = Number();
    ok_ &= count <= rest_.size();
    return ok_ ? count : 0;
  }
  double Real() {
    double value = 0;
    ok_ &= rest_.size() >= sizeof value;
    if (ok_) std::memcpy(&value, Take(sizeof value).data(), sizeof value);
    return value;
  }
  std::string_view Text() { return Take(Count()); }

  bool ok() const { return ok_; }
  bool done() const { return ok_ && rest_.empty(); }

 private:
  std::string_view Take(size_t size) {
    const std::string_view taken = rest_.substr(0, size);
    rest_.remove_prefix(size);
    return taken;
  }

  std::string_view rest_;
  bool ok_ = true;
};

}  // namespace wfsearch
