// Which tools the words of a query ask for. Any word may be a tool's whole name. Whether a part of
// a name will do, as `mutect2` does for GATK4_MUTECT2, goes by how the visible workflows use it.

#pragma once

#include <span>
#include <string>
#include <vector>

#include "searcher/find/words.h"

namespace wfsearch {

class ToolWords {
 public:
  ToolWords(const Index& index, const Visibility& visibility, std::span<const Form> forms,
            Budget& budget)
      : index_(index), visibility_(visibility), forms_(forms), budget_(budget) {}

  // `bits` has, for each typed word, its bit in the forms' masks, or 0.
  AskedTools AskedFor(std::span<const TypedWord> typed, std::span<const Mask> bits) const;
  // Whether a part of a name will do, for the form with these letters and words.
  bool NamesTool(std::string_view letters, Mask words) const {
    return NamesTool(FormOf(letters, "", words));
  }

 private:
  const Form* FormOf(std::string_view first, std::string_view second, Mask words) const;
  bool NamesTool(const Form* form) const;
  bool IsChosen(const Form& form) const;
  bool IsPackaged(const Form& form) const;
  bool IsInflected(const Form& form) const;
  bool AnyHolds(const std::string& key) const;
  template <typename Visit>
  void ForEachList(const std::string& key, const Visit& visit) const;

  const Index& index_;
  const Visibility& visibility_;
  std::span<const Form> forms_;
  Budget& budget_;
};

}  // namespace wfsearch
