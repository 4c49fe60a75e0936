#include "indexer/import/wdl/parser.h"

#include "indexer/sources/source_tree.h"
#include "indexer/import/wdl/cursor.h"
#include "indexer/import/wdl/expression_parser.h"

namespace wfsearch::wdl {
namespace {

// Where a string of `meta` or `parameter_meta` belongs, given the section's entry that holds it
// and the innermost key above it, if that is another.
std::optional<Field> FieldOf(bool parameters, std::string_view entry, std::string_view key) {
  if (parameters) {
    const bool prose = key.empty() || key == "description" || key == "help" || key == "label";
    return prose ? std::optional(Field::kDescription) : std::nullopt;
  }
  if (entry == "title" || entry == "name") return Field::kTitle;
  if (entry == "tags" || entry == "keywords" || entry == "category") return Field::kTag;
  if (entry.starts_with("author") || entry == "email" || entry == "version") return std::nullopt;
  return Field::kDescription;
}

class Parser {
 public:
  explicit Parser(const Cursor& cursor) : cursor_(cursor) {}

  StatusOr<Document> Run() {
    if (cursor_.Take("version")) {
      document_.is_draft2 = false;
      if (cursor_.AtEnd()) return cursor_.Expected("a version");
      cursor_.Next();
      while (cursor_.Take("-")) cursor_.Next();  // As in draft-3.
    }
    while (!cursor_.AtEnd()) {
      RETURN_IF_ERROR(TopLevel());
    }
    return std::move(document_);
  }

 private:
  Status TopLevel() {
    if (cursor_.Peek().Is("import")) return ParseImport();
    if (cursor_.Peek().Is("task")) return ParseDefinition(document_.tasks);
    if (cursor_.Peek().Is("workflow")) return ParseDefinition(document_.workflows);
    if (cursor_.Peek().Is("struct") || cursor_.Peek().Is("enum")) return ParseTypeDefinition();
    // Draft-2 allows declarations here.
    const Status stray = cursor_.Expected("an import, struct, enum, task or workflow");
    if (!document_.is_draft2) return stray;
    const StatusOr<Declaration> declaration = ParseDeclaration();
    return declaration.ok() && declaration->value ? OkStatus() : stray;
  }

  Status ParseImport() {
    Import import{.line = cursor_.Next().line};
    if (!cursor_.Peek().is_string()) return cursor_.Expected("a quoted path");
    import.reference = cursor_.Next().value;
    import.name = FileStem(import.reference);
    if (cursor_.Take("as")) {
      ASSIGN_OR_RETURN(import.name, cursor_.Name());
    }
    while (cursor_.Take("alias")) {
      Import::Alias& alias = import.aliases.emplace_back();
      ASSIGN_OR_RETURN(alias.type, cursor_.Name());
      RETURN_IF_ERROR(cursor_.Expect("as"));
      ASSIGN_OR_RETURN(alias.name, cursor_.Name());
    }
    document_.imports.push_back(std::move(import));
    return OkStatus();
  }

  Status ParseTypeDefinition() {
    const bool is_enum = cursor_.Next().Is("enum");
    ASSIGN_OR_RETURN(const std::string_view name, cursor_.Name());
    if (is_enum) document_.enums.push_back(name);
    if (cursor_.Peek().Is("[")) cursor_.Skip();
    if (!cursor_.Peek().Is("{")) return cursor_.Expected("'{'");
    cursor_.Skip();
    return OkStatus();
  }

  Status ParseDefinition(std::vector<Definition>& definitions) {
    definition_ = {.line = cursor_.Next().line};
    definition_.blocks.emplace_back();
    ASSIGN_OR_RETURN(definition_.name, cursor_.Name());
    RETURN_IF_ERROR(Braces([&] { return Statement(0); }));
    definitions.push_back(std::move(definition_));
    return OkStatus();
  }

  // Turns a syntax error into a warning. Passing a limit still refuses the file.
  Status Tolerate(const Status& error) {
    if (error.code() == Code::kOutOfRange) return error;
    document_.warnings.push_back(Message(error));
    return OkStatus();
  }

  // Calls `entry` until the closing brace. After a malformed entry it goes on with the next line.
  template <typename Entry>
  Status Braces(const Entry& entry) {
    const size_t end = cursor_.Peek().last;
    RETURN_IF_ERROR(cursor_.Expect("{"));
    while (cursor_.position() < end) {
      if (cursor_.Take(",") || cursor_.Take(";")) continue;
      const size_t start = cursor_.position();
      const Status status = entry();
      if (status.ok()) continue;
      RETURN_IF_ERROR(Tolerate(status));
      Recover(start, end);
    }
    cursor_.MoveTo(end + 1);
    return OkStatus();
  }

