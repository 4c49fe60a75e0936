// What is known about the value of an expression without running it.

#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "indexer/import/guard.h"
#include "indexer/import/nextflow/syntax.h"

namespace wfsearch::nextflow {

struct Symbolic {
  struct Case {
    flow::Guard when;
    std::variant<flow::Constant, flow::Subject> is;
  };

  // Null unless that is all it can be.
  const flow::Constant* constant() const;
  const flow::Subject* subject() const;

  std::string key;  // Equal keys mean equal values.
  uint32_t depth = 0;
  std::vector<Case> cases;                             // Exactly one holds.
  std::optional<std::vector<flow::Constant>> members;  // Of a list of constants.
};

// Shared as Groovy shares objects, so that a change to a list shows under each of its names.
using Binding = std::shared_ptr<Symbolic>;

// Makes the values of one workflow.
class Values {
 public:
  static Binding Of(const flow::Constant& constant);
  Binding Of(const flow::Guard& guard);
  // Unrelated to any other value.
  Binding Unknown(std::string text);
  // The same for the whole run, and wherever `key` is.
  Binding Input(const std::string& key, std::string text,
                std::optional<flow::Constant> default_value = std::nullopt);
  // The result of an operation that depends on its operands alone.
  Binding Derived(const Node& node, std::span<const Binding> operands);
  Binding List(const Node& node, std::span<const Binding> items);
  Binding Choose(const flow::Guard& guard, const Binding& yes, const Binding& no, std::string text);

  // These give nothing unless one side, or the list, is made of constants.
  static std::optional<flow::Guard> Equal(const Symbolic& left, const Symbolic& right);
  static std::optional<flow::Guard> Member(const Symbolic& item, const Symbolic& list);
  static flow::Guard Truth(const Symbolic& value);
  static bool IsBoolean(const Symbolic& value);

  void EnterLoop() { ++depth_; }
  void LeaveLoop() { --depth_; }

 private:
  std::string NewKey() { return std::to_string(++last_key_); }
  std::string KeyOf(const std::string& description);

  uint32_t depth_ = 0;
  uint64_t last_key_ = 0;
  std::map<std::string, std::string> keys_;  // Keeps the keys of nested operations short.
};

std::optional<flow::Constant> ConstantOf(const Node& node);
// The node as written, on one short line.
std::string TextOf(const Node& node);
bool IsPureMethod(std::string_view name);
bool IsMutatingMethod(std::string_view name);

}  // namespace wfsearch::nextflow
