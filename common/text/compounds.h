// Words that join others, which a workflow may have apart.
//
// "deepvariant/manta" asks for both names. "WholeGenomeGermline" asks for words in a row; the index
// knows which two words are neighbours, so that is the links "WholeGenome" and "GenomeGermline".

#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace wfsearch {

struct CompoundPiece {
  std::string_view name;  // The stretch between slashes that it comes from.
  // Letters, of which any will do. The first is the piece itself; the others have a neighbour
  // attached, as the link "cell RNA" has in "single cell RNA-seq".
  std::vector<std::string> spellings;
};

// What must all be held in place of `word`. Empty for a word that is only ever looked up whole.
std::vector<CompoundPiece> PiecesOf(std::string_view word);

}  // namespace wfsearch