  // Leaves the brackets that the statement at `start` opened, and finds where another may begin.
  void Recover(size_t start, size_t end) {
    const size_t fault = std::max(cursor_.position(), start + 1);
    cursor_.MoveTo(start);
    while (cursor_.position() < fault) cursor_.Skip();
    while (cursor_.position() < end && !cursor_.Peek().Is("call") &&
           !(cursor_.StartsLine() && cursor_.Peek().is_name())) {
      cursor_.Skip();
    }
  }

  Status Statement(BlockId block) {
    const Token& word = cursor_.Peek();
    if (word.Is("call")) return ParseCall(block);
    if (word.Is("scatter")) return ParseScatter(block);
    if (word.Is("if")) return ParseConditional(block);
    if (word.Is("else") || word.Is("while")) return ParseStrayBlock(block);
    if (cursor_.Peek(1).kind == Token::Kind::kCommand) {
      cursor_.MoveTo(cursor_.position() + 2);
      return OkStatus();
    }
    if (word.is_name() && cursor_.Peek(1).Is("{")) return Section();
    return Declare(block, /*in_input_section=*/false);
  }

  Status Section() {
    const Token& name = cursor_.Peek();
    if (cursor_.Take("input")) {
      definition_.has_input_section = true;
      return Braces([&] { return Declare(0, /*in_input_section=*/true); });
    }
    if (cursor_.Take("runtime") || cursor_.Take("requirements"))
      return Braces([&] { return Requirement(); });
    if (cursor_.Take("meta") || cursor_.Take("parameter_meta")) {
      Meta(name.Is("parameter_meta"));
    } else if (cursor_.Take("output") || cursor_.Take("hints")) {
      cursor_.Skip();
    } else {
      return cursor_.Expected("a section");
    }
    return OkStatus();
  }

  Status Requirement() {
    ASSIGN_OR_RETURN(const std::string_view key, cursor_.Name());
    RETURN_IF_ERROR(cursor_.Expect(":"));
    ASSIGN_OR_RETURN(const ExpressionId value, ParseExpression(cursor_, document_.expressions));
    if (key == "docker" || key == "container") definition_.images.push_back(value);
    return OkStatus();
  }

  void Meta(bool parameters) {
    const size_t end = cursor_.Next().last;
    std::string_view entry;
    std::string_view key;
    size_t nested_until = 0;
    while (cursor_.position() <= end) {
      const bool nested = cursor_.position() < nested_until;
      const Token& token = cursor_.Next();
      nested_until = std::max<size_t>(nested_until, token.last);
      if (cursor_.Peek().Is(":")) {
        const std::string_view name = token.is_string() ? token.value : token.text;
        if (!nested) entry = name;
        key = nested ? name : "";
      } else if (const auto field = FieldOf(parameters, entry, key); field && token.is_string()) {
        definition_.keywords.push_back({*field, token.value});
      }
    }
  }

  StatusOr<Declaration> ParseDeclaration() {
    Declaration declaration;
    if (cursor_.Peek(2).is_name() || cursor_.Peek(2).Is("?") || cursor_.Peek(2).Is("["))
      cursor_.Take("env");
    if (!cursor_.Peek().is_name()) return cursor_.Expected("a statement");
    declaration.type = cursor_.Next().text;
    if (cursor_.Peek().Is("[")) cursor_.Skip();
    cursor_.Take("+");
    declaration.optional = cursor_.Take("?");
    // A stray word must not swallow the statement after it.
    if (cursor_.Peek().Is("call") || cursor_.Peek(1).Is("(") || cursor_.Peek(1).Is("{"))
      return cursor_.Expected("a name");
    ASSIGN_OR_RETURN(declaration.name, cursor_.Name());
    if (cursor_.Take("=")) {
      if (cursor_.Peek().Is("call") && cursor_.StartsLine())
        return cursor_.Expected("an expression");
      ASSIGN_OR_RETURN(declaration.value, ParseExpression(cursor_, document_.expressions));
      if (!cursor_.Peek().is_name() && !cursor_.Peek().Is("}") && !cursor_.Peek().Is(",") &&
          !cursor_.Peek().Is(";")) {
        return cursor_.Expected("the end of the declaration");
      }
    }
    return declaration;
  }

