#include "common/text/close_ids.h"

#include <algorithm>

#include "common/text/unicode.h"

namespace wfsearch {
namespace {

constexpr size_t kOffered = 3;

// More than `most` if there are.
size_t Edits(std::string_view left, std::string_view right, size_t most) {
  if (std::max(left.size(), right.size()) - std::min(left.size(), right.size()) > most)
    return most + 1;
  const size_t same = std::ranges::mismatch(left, right).in1 - left.begin();
  left.remove_prefix(same);
  right.remove_prefix(same);
  if (left.empty() || right.empty() || most == 0) return std::max(left.size(), right.size());
  return 1 +
         std::min({Edits(left.substr(1), right.substr(1), most - 1),
                   Edits(left.substr(1), right, most - 1), Edits(left, right.substr(1), most - 1)});
}

}  // namespace

CloseIds::CloseIds(std::string_view unknown) : unknown_(unknown), lower_(AsciiLower(unknown)) {}

void CloseIds::Consider(std::string_view id, std::string_view title) {
  const std::string lower = AsciiLower(id);
  const size_t most = std::min<size_t>(lower_.size() / 3, 2);
  // People leave out folders, and mistype the rest.
  size_t distance = SIZE_MAX;
  for (size_t start = 0; start < lower.size();
       start = std::min(lower.find_first_of("/#", start), lower.size()) + 1) {
    if (const size_t edits = Edits(lower_, std::string_view(lower).substr(start), most);
        edits <= most)
      distance = std::min(distance, 2 * edits + (start > 0 ? 1 : 0));
  }
  const bool has_more = lower.size() > 2 && lower_.ends_with("/" + lower);
  if (has_more || (lower_.size() > 2 && lower.find(lower_) != std::string::npos))
    distance = std::min<size_t>(distance, 6);
  // A hit shows its title first.
  if (const std::string name = "/" + AsciiLower(title);
      !title.empty() && name.ends_with("/" + lower_))
    distance = std::min<size_t>(distance, 1);
  if (distance == SIZE_MAX) return;
  best_.emplace_back(distance, id);
  std::ranges::sort(best_, {}, [](const auto& one) {
    return std::tuple(one.first, one.second.size(), std::string_view(one.second));
  });
  best_.resize(std::min(best_.size(), kOffered));
}

Status CloseIds::NotFound() const {
  std::string offer;
  for (const auto& [distance, id] : best_)
    offer += fmt::format("{}'{}'", offer.empty() ? "; did you mean " : " or ", id);
  return Error(Code::kNotFound, "no grammar has the id '{}'{}{}", unknown_, offer,
               offer.empty() ? "" : "?");
}

}  // namespace wfsearch
