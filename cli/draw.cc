#include "cli/draw.h"

#include <absl/strings/ascii.h>
#include <fmt/core.h>

#include <cmath>

#include "cli/output.h"
#include "common/text/unicode.h"

namespace wfsearch::cli {
namespace {

using Box = Picture::Box;

constexpr size_t kMostBoxes = 300;
constexpr size_t kMostBoxesOfHit = 40;
constexpr std::string_view kCutNotice = "too large to draw in full, so parts are folded";

std::string TextOf(const Box& box) {
  const std::string note = box.note.empty() ? "" : "  " + Styled(box.note, Style::kFaint);
  switch (box.kind) {
    case Box::Kind::kMatch:
      return Styled("* " + box.text, Style::kMatch) + note;
    case Box::Kind::kKeyword:
      return Styled("'" + box.text + "'") + note;
    case Box::Kind::kFolded:
      return Styled(box.text, Style::kFaint) + note;
    default:
      return Styled(box.text) + note;
  }
}

void DrawChildren(const Picture& picture, const Box& parent, const std::string& margin,
                  std::string& out) {
  for (const size_t child : parent.children) {
    const bool last = child == parent.children.back();
    out += margin + (last ? "└─ " : "├─ ") + TextOf(picture.boxes[child]) + "\n";
    DrawChildren(picture, picture.boxes[child], margin + (last ? "   " : "│  "), out);
  }
}

std::string DotText(std::string_view text) {
  std::string escaped;
  for (const char c : Printable(text)) {
    if (c == '"' || c == '\\') escaped += '\\';
    escaped += c;
    if (c == '&') escaped += "amp;";
  }
  return escaped;
}

// Mermaid reads HTML, Markdown and its own directives in a label, so only the plainest stays as is.
std::string MermaidText(std::string_view text) {
  std::string escaped;
  for (const char c : Printable(text)) {
    const bool plain =
        !absl::ascii_isascii(c) || absl::ascii_isalnum(c) || c == ' ' || c == '.' || c == ',';
    escaped += plain ? std::string(1, c) : fmt::format("#{};", static_cast<int>(c));
  }
  return escaped;
}

std::string Heading(int number, const v1::Tree& tree, const Picture& picture) {
  return fmt::format("Tree {}: {}{}", number + 1, Caption(tree),
                     picture.cut ? fmt::format(" ({})", kCutNotice) : "");
}

}  // namespace

std::string Caption(const v1::Tree& tree) {
  return fmt::format("score {:.3g}, probability {}{}", tree.score(),
                     FormatScore(tree.log_probability()),
                     tree.proven() ? "" : ", not proven to be representative");
}

std::string DrawText(const v1::Tree& tree, Detail detail, std::string_view indent) {
  const Picture picture(tree, detail, detail == Detail::kAll ? kMostBoxes : kMostBoxesOfHit);
  if (picture.boxes.empty()) return "";
  const std::string margin(indent);
  // Under a hit, the title above stands for the root.
  std::string out = detail == Detail::kAll ? margin + TextOf(picture.boxes.front()) + "\n" : "";
  DrawChildren(picture, picture.boxes.front(), margin, out);
  if (picture.cut) out += margin + Styled(fmt::format("({})", kCutNotice), Style::kFaint) + "\n";
  return out;
}

std::string DrawDot(const Trees& trees) {
  std::string out = "digraph trees {\n  node [shape=box, style=rounded];\n";
  for (int number = 0; number < trees.size(); ++number) {
    const Picture picture(trees[number], Detail::kAll, kMostBoxes);
    out += fmt::format("  subgraph cluster_{} {{\n    label=\"{}\";\n", number,
                       DotText(Heading(number, trees[number], picture)));
    for (size_t index = 0; index < picture.boxes.size(); ++index) {
      const Box& box = picture.boxes[index];
      const char* look = box.kind == Box::Kind::kMatch
                             ? ", shape=ellipse, style=\"filled,bold\", fillcolor=palegreen"
                         : box.kind == Box::Kind::kKeyword ? ", shape=ellipse"
                         : box.kind == Box::Kind::kFolded  ? ", style=dashed"
                                                           : "";
      out += fmt::format("    t{}n{} [label=\"{}{}{}\"{}];\n", number, index, DotText(box.text),
                         box.note.empty() ? "" : "\\n", DotText(box.note), look);
      for (const size_t child : box.children)
        out += fmt::format("    t{0}n{1} -> t{0}n{2};\n", number, index, child);
    }
    out += "  }\n";
  }
  return out + "}\n";
}

std::string DrawMermaid(const Trees& trees) {
  std::string out =
      "flowchart TD\n  classDef matched fill:#98fb98,color:#000,stroke-width:2px\n  classDef "
      "folded stroke-dasharray:4\n";
  for (int number = 0; number < trees.size(); ++number) {
    const Picture picture(trees[number], Detail::kAll, kMostBoxes);
    out += fmt::format("  subgraph t{} [\"{}\"]\n", number,
                       MermaidText(Heading(number, trees[number], picture)));
    for (size_t index = 0; index < picture.boxes.size(); ++index) {
      const Box& box = picture.boxes[index];
      const char* look = box.kind == Box::Kind::kMatch    ? ":::matched"
                         : box.kind == Box::Kind::kFolded ? ":::folded"
                                                          : "";
      out += fmt::format("    t{}n{}[\"{}{}{}\"]{}\n", number, index, MermaidText(box.text),
                         box.note.empty() ? "" : "<br>", MermaidText(box.note), look);
      for (const size_t child : box.children)
        out += fmt::format("    t{0}n{1} --> t{0}n{2}\n", number, index, child);
    }
    out += "  end\n";
  }
  return out;
}

}  // namespace wfsearch::cli
