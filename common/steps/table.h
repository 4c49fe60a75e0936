// The step table: what one workflow can run, and under which conditions. It is a block of sections,
// read in place, and its bytes are part of the formats of both the catalog and segments.
//
// Texts are indexes into its strings, and terms into its nodes. A module's software is in the
// module's own table, so that a change to it leaves its users' tables as they are.

#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "common/index/sections.h"
#include "common/steps/parameter_type.h"
#include "common/steps/show.h"

namespace wfsearch::steps {

class Table {
 public:
  static constexpr uint32_t kNone = UINT32_MAX;

  struct Header {
    flow::Dialect dialect = flow::Dialect::kMethods;
    uint8_t is_cut = 0;       // It has more steps than are listed.
    uint8_t merges_maps = 0;  // A map that is given is laid over the default, key by key.
    uint8_t unused = 0;
    uint32_t own_software = 0;  // So many come first, and are not a step's.
  };

  // A term, after its operands. The leaves that are not constants are kGlobal, which is the
  // parameter `text` if that is given and else its operand; and kUnknown, with its choices.
  struct Node {
    flow::TermNode::Kind kind;
    flow::Operator op;
    flow::Domain::Type type;  // This and the next are of an unknown.
    uint8_t traits;
    uint32_t text;   // Of a number or a Boolean, the bytes of a double.
    uint32_t depth;  // The loop that an unknown varies in, or that is around a kSome.
    uint32_t loop;   // That a kSome is about.
    uint32_t end;    // Of its operands, which start where those of the node before end.
  };
  enum Trait : uint8_t { kNullable = 1, kFilled = 2 };

  // Each follows its parent. Other tables of rows, such as links, refer to one by its place.
  struct Step {
    enum Kind : uint8_t {
      kTool,
      kWorkflow,  // Its steps follow.
      kProgram,   // A branch of its parent's command.
    };

    uint32_t parent = kNone;
    uint32_t label = 0;
    uint32_t tool = 0;
    uint32_t module = 0;  // An id, or empty.
    uint32_t file = 0;
    uint32_t line = 0;
    uint32_t guard = 0;  // Includes its parent's.
    uint32_t first_software = 0;
    uint32_t software_count = 0;  // Those that the call adds to its module's.
    Kind kind = kTool;
    uint8_t is_dead = 0;  // No settings run it.
    uint16_t unused = 0;
  };

  struct Software {
    uint32_t name = 0;
    uint32_t version = 0;      // Empty if it is not known.
    uint32_t declared_in = 0;  // In words, such as "conda".
    uint32_t is_main = 0;
  };

  struct Parameter {
    uint32_t name = 0;
    uint32_t description = 0;
    uint32_t value = 0;        // What the run has. With nothing given, that is its default.
    uint32_t missing = kNone;  // If it has no default: the unknown that stands for it.
    uint32_t choices = kNone;  // A list.
    uint32_t pattern = 0;      // As a JSON schema writes it, or empty.
    ParameterType type = ParameterType::kUnknown;
    uint8_t is_option = 0;  // Of the engine, such as a target to ask for.
    uint8_t is_needed = 1;  // If it has no default. Otherwise only some runs miss it.
    uint8_t unused = 0;
  };

  struct Check {
    uint32_t guard = 0;
    uint32_t message = kNone;  // A term.
    uint32_t file = 0;
    uint32_t line = 0;
  };

  enum Part : uint8_t {
    kHeader,
    kNodes,
    kOperands,
    kSteps,
    kSoftware,
    kParameters,
    kChecks,
    kProfiles,
    kStringEnds,
    kStringBytes,
    kParts
  };

  // Whether all that the block refers to lies within it. The bytes must be aligned.
  static bool IsSound(std::string_view block);

  explicit Table(const char* block)
      : block_(block),
        strings_(block, kStringEnds),
        nodes_(Section<Node>(block, kNodes)),
        operands_(Section<uint32_t>(block, kOperands)) {}

  const Header& header() const { return Section<Header>(block_, kHeader)[0]; }
  std::string_view text(uint32_t index) const { return strings_[index]; }
  std::span<const Node> nodes() const { return nodes_; }
  std::span<const uint32_t> operands(uint32_t node) const {
    const uint32_t first = node == 0 ? 0 : nodes_[node - 1].end;
    return operands_.subspan(first, nodes_[node].end - first);
  }
  std::span<const Step> steps() const { return Section<Step>(block_, kSteps); }
  std::span<const Software> software() const {
    return Section<Software>(block_, kSoftware).first(header().own_software);
  }
  std::span<const Software> software(const Step& step) const {
    return Section<Software>(block_, kSoftware).subspan(step.first_software, step.software_count);
  }
  // By name.
  std::span<const Parameter> parameters() const { return Section<Parameter>(block_, kParameters); }
  std::span<const Check> checks() const { return Section<Check>(block_, kChecks); }
  // Their names. What one sets is in the values of the parameters, which test kProfileSetting.
  std::span<const uint32_t> profiles() const { return Section<uint32_t>(block_, kProfiles); }

 private:
  const char* block_;
  StringTable<uint32_t> strings_;
  std::span<const Node> nodes_;
  std::span<const uint32_t> operands_;
};

}  // namespace wfsearch::steps
