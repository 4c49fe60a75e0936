// Writes a protobuf message straight to its wire format. Building the generated objects for ten
// hits, with a string for each text and a map for each hit's labels, takes longer than finding
// them.
//
// Whatever is given is written, so the caller leaves out a field that is to be absent.

#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <memory>
#include <span>
#include <string_view>

namespace wfsearch {

class WireWriter {
 public:
  // For unsigned and non-negative integers, enums and bools.
  void Number(int field, uint64_t value) { end_ = Varint(value, Start(field, kVarint, 0)); }

  void Real(int field, double value) {
    char* const at = Start(field, kFixed64, 0);
    std::memcpy(at, &value, sizeof value);
    end_ = at + sizeof value;
  }

  void Text(int field, std::string_view text) {
    char* const at = Varint(text.size(), Start(field, kSized, text.size()));
    end_ = at + text.copy(at, text.size());
  }
  void JoinedText(int field, std::span<const std::string_view> pieces) {
    Message(field, [&] {
      for (const std::string_view piece : pieces) {
        Reserve(piece.size());
        end_ += piece.copy(end_, piece.size());
      }
    });
  }
  void TextIfAny(int field, std::string_view text) {
    if (!text.empty()) Text(field, text);
  }

  // `fill()` writes the fields of the inner message.
  template <typename Fill>
  void Message(int field, const Fill& fill) {
    end_ = Start(field, kSized, 0) + 1;
    const size_t first = size();
    fill();
    if (size() - first < 0x80) {
      buffer_[first - 1] = static_cast<char>(size() - first);
    } else {
      Widen(first);
    }
  }

  // An entry of a map, or any other message of two texts.
  void Pair(int field, std::string_view key, std::string_view value) {
    Message(field, [&] {
      Text(1, key);
      Text(2, value);
    });
  }

  size_t size() const { return static_cast<size_t>(end_ - buffer_.get()); }
  std::string_view bytes() const { return {buffer_.get(), size()}; }
  // Takes back what was written since it had that size.
  void CutTo(size_t size) { end_ = buffer_.get() + size; }

 private:
  enum Type : uint8_t { kVarint = 0, kFixed64 = 1, kSized = 2 };
  static constexpr size_t kLongestVarint = 10;
  static_assert(std::endian::native == std::endian::little);

  static char* Varint(uint64_t value, char* at) {
    for (; value >= 0x80; value >>= 7) *at++ = static_cast<char>(value | 0x80);
    *at++ = static_cast<char>(value);
    return at;
  }

  // Writes the tag, and gives the place after it, with room for a number and `more` bytes.
  char* Start(int field, Type type, size_t more) {
    Reserve(2 * kLongestVarint + more);
    return Varint(static_cast<uint64_t>(field) << 3 | type, end_);
  }
  void Reserve(size_t more) {
    if (static_cast<size_t>(limit_ - end_) < more) Grow(more);
  }
  void Grow(size_t more);
  // Gives the message that starts at `first` a length of more than the one byte kept for it.
  void Widen(size_t first);

  std::unique_ptr<char[]> buffer_;
  char* end_ = nullptr;
  char* limit_ = nullptr;
};

}  // namespace wfsearch
