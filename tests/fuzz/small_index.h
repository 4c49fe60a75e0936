#pragma once

#include "tests/support/test_index.h"

namespace wfsearch {

// Workflows of every language, with choices, loops and prose, for queries to meet.
inline void FillForFuzzing(TestIndex& test) {
  test.Import(ReadFolder(ProjectRoot() / "docs/examples"), {.source = "examples"});
  test.Import(ReadFolder(CasePath("workflows")), {.source = "workflows"});
  test.Import(ReadFolder(CasePath("words")), {.source = "words"});
}

}  // namespace wfsearch
