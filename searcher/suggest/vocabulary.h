// Completions and spellings, from the sorted keys of the segments. Only words that a visible doc
// holds are offered, and only visible docs are counted.

#pragma once

#include <string>
#include <vector>

#include "common/base/budget.h"
#include "common/text/query.h"
#include "searcher/match/visibility.h"

namespace wfsearch {

struct Suggestion {
  std::string text;  // A term, as it would be typed.
  size_t docs = 0;
};

// Words that start with `start.text`, in its field, or tools if it names one. Most docs first.
std::vector<Suggestion> Complete(const Index& index, const Visibility& visibility,
                                 const Alternative& start, size_t most, Budget& budget);

// Words within one edit of a short word, or two of a longer one. Closest first, then most docs.
std::vector<Suggestion> Respell(const Index& index, const Visibility& visibility,
                                const Alternative& word, size_t most, Budget& budget);

// The likeliest word that was meant, among all that `find` reads. Empty if none is close.
std::string Correct(const Index& index, const Visibility& visibility, const std::string& letters,
                    Budget& budget);

}  // namespace wfsearch
