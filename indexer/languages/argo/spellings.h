// The texts that a resource writes for its parameters and items, wherever it does so.
//
// A computed name may be one of these. They are only candidates, found by name:
// each goes under a condition, and the analysis tells which of those can hold.

#pragma once

#include <functional>
#include <map>
#include <set>
#include <string>
#include <string_view>

#include "indexer/languages/documents/document.h"

namespace wfsearch::argo {

class Spellings {
 public:
  using Texts = std::set<std::string>;

  void Add(const Value& spec);

  // What `text` may be once its tags are replaced. Those with no written value stay.
  // Adds to `tries` the number of texts that it makes on the way.
  Texts Complete(std::string_view text, size_t& tries) const;
  // What is written for a variable.
  const Texts& Of(std::string_view variable) const;

 private:
  void Note(const std::string& variable, const Value& parameter);
  void NoteItems(const Value& list);
  void Walk(const Value& value);

  std::map<std::string, Texts, std::less<>> given_;  // By variable.
};

}  // namespace wfsearch::argo
