// Trees as text, Graphviz DOT and Mermaid. In each, users' names are only ever text.

#pragma once

#include <string>
#include <string_view>

#include "cli/picture.h"

namespace wfsearch::cli {

using Trees = google::protobuf::RepeatedPtrField<v1::Tree>;

std::string Caption(const v1::Tree& tree);

// Matched keywords are marked with a star, and coloured on a terminal.
std::string DrawText(const v1::Tree& tree, Detail detail, std::string_view indent);
std::string DrawDot(const Trees& trees);
std::string DrawMermaid(const Trees& trees);

}  // namespace wfsearch::cli
