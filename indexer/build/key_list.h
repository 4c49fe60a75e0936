#pragma once

#include <cstdint>
#include <string_view>
#include <utility>
#include <vector>

#include "indexer/build/dictionary.h"

namespace wfsearch {

// The keys of one doc. Each doc has the keys of all that it reuses, so their texts would take more
// memory than anything else in a write. They are therefore soon exchanged for numbers.
class KeyList {
 public:
  using Texts = StringTable<uint32_t>::Builder;

  KeyList() = default;
  explicit KeyList(Texts texts) : texts_(std::move(texts)) {}

  uint32_t size() const {
    return dictionary_ == nullptr ? texts_.size() : static_cast<uint32_t>(numbers_.size());
  }
  std::string_view operator[](size_t index) const {
    return dictionary_ == nullptr ? texts_[index] : dictionary_->texts()[numbers_[index]];
  }

  // The dictionary must outlive the list, and no other thread may be reading it.
  void MoveInto(Dictionary& dictionary) {
    if (std::exchange(dictionary_, &dictionary) != nullptr) return;
    const Texts texts = std::move(texts_);
    numbers_.reserve(texts.size());
    for (uint32_t key = 0; key < texts.size(); ++key)
      numbers_.push_back(dictionary.Add(texts[key]));
  }
  // In that dictionary.
  uint32_t number(size_t index) const { return numbers_[index]; }

 private:
  Texts texts_;
  const Dictionary* dictionary_ = nullptr;
  std::vector<uint32_t> numbers_;
};

}  // namespace wfsearch
