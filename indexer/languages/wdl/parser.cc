#include "indexer/languages/wdl/parser.h"

#include "indexer/languages/wdl/cursor.h"
#include "indexer/languages/wdl/declaration_parser.h"
#include "indexer/languages/wdl/expression_parser.h"
#include "indexer/languages/wdl/meta_parser.h"
#include "indexer/sources/source_tree.h"

namespace wfsearch::wdl {
namespace {

std::vector<std::string_view> CommandPieces(const Token& command) {
  const size_t bracket = command.text.starts_with('{') ? 1 : 3;
  std::string_view rest = command.text.substr(bracket, command.text.size() - 2 * bracket);
  std::vector<std::string_view> pieces;
  for (const Placeholder& placeholder : command.placeholders) {
    const auto start = static_cast<size_t>(placeholder.text.data() - rest.data());
    pieces.push_back(rest.substr(0, start - 2));
    pieces.push_back(placeholder.text);
    rest.remove_prefix(start + placeholder.text.size() + 1);
  }
  pieces.push_back(rest);
  return pieces;
}

class Parser {
 public:
  explicit Parser(const Cursor& cursor) : cursor_(cursor) {}

  StatusOr<Document> Run() {
    if (cursor_.Take("version")) {
      if (cursor_.AtEnd()) return cursor_.Expected("a version");
      const Token& number = cursor_.Next();
      const bool is_early = number.Is("1.0") || number.Is("1.1") || number.Is("draft");
      document_.version = is_early ? Version::kBefore12 : Version::kSince12;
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
    if (document_.version != Version::kDraft2) return stray;
    const StatusOr<Declaration> declaration = ParseDeclaration(cursor_, document_);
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
    TypeDefinition type{.is_enum = cursor_.Next().Is("enum")};
    ASSIGN_OR_RETURN(type.name, cursor_.Name());
    TypeName values;
    if (cursor_.Take("[")) {
      ASSIGN_OR_RETURN(values, ParseType(cursor_));
      RETURN_IF_ERROR(cursor_.Expect("]"));
    }
    const size_t warnings = document_.warnings.size();
    RETURN_IF_ERROR(Braces([&]() -> Status {
      if (cursor_.Peek(1).Is("{")) {  // Its own `meta`.
        cursor_.Next();
        cursor_.Skip();
        return OkStatus();
      }
      ASSIGN_OR_RETURN(Declaration member,
                       type.is_enum ? ParseChoice(values) : ParseDeclaration(cursor_, document_));
      type.members.push_back(std::move(member));
      return OkStatus();
    }));
    // Without its definition a type says nothing, whereas a lost choice would seem impossible.
    constexpr size_t kMostMembers = 1000;
    if (document_.warnings.size() == warnings && type.members.size() <= kMostMembers)
      document_.types.push_back(std::move(type));
    return OkStatus();
  }

  StatusOr<Declaration> ParseChoice(const TypeName& values) {
    Declaration choice{.type = {values.word}};
    ASSIGN_OR_RETURN(choice.name, cursor_.Name());
    if (cursor_.Take("=")) {
      ASSIGN_OR_RETURN(choice.value, ParseExpression(cursor_, document_));
    }
    return choice;
  }

  Status ParseDefinition(std::vector<Definition>& definitions) {
    definition_ = {.line = cursor_.Peek().line};
    definition_.is_task = cursor_.Next().Is("task");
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
      definition_.has_command = true;
      definition_.command = CommandPieces(cursor_.Peek(1));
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
    if (cursor_.Take("output")) {
      const BlockId outputs = AddBlock(0, {.kind = Block::Kind::kOutputs, .line = name.line});
      return Braces([&] { return Output(outputs); });
    }
    if (cursor_.Take("runtime") || cursor_.Take("requirements"))
      return Braces([&] { return Requirement(); });
    if (cursor_.Take("meta") || cursor_.Take("parameter_meta")) {
      ParseMeta(cursor_, name.Is("parameter_meta"), definition_);
    } else if (cursor_.Take("hints")) {
      Definition hints;
      ParseMeta(cursor_, false, hints);
      definition_.allows_nested_inputs &= hints.allows_nested_inputs;
    } else {
      return cursor_.Expected("a section");
    }
    return OkStatus();
  }

  // Draft-2 may just name a call's outputs, as `call.name`, `call.*` or `call`.
  Status Output(BlockId outputs) {
    const Token& second = cursor_.Peek(1);
    const bool declares = second.Is("[") || second.Is("?") || cursor_.Peek(2).Is("=");
    if (declares || !cursor_.Peek().is_name()) return Declare(outputs, /*in_input_section=*/false);
    cursor_.Next();
    while (cursor_.Take(".") && !cursor_.Take("*")) {
      RETURN_IF_ERROR(cursor_.Name().status());
    }
    return OkStatus();
  }

  Status Requirement() {
    ASSIGN_OR_RETURN(const std::string_view key, cursor_.Name());
    RETURN_IF_ERROR(cursor_.Expect(":"));
    ASSIGN_OR_RETURN(const ExpressionId value, ParseExpression(cursor_, document_));
    if (key == "docker" || key == "container") definition_.images.push_back(value);
    return OkStatus();
  }

  Status Declare(BlockId block, bool in_input_section) {
    ASSIGN_OR_RETURN(Declaration declaration, ParseDeclaration(cursor_, document_));
    declaration.in_input_section = in_input_section;
    definition_.blocks[block].declarations.push_back(std::move(declaration));
    return OkStatus();
  }

  Status ParseCall(BlockId block) {
    Call call{.line = cursor_.Next().line, .number = definition_.calls++};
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
    if (!cursor_.Peek().Is("{")) return OkStatus();
    return Braces([&] { return CallInput(added); });
  }

  // `name = value`, or since 1.1 `name` alone.
  Status CallInput(Call& call) {
    if (cursor_.Peek(1).Is(":") && cursor_.Take("input")) return cursor_.Expect(":");
    const size_t start = cursor_.position();
    do {
      RETURN_IF_ERROR(cursor_.Name().status());
    } while (cursor_.Take("."));
    Call::Input input{.name = cursor_.TextSince(start)};
    if (cursor_.Take("=")) {
      ASSIGN_OR_RETURN(input.value, ParseExpression(cursor_, document_));
    } else {
      input.value = Leaf(Expression::Kind::kName, start);
    }
    if (!cursor_.Peek().is_name() && !cursor_.Peek().Is(",") && !cursor_.Peek().Is("}"))
      return cursor_.Expected("',' or '}'");
    call.inputs.push_back(input);
    return OkStatus();
  }

  BlockId AddBlock(BlockId parent, Block block) {
    const auto id = static_cast<BlockId>(definition_.blocks.size());
    block.parent = parent;
    block.loops = definition_.blocks[parent].loops + (block.kind == Block::Kind::kScatter ? 1 : 0);
    definition_.blocks[parent].blocks.push_back(id);
    definition_.blocks.push_back(std::move(block));
    return id;
  }

  // Parses the braces at the cursor as the contents of `block`.
  StatusOr<BlockId> ParseBlock(BlockId parent, Block block) {
    const BlockId id = AddBlock(parent, std::move(block));
    RETURN_IF_ERROR(Braces([&] { return Statement(id); }));
    return id;
  }

  ExpressionId Leaf(Expression::Kind kind, size_t start) {
    const std::string_view text = cursor_.TextSince(start);
    document_.expressions.push_back({kind, std::string(text), {}, text, cursor_.LineOf(start)});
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
      ASSIGN_OR_RETURN(block.expression, ParseExpression(cursor_, document_));
      RETURN_IF_ERROR(cursor_.Expect(")"));
      return cursor_.Peek().Is("{") ? OkStatus() : cursor_.Expected("'{'");
    };
    const Status status = parse();
    if (status.ok()) return status;
    cursor_.MoveTo(start);
    SkipToBrace();
    block.expression =
        Leaf(Expression::Kind::kUnknown, cursor_.position() > start ? start : start - 1);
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

StatusOr<Document> ParseWith(std::string_view path, std::string_view text, CommandBraces braces) {
  ASSIGN_OR_RETURN(const std::vector<Token> tokens, Tokenize(path, text, braces));
  return Parser(Cursor(path, tokens)).Run();
}

}  // namespace

StatusOr<Document> Parse(std::string_view path, std::string_view text) {
  StatusOr<Document> strict = ParseWith(path, text, CommandBraces::kFirstEnds);
  if (strict.ok() && strict->warnings.empty()) return strict;
  StatusOr<Document> lenient = ParseWith(path, text, CommandBraces::kMayPair);
  const bool is_worse =
      strict.ok() && (!lenient.ok() || lenient->warnings.size() > strict->warnings.size());
  return is_worse ? std::move(strict) : std::move(lenient);
}

}  // namespace wfsearch::wdl
