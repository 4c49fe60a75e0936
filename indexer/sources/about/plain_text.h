// Chores on short texts that people wrote in Markdown, reStructuredText or HTML.

#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace wfsearch::about {

// One line of UTF-8: runs of spaces and control characters become one space.
std::string OneLine(std::string_view text);
// The same, without emphasis, tags, images, link targets, URLs and e-mail addresses.
std::string WithoutMarkup(std::string_view paragraph);
// At most `bytes`, cut at a space if one is near, and otherwise between characters.
std::string_view Cut(std::string_view text, size_t bytes);
// As many whole sentences as fit in `bytes`, but at least one.
std::string_view Sentences(std::string_view text, size_t bytes);
// In lower case, split at punctuation and where a capital follows a small letter.
std::vector<std::string> WordsOf(std::string_view name);
// Those, joined: alike for RNA-seq, rna_seq and RnaSeq.
std::string Squeezed(std::string_view name);

}  // namespace wfsearch::about
