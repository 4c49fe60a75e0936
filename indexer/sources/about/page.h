// Reduces a README or a long description to its prose. One pass over the lines serves Markdown,
// reStructuredText and HTML, since files mix them and descriptions do not say which they are.

#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace wfsearch::about {

inline constexpr size_t kPageBytes = 262'144;

struct Paragraph {
  enum class Kind : uint8_t { kText, kHeading, kItem, kAside };  // A table's row is an item.

  Kind kind = Kind::kText;
  std::string text;  // One line, never empty.
};

struct Page {
  // The heading that it starts with, if any.
  std::string_view Title() const;
  // The first paragraph that reads as a statement of what this is. Empty if none is near the top.
  std::string_view Lead() const;

  std::vector<Paragraph> paragraphs;
};

// Whether it warns, or points elsewhere, rather than describes.
bool IsNotice(std::string_view sentence);

// Leaves out code, and the sections that any README has, such as credits and licence. Reads only
// the first kPageBytes.
Page ReadPage(std::string_view text, bool is_rst = false);

}  // namespace wfsearch::about
