// Synthetic repositories that are hard for the engine.

#pragma once

namespace wfsearch::bench {

// Every workflow holds the terms, and none in one run.
void MeasureExclusiveWorkflows();

}  // namespace wfsearch::bench