  Status Declare(BlockId block, bool in_input_section) {
    ASSIGN_OR_RETURN(Declaration declaration, ParseDeclaration());
    declaration.in_input_section = in_input_section;
    definition_.blocks[block].declarations.push_back(declaration);
    return OkStatus();
  }

  Status ParseCall(BlockId block) {
    Call call{.line = cursor_.Next().line};
    do {
      ASSIGN_OR_RETURN(call.name, cursor_.Name());
      call.target.push_back(call.name);
    } while (cursor_.Take("."));
    // From here on, a fault no longer loses the call.
    Call& added = definition_.blocks[block].calls.emplace_back(std::move(call));
    if (cursor_.Take("as")) {
      ASSIGN_OR_RETURN(added.name, cursor_.Name());
    }
    while (cursor_.Take("after")) {
      RETURN_IF_ERROR(cursor_.Name().status());
    }
    if (cursor_.Peek().Is("{")) cursor_.Skip();
    return OkStatus();
  }

  // Parses the braces at the cursor as the contents of `block`.
  StatusOr<BlockId> ParseBlock(BlockId parent, Block block) {
    const auto id = static_cast<BlockId>(definition_.blocks.size());
    block.parent = parent;
    block.loops = definition_.blocks[parent].loops + (block.kind == Block::Kind::kScatter ? 1 : 0);
    definition_.blocks[parent].blocks.push_back(id);
    definition_.blocks.push_back(std::move(block));
    RETURN_IF_ERROR(Braces([&] { return Statement(id); }));
    return id;
  }

  ExpressionId Unknown(size_t start) {
    document_.expressions.push_back(
        {.text = cursor_.TextSince(start), .line = cursor_.LineOf(start)});
    return static_cast<ExpressionId>(document_.expressions.size() - 1);
  }

  // Parses `(condition)` or `(item in collection)`. If that is malformed its value is unknown, and
  // the calls in the block are still indexed.
  Status Header(Block& block) {
    const size_t start = cursor_.position();
    const auto parse = [&]() -> Status {
      RETURN_IF_ERROR(cursor_.Expect("("));
      if (block.kind == Block::Kind::kScatter) {
        ASSIGN_OR_RETURN(block.item, cursor_.Name());
        RETURN_IF_ERROR(cursor_.Expect("in"));
      }
      ASSIGN_OR_RETURN(block.expression, ParseExpression(cursor_, document_.expressions));
      RETURN_IF_ERROR(cursor_.Expect(")"));
      return cursor_.Peek().Is("{") ? OkStatus() : cursor_.Expected("'{'");
    };
    const Status status = parse();
    if (status.ok()) return status;
    cursor_.MoveTo(start);
    SkipToBrace();
    block.expression = Unknown(cursor_.position() > start ? start : start - 1);
    return Tolerate(status);
  }

  void SkipToBrace() {
    while (!cursor_.Peek().Is("{") && !cursor_.Peek().Is("}") && !cursor_.Peek().Is("call"))
      cursor_.Skip();
  }

  Status ParseScatter(BlockId parent) {
    Block scatter{.kind = Block::Kind::kScatter, .line = cursor_.Next().line};
    RETURN_IF_ERROR(Header(scatter));
    return ParseBlock(parent, std::move(scatter)).status();
  }

  Status ParseConditional(BlockId parent) {
    std::optional<BlockId> previous;
    bool has_condition = false;
    do {
      Block arm{.kind = Block::Kind::kArm, .line = cursor_.Peek().line, .previous_arm = previous};
      has_condition = cursor_.Take("if");
      if (has_condition) {
        RETURN_IF_ERROR(Header(arm));
      }
      ASSIGN_OR_RETURN(previous, ParseBlock(parent, std::move(arm)));
    } while (has_condition && cursor_.Take("else"));
    return OkStatus();
  }

  // An `else` without its `if`, or the `while` that draft-2 reserves. A loop rules nothing out.
  Status ParseStrayBlock(BlockId parent) {
    document_.warnings.push_back(Message(cursor_.Expected("a statement")));
    Block loop{.kind = Block::Kind::kScatter, .line = cursor_.Next().line};
    SkipToBrace();
    return ParseBlock(parent, std::move(loop)).status();
  }

  Cursor cursor_;
  Document document_;
  Definition definition_;  // The one being parsed.
};

}  // namespace

StatusOr<Document> Parse(std::string_view path, std::string_view text) {
  ASSIGN_OR_RETURN(const std::vector<Token> tokens, Tokenize(path, text));
  return Parser(Cursor(path, tokens)).Run();
}

}  // namespace wfsearch::wdl
