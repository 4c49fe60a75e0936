// How to make one workflow run some tools: the steps, and the fewest settings to change.

#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace wfsearch {

// Its views point into the index.
struct RunPlan {
  struct Step {
    uint32_t term = 0;
    std::string_view tool;
    std::string_view step;
    std::string_view file;
    uint32_t line = 0;
  };
  struct Setting {
    std::string name;
    std::string value;
    std::string condition;  // In place of a value that cannot be worked out.
    bool required = false;  // Every run must give it, so it is no change.
  };

  std::vector<Step> steps;  // By term.
  std::vector<Setting> settings;
  std::vector<std::string> targets;
  std::string text;      // To paste.
  std::string file;      // What a file that the text names must hold.
  std::string conflict;  // If the tools never run together.
};

}  // namespace wfsearch
