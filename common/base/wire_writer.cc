#include "common/base/wire_writer.h"

#include <algorithm>

namespace wfsearch {

void WireWriter::Grow(size_t more) {
  constexpr size_t kUsualResponse = 8 << 10;
  const size_t capacity = std::max(2 * size() + more, kUsualResponse);
  auto larger = std::make_unique_for_overwrite<char[]>(capacity);
  end_ = std::ranges::copy(bytes(), larger.get()).out;
  limit_ = larger.get() + capacity;
  buffer_ = std::move(larger);
}

void WireWriter::Widen(size_t first) {
  const size_t length = size() - first;
  const size_t extra = (std::bit_width(length) - 1) / 7;
  Reserve(extra);
  std::memmove(&buffer_[first + extra], &buffer_[first], length);
  Varint(length, &buffer_[first - 1]);
  end_ += extra;
}

}  // namespace wfsearch
