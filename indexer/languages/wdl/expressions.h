// Turns expressions into typed terms.

#pragma once

#include <cstddef>
#include <optional>
#include <string_view>
#include <vector>

#include "common/steps/term.h"
#include "indexer/languages/wdl/library.h"
#include "indexer/languages/wdl/operations.h"

namespace wfsearch::wdl {

// What all the expressions of one file share.
struct Context {
  // A select_first, and when it is worked out with nothing but None, in its block.
  struct NoneFound {
    const Expression* call;
    BlockId block;
    flow::Term when;
  };

  // False if expressions and declarations already lie too deep in each other.
  bool Enter(uint32_t line);
  void Leave() { --depth; }

  Library& library;
  flow::Terms& terms;
  size_t depth = 0;
  std::optional<uint32_t> too_deep_line;
  std::vector<NoneFound> none_found;
};

class Names {
 public:
  virtual ~Names() = default;
  // Nothing if there is no such declaration or item.
  virtual std::optional<Value> Variable(std::string_view name, BlockId from) = 0;
  // Nothing if there is no such call.
  virtual std::optional<Value> Output(std::string_view call, std::string_view name,
                                      BlockId from) = 0;
  // Unknown, but the same for each use in one block.
  virtual Value Undeclared(std::string_view name, BlockId from) = 0;
};

// For the expressions of one block. Each is to be translated once, as unknowns are new each time.
class Expressions {
 public:
  // Without `names`, every variable is unknown.
  Expressions(Context& context, const Source& source, Names* names, BlockId block, const Site& site)
      : context_(context), source_(source), names_(names), block_(block), site_(site) {}

  // When its expressions are worked out. If that is not known, it notes no failure.
  Expressions When(flow::Term when) const {
    Expressions narrower = *this;
    narrower.when_ = when;
    return narrower;
  }

  Value Translate(ExpressionId id);
  // Of the declaration that the site names. If all of it is unknown, it goes by that name.
  Value TranslateDeclared(ExpressionId id, const Type& type) {
    declared_ = &At(id);
    return TranslateAs(id, type);
  }
  // With `or_none`, the result is optional just if the expression is.
  Value TranslateAs(ExpressionId id, const Type& type, bool or_none = false);

 private:
  const Expression& At(ExpressionId id) const { return source_.document.expressions[id]; }
  Operations On(const Expression& expression) const;
  Expressions In(const Source& source) const { return {context_, source, nullptr, 0, site_}; }
  std::vector<Value> Operands(const Expression& expression);

  Value TranslateIf(flow::Term condition, ExpressionId id);
  void NoteNoneFound(const Expression& call, const Value& array);

  Value Build(const Expression& expression);
  Value BuildAs(const Expression& expression, const Type& type);
  Value Name(const Expression& name);
  Value Number(const Expression& number);
  Value Chain(const Expression& last);
  Value Member(const Expression& member);
  Value Template(const Expression& string);
  Value Placeholder(const Expression& placeholder);
  Value Map(const Expression& map);
  Value Struct(const Expression& literal, const Type& type);
  Value ValueOfChoice(const Expression& call, const Value& choice);

  Context& context_;
  const Source& source_;
  Names* names_;
  BlockId block_;
  Site site_;
  flow::Term when_ = nullptr;
  const Expression* declared_ = nullptr;
};

}  // namespace wfsearch::wdl
