#include <absl/strings/ascii.h>

#include "common/text/unicode.h"
#include "indexer/languages/nextflow/parser.h"

namespace wfsearch::nextflow {
namespace {

bool IsModifier(const Token& token) {
  return IsOneOf(token.source, {"def", "final", "static", "private", "public", "protected"});
}

bool IsTypeName(const Token& token) {
  return token.IsName() &&
         (absl::ascii_isupper(token.source[0]) ||
          IsOneOf(token.source, {"var", "void", "boolean", "int", "long", "float", "double", "char",
                                 "java", "groovy", "nextflow"}));
}

}  // namespace

std::string TextOf(const Node& node) {
  constexpr size_t kLongest = 120;
  std::string text;
  text.reserve(std::min(node.source.size(), 4 * kLongest));
  for (const char c : node.source.substr(0, 4 * kLongest)) {
    if (static_cast<unsigned char>(c) > ' ') {
      text += c;
    } else if (!text.ends_with(' ')) {
      text += ' ';
    }
  }
  return text.size() <= kLongest ? text : Shorten(text, kLongest);
}

Status Parse(const std::string& path, std::string_view text, Script& script) {
  script.path = path;
  ASSIGN_OR_RETURN(std::vector<Token> tokens, Tokenize(path, text));
  return Parser(std::move(tokens), script).Run();
}

Status Parser::Run() {
  script_.top = Make(Kind::kBlock, 0, "", Statements());
  return status_;
}

Nodes Parser::Statements(bool in_case) {
  Nodes statements;
  while (!Peek().IsCloser() && !(in_case && (Peek().Is("case") || Peek().Is("default")))) {
    if (!Accept(";")) statements.push_back(Statement());
  }
  return statements;
}

const Node* Parser::AnyStatement() {
  const size_t start = at_;
  const std::string_view word = Peek().source;
  if (Peek().IsName() && Peek(1).Is(":")) return Labelled();
  if (word == "{") return BlockOrClosure();
  if (Peek(1).Is("(")) {
    if (word == "if") return If();
    if (word == "switch") return Switch();
    if (word == "for" || word == "while") return Loop();
  }
  if (word == "do" && Peek(1).Is("{")) return Loop();
  if (word == "try") return Try();
  if (IsOneOf(word, {"return", "break", "continue"})) return Jump();
  if (word == "include" && !Peek(1).Is("=") && !Peek(1).Is(".")) return Includes();
  if (word == "assert") return Assertion();
  if (AtComponent()) return Component();
  if (word == "enum" && Peek(1).IsName()) script_.enums.emplace_back(Peek(1).source);
  // The static methods of a class in lib/ are read as the file's functions.
  if (word == "class" && Peek(2).Is("{") && script_.path.ends_with(".groovy")) {
    at_ += 2;
    return Block();
  }
  if (word == "@" || (IsOneOf(word, {"import", "class", "enum", "record"}) && Peek(1).IsName() &&
                      !Peek(1).starts_line)) {
    at_ = After(at_);
    while (!AtStatementEnd()) at_ = After(at_);
    return Make(Kind::kOther, start);
  }
  const Node* declaration = Declaration();
  return declaration != nullptr ? declaration : Command();
}

// In braces, or a single statement.
const Node* Parser::Block() {
  const size_t start = at_;
  if (!Accept("{"))
    return Make(Kind::kBlock, start, "", Accept(";") ? Nodes() : Nodes{Statement()});
  Nodes statements = Statements();
  Leave(start);
  return Make(Kind::kBlock, start, "", std::move(statements));
}

// Braces that start a statement are a block, unless they have parameters or something uses them.
const Node* Parser::BlockOrClosure() {
  const Node* node = Expression();
  const bool is_block = node->kind == Kind::kClosure && node->child(0).source.starts_with('{');
  return is_block ? node->children[1] : node;
}

const Node* Parser::If() {
  const size_t start = at_;
  Nodes parts;
  while (Accept("if")) {
    parts.push_back(Primary());
    parts.push_back(Block());
    if (Peek(1).Is("else")) Accept(";");
    if (!Accept("else")) break;
    if (Peek().Is("if")) continue;
    parts.push_back(Block());
    break;
  }
  return Make(Kind::kIf, start, "", std::move(parts));
}

const Node* Parser::Switch() {
  const size_t start = at_++;
  Nodes parts = {Primary()};
  const size_t brace = at_;
  if (!Accept("{")) return parts[0];
  while (!Peek().IsCloser()) {
    const size_t label = at_;
    Nodes values;
    if (Accept("case")) {
      values.push_back(Expression());
      while (Accept(",")) values.push_back(Expression());
    } else if (!Accept("default")) {
      Unexpected();
    }
    parts.push_back(Make(Kind::kList, label, "", std::move(values)));
    if (Accept("->")) {
      parts.push_back(Make(Kind::kBlock, label, "", {Block(), Make(Kind::kJump, label, "break")}));
      Accept(";");
    } else {
      Accept(":");
      parts.push_back(Make(Kind::kBlock, label, "", Statements(/*in_case=*/true)));
    }
  }
  Leave(brace);
  return Make(Kind::kSwitch, start, "", std::move(parts));
}

const Node* Parser::Loop() {
  const size_t start = at_++;
  const Node* body = TokenAt(start).Is("do") ? Block() : nullptr;
  if (body != nullptr) Accept("while");
  const size_t opener = at_;
  size_t variables_end = at_;
  Nodes header;
  if (Accept("(")) {
    for (size_t i = at_; TokenAt(start).Is("for") && TokenAt(i).IsName();) {
      i = AfterType(i);
      if (!TokenAt(i).Is("in") && !TokenAt(i).Is(":")) continue;
      variables_end = i;
      at_ = i + 1;
      break;
    }
    header = Statements();
    Leave(opener);
  }
  return Make(
      Kind::kLoop, start, "",
      {Parameters(opener + 1, variables_end), Make(Kind::kBlock, opener, "", std::move(header)),
       body != nullptr ? body : Block()});
}

const Node* Parser::Try() {
  const size_t start = at_++;
  if (Peek().Is("(")) Leave(at_);
  Nodes parts = {Block()};
  while (Peek().Is("catch") && Peek(1).Is("(")) {
    const size_t opener = ++at_;
    const Node* parameters = Parameters(opener + 1, TokenAt(opener).closer);
    Leave(opener);
    parts.push_back(Make(Kind::kClosure, opener, "", {parameters, Block()}));
  }
  if (Accept("finally")) parts.push_back(Block());
  return Make(Kind::kTry, start, "", std::move(parts));
}

const Node* Parser::Jump() {
  const size_t start = at_++;
  return Make(Kind::kJump, start, TokenAt(start).source,
              AtStatementEnd() || Peek().Is("else") ? Nodes() : Nodes{Expression()});
}

// `label:`, or the typed declaration `name: Type = value`.
const Node* Parser::Labelled() {
  const size_t start = at_;
  at_ += 2;
  const Token& name = TokenAt(start);
  const Token& after = TokenAt(AfterType(at_));
  // In a workflow, the sections of a process are ordinary names.
  const bool is_section =
      is_quiet_
          ? IsSection(name.source)
          : IsOneOf(name.source, {"take", "main", "emit", "publish", "onComplete", "onError"});
  const bool is_typed = !Peek().starts_line && IsTypeName(Peek()) &&
                        (after.Is("=") || after.Is("?") || (!is_section && after.starts_line));
  if (!is_typed) return Make(Kind::kLabel, start, name.source);
  Nodes parts = {Make(Kind::kName, start, name.source)};
  std::string type(Peek().source);
  at_ = std::max(at_, AfterType(at_));
  if (Accept("?")) type += '?';
  if (Accept("=")) parts.push_back(Expression());
  return Make(Kind::kDeclare, start, type, std::move(parts));
}

// A variable or a function. Null, with nothing consumed, if neither starts here.
const Node* Parser::Declaration() {
  const size_t start = at_;
  while (IsModifier(Peek())) ++at_;
  const bool has_modifier = at_ != start;
  if (const size_t name = AfterType(at_); (has_modifier || IsTypeName(Peek())) &&
                                          TokenAt(name).IsName() && !TokenAt(name).starts_line) {
    // Otherwise `TRIM reads` would declare a variable.
    const bool is_function = TokenAt(name + 1).Is("(") && TokenAt(After(name + 1)).Is("{");
    if (has_modifier || is_function || TokenAt(name + 1).Is("=")) at_ = name;
  }
  if (at_ == start) return nullptr;

  const bool is_boolean = TokenAt(at_ - 1).Is("boolean");
  const Node* target = Primary();
  if (target->kind == Kind::kName && Peek().Is("(") && !Peek().starts_line) {
    const Node* parameters = Parameters(at_ + 1, Peek().closer);
    Leave(at_);
    if (Accept("->") || Accept("throws")) at_ = AfterType(at_);
    Accept("?");
    script_.definitions.push_back(
        {Definition::Kind::kFunction, target->text, target->line, parameters, Block()});
    return Make(Kind::kOther, start);
  }
  if (Accept(":")) {
    at_ = AfterType(at_);
    Accept("?");
  }
  Nodes targets = {target};
  const Node* value = Accept("=") ? Command() : nullptr;
  if (is_boolean) {
    value = Make(Kind::kOperator, start, "as",
                 {value != nullptr ? value : Make(Kind::kName, start, "null"),
                  Make(Kind::kString, start, "boolean")});
  }
  while (Accept(",")) {
    targets.push_back(Primary());
    if (Accept("=")) value = Expression();
  }
  Nodes parts = {targets.size() == 1 ? target : Make(Kind::kList, start, "", std::move(targets))};
  if (value != nullptr) parts.push_back(value);
  return Make(Kind::kDeclare, start, "", std::move(parts));
}

// An expression, or a call without parentheses: `container 'ubuntu'`.
const Node* Parser::Command() {
  const size_t start = at_;
  const Node* head = Expression();
  script_.is_dsl1 |= head->Is(Kind::kAssign, "=") && head->child(1).text == "1" &&
                     DottedName(head->child(0)) == "nextflow.enable.dsl";
  script_.is_typed |=
      head->Is(Kind::kAssign, "=") && head->child(1).text == "true" &&
      IsOneOf(DottedName(head->child(0)), {"nextflow.enable.types", "nextflow.preview.types"});
  const bool has_arguments = (head->kind == Kind::kName || head->kind == Kind::kProperty) &&
                             !AtStatementEnd() && !Peek().Is("else") &&
                             (Peek().kind != Token::Kind::kSymbol || Peek().Is("!"));
  if (!has_arguments) return head;
  Nodes arguments = {Argument()};
  while (Accept(",")) arguments.push_back(Argument());
  return Call(start, head, std::move(arguments));
}

// assert condition : 'message'
const Node* Parser::Assertion() {
  const size_t start = at_++;
  Nodes parts = {Expression()};
  if (Accept(":") || Accept(",")) parts.push_back(Expression());
  return Make(Kind::kCall, start, "assert", std::move(parts));
}

bool Parser::AtComponent() const {
  if (Peek().Is("workflow") && Peek(1).Is("{")) return true;
  const size_t brace = Peek(2).Is("(") && Peek(3).Is(")") ? 4 : 2;
  return IsOneOf(Peek().source, {"workflow", "process"}) &&
         (Peek(1).IsName() || !Peek(1).value.empty()) && Peek(brace).Is("{");
}

// Whether the process that opens at `brace` has `... from channel` or `... into channel`.
bool Parser::WiresChannels(size_t brace) const {
  for (size_t i = brace + 2; i < TokenAt(brace).closer; i = After(i)) {
    const Token& before = TokenAt(i - 1);
    const Token& after = TokenAt(i + 1);
    if (IsOneOf(TokenAt(i).source, {"from", "into"}) && !TokenAt(i).starts_line &&
        (before.kind != Token::Kind::kSymbol || before.IsCloser()) && !after.starts_line &&
        (after.kind != Token::Kind::kSymbol || after.IsOpener()))
      return true;
  }
  return false;
}

const Node* Parser::Component() {
  const size_t start = at_++;
  const bool is_process = TokenAt(start).Is("process");
  const std::string name = Peek().Is("{") ? "" : Literal()->text;
  if (Peek().Is("(")) Leave(at_);
  script_.is_dsl1 |= is_process && WiresChannels(at_);
  const bool was_quiet = std::exchange(is_quiet_, is_process);
  const Node* body = Block();
  is_quiet_ = was_quiet;
  const Node* statement = Make(is_process ? Kind::kProcess : Kind::kOther, start, name);
  script_.definitions.push_back(
      {.kind = is_process ? Definition::Kind::kProcess : Definition::Kind::kWorkflow,
       .name = name,
       .line = TokenAt(start).line,
       .body = body,
       .statement = statement});
  return statement;
}

// include { A; B as C } from './module' addParams(...), or with one name and no braces.
const Node* Parser::Includes() {
  const size_t start = at_++;
  const size_t opener = at_;
  const bool braced = Accept("{");
  std::vector<Include> includes;
  while (!Peek().IsCloser() && (braced || (Peek().IsName() && includes.empty()))) {
    if (!Peek().IsName()) {
      at_ = After(at_);
      continue;
    }
    Include include{.name = std::string(Peek().source)};
    ++at_;
    include.alias = Accept("as") && Peek().IsName() ? TokenAt(at_++).source : include.name;
    includes.push_back(std::move(include));
  }
  if (braced) Leave(opener);
  if (!Accept("from")) Unexpected();
  Nodes parts = {Expression()};
  while ((Peek().Is("addParams") || Peek().Is("params")) && Peek(1).Is("("))
    parts.push_back(Postfix());
  const Node* statement = Make(Kind::kInclude, start, "", std::move(parts));
  for (Include& include : includes) {
    include.statement = statement;
    script_.includes.push_back(std::move(include));
  }
  return statement;
}

}  // namespace wfsearch::nextflow
