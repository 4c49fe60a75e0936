// Invariants that fast paths rely on. Debug and sanitizer builds check them. `assert` will not do,
// since the sanitizer builds need NDEBUG to match Debian's Abseil and gRPC.

#pragma once

#include <cstdio>
#include <cstdlib>

#if !defined(NDEBUG) || defined(_GLIBCXX_ASSERTIONS)
#define WFSEARCH_CHECKS true
#else
#define WFSEARCH_CHECKS false
#endif

#define INVARIANT(condition)                                                             \
  do {                                                                                   \
    if (WFSEARCH_CHECKS && !(condition)) {                                               \
      std::fprintf(stderr, "%s:%d: %s does not hold\n", __FILE__, __LINE__, #condition); \
      std::abort();                                                                      \
    }                                                                                    \
  } while (false)
