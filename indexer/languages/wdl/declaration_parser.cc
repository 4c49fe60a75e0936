#include "indexer/languages/wdl/declaration_parser.h"

#include "indexer/languages/wdl/expression_parser.h"

namespace wfsearch::wdl {

// The lexer has bounded the nesting of brackets.
StatusOr<TypeName> ParseType(Cursor& cursor) {
  TypeName type;
  ASSIGN_OR_RETURN(type.word, cursor.Name());
  if (cursor.Take("[")) {
    do {
      ASSIGN_OR_RETURN(type.parameters.emplace_back(), ParseType(cursor));
    } while (cursor.Take(","));
    RETURN_IF_ERROR(cursor.Expect("]"));
  }
  cursor.Take("+");
  type.optional = cursor.Take("?");
  return type;
}

StatusOr<Declaration> ParseDeclaration(Cursor& cursor, Document& document) {
  Declaration declaration;
  if (cursor.Peek(2).is_name() || cursor.Peek(2).Is("?") || cursor.Peek(2).Is("["))
    cursor.Take("env");
  if (!cursor.Peek().is_name()) return cursor.Expected("a statement");
  ASSIGN_OR_RETURN(declaration.type, ParseType(cursor));
  // A stray word must not swallow the statement after it.
  if (cursor.Peek().Is("call") || cursor.Peek(1).Is("(") || cursor.Peek(1).Is("{"))
    return cursor.Expected("a name");
  ASSIGN_OR_RETURN(declaration.name, cursor.Name());
  if (cursor.Take("=")) {
    if (cursor.Peek().Is("call") && cursor.StartsLine()) return cursor.Expected("an expression");
    ASSIGN_OR_RETURN(declaration.value, ParseExpression(cursor, document));
    if (!cursor.Peek().is_name() && !cursor.Peek().Is("}") && !cursor.Peek().Is(",") &&
        !cursor.Peek().Is(";")) {
      return cursor.Expected("the end of the declaration");
    }
  }
  return declaration;
}

}  // namespace wfsearch::wdl
