// The repository generator of section 6.1 of the paper. The defaults are its parameters; where it
// gives none, sizes are log-normal and keywords follow Zipf's law.

#pragma once

#include <cstdint>

#include "common/base/files.h"

namespace wfsearch::cli {

struct GeneratorOptions {
  uint64_t seed = 1;
  int grammars = 1200;
  int least_size = 10;
  int median_size = 500;
  int most_size = 5000;
  int most_modules = 5;    // In a rule.
  double composite = 0.6;  // The chance that a module has rules of its own.
  double repeated = 0.4;   // That it occurs twice in its rule.
  int most_rules = 3;      // Of a composite module.
  double recursive = 0.5;  // That a rule, other than a module's first, calls an ancestor.
  double reusing = 0.3;    // That a grammar reuses others.
  int most_reused = 5;
  int topics = 20;
  int topic_keywords = 20;
  int most_keywords = 3;  // Of a module.
  int queries = 200;      // In each query file.
};

// Writes partNNNN.bag, queriesN.txt with N terms from one topic, and mixed.txt with three topics.
// The same options give the same bytes.
Status GenerateRepository(const GeneratorOptions& options, const Path& folder);

}  // namespace wfsearch::cli
