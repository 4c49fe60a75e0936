// Statements. One that is not understood becomes kUnknown, with a warning, and the rest is read.

#include <algorithm>
#include <optional>

#include "common/base/limits.h"
#include "common/base/one_of.h"
#include "common/text/unicode.h"
#include "indexer/languages/snakemake/expression_parser.h"

namespace wfsearch::snakemake {
namespace {

using enum Node::Kind;
using Tokens = std::span<const Token>;
using Cursor = ExpressionParser;

class Parser {
 public:
  Parser(const Lexed& lexed, Script& script) : lexed_(lexed), script_(script) {}

  const Node* Block(int64_t outer) {
    Cursor maker(HasDeeper(outer) ? TokensOf(lexed_.lines[next_]) : Tokens(), script_);
    if (++depth_ > limits::kNesting && HasDeeper(outer)) {
      script_.status = Invalid("{}:{}: nested deeper than the limit of {}", script_.path,
                               maker.Peek().line, limits::kNesting);
      next_ = lexed_.lines.size();
    }
    Nodes statements;
    while (HasDeeper(outer)) statements.push_back(Statement());
    --depth_;
    return maker.Make(kBlock, "", std::move(statements));
  }

 private:
  Tokens TokensOf(const Line& line) const {
    return Tokens(lexed_.tokens).subspan(line.first, line.end - line.first);
  }
  bool HasDeeper(int64_t indent) const {
    return next_ < lexed_.lines.size() && lexed_.lines[next_].indent > indent;
  }

  // Takes the next line if it goes on with the statement at `indent`, starting with `word`.
  std::optional<Cursor> Clause(uint32_t indent, std::string_view word) {
    if (next_ == lexed_.lines.size() || lexed_.lines[next_].indent != indent) return std::nullopt;
    Cursor in(TokensOf(lexed_.lines[next_]), script_);
    if (!in.Take(word)) return std::nullopt;
    ++next_;
    return in;
  }

  // Whether all of `tokens` were read. If not, it warns.
  bool Finish(Cursor& in, Tokens tokens) {
    constexpr size_t kMostWarnings = 10;
    if (!in.AtEnd()) in.Fail();
    if (in.fault() == nullptr) return true;
    const bool is_cut = in.fault()->kind == Token::Kind::kEnd;
    if (script_.warnings.size() < kMostWarnings && !tokens.empty()) {
      script_.warnings.push_back(
          fmt::format("{}:{}: {}, so what the statement does is unknown", script_.path,
                      is_cut ? tokens.back().line : in.fault()->line,
                      is_cut ? "the line ends too soon"
                             : "unexpected '" + Shorten(in.fault()->source, 40) + "'"));
    }
    return false;
  }

  // What follows a header: the rest of its line, or the lines below.
  const Node* Suite(Cursor& in, uint32_t indent) {
    in.Expect(":");
    if (in.AtEnd()) return Block(indent);
    return Simple(in.Rest(), indent);
  }

  const Node* Statement() {
    const Line& line = lexed_.lines[next_++];
    const Tokens tokens = TokensOf(line);
    Cursor in(tokens, script_);
    in.Take("async");
    if (in.Take("@")) return in.Make(kBlock);
    const Node* node = Compound(in, line.indent);
    if (node == nullptr) return Simple(tokens, line.indent);
    // An `if` whose test is not understood still has its arms.
    return Finish(in, tokens) || node->kind == kIf ? node : NotUnderstood(tokens, node);
  }

  const Node* NotUnderstood(Tokens tokens, const Node* below) {
    Cursor maker(tokens, script_);
    Nodes parts = {below->kind == kFor || below->kind == kWhile ? below->children.back() : below};
    for (const Token& token : tokens) {
      if (token.kind == Token::Kind::kName)
        parts.push_back(maker.Make(kName, std::string(token.source)));
    }
    return maker.Make(kUnknown, "", std::move(parts));
  }

  const Node* Compound(Cursor& in, uint32_t indent) {
    if (in.Take("if")) return If(in, indent);
    if (in.Take("try")) return Try(in, indent);
    if (in.Take("with")) return With(in, indent);
    if (const bool is_for = in.Take("for"); is_for || in.Take("while")) {
      Nodes parts = {is_for ? in.Targets() : in.Expression()};
      if (is_for) in.Expect("in");
      if (is_for) parts.insert(parts.begin(), in.Expressions());
      parts.push_back(Suite(in, indent));
      const Node* loop = in.Make(is_for ? kFor : kWhile, "", std::move(parts));
      std::optional<Cursor> rest = Clause(indent, "else");
      if (!rest) return loop;
      return in.Make(kBlock, "",
                     {loop, in.Make(kIf, "", {in.Make(kUnknown), Suite(*rest, indent)})});
    }
    if (const bool is_class = in.Take("class"); is_class || in.Take("def")) {
      const std::string name = in.Name();
      Nodes parts;
      if (in.Take("(")) {
        parts = is_class ? in.Arguments(")") : in.Parameters(")");
        in.Expect(")");
      }
      if (in.Take("->")) in.Expression();
      parts.insert(parts.begin(), Suite(in, indent));
      return in.Make(
          kAssign, "",
          {in.Make(is_class ? kClass : kFunction, name, std::move(parts)), in.Make(kName, name)});
    }
    const bool has_name = in.Peek(1).kind == Token::Kind::kName && in.Peek(2).Is(":");
    if (in.Peek().Is("use") && in.Peek(1).Is("rule")) return Use(in, indent);
    if (const std::string word(in.Peek().source);
        (IsOneOf(word, {"rule", "module"}) && in.Peek(1).Is(":") &&
         (word == "rule" || HasDeeper(indent))) ||
        (has_name && IsOneOf(word, {"rule", "checkpoint", "module", "subworkflow", "storage"}))) {
      in.Take(word);
      const std::string name(has_name ? in.Peek().source : "");
      if (has_name) in.Take(name);
      in.Expect(":");
      if (word == "storage") return Directive(word, in.Rest(), indent);
      const Node* block = in.Make(IsOneOf(word, {"rule", "checkpoint"}) ? kRule : kModule, name,
                                  Directives(in, indent));
      if (word != "subworkflow") return block;
      // It is as a module whose rules are all there for the asking.
      return in.Make(
          kBlock, "",
          {block, in.Make(kUse, name, {in.Make(kList), in.Make(kList), in.Make(kRule, "*")})});
    }
    if (in.Peek().Is("match") && HasDeeper(indent) && TokensOf(lexed_.lines[next_])[0].Is("case"))
      return Match(in, indent);
    return nullptr;
  }

  const Node* If(Cursor& in, uint32_t indent) {
    Nodes parts;
    const auto add_arm = [&](Cursor& header) {
      const Node* test = header.Expression();
      const Node* body = Suite(header, indent);
      parts.insert(parts.end(), {header.fault() == nullptr ? test : header.Make(kUnknown), body});
    };
    add_arm(in);
    while (std::optional<Cursor> next = Clause(indent, "elif")) {
      const Tokens tokens = TokensOf(lexed_.lines[next_ - 1]);
      add_arm(*next);
      Finish(*next, tokens);
    }
    if (std::optional<Cursor> last = Clause(indent, "else")) parts.push_back(Suite(*last, indent));
    return in.Make(kIf, "", std::move(parts));
  }

  const Node* Try(Cursor& in, uint32_t indent) {
    Nodes parts = {Suite(in, indent), in.Make(kBlock), in.Make(kBlock)};
    while (std::optional<Cursor> handler = Clause(indent, "except")) {
      handler->Take("*");
      if (!handler->Peek().Is(":")) handler->Expressions();
      if (handler->Take("as")) handler->Name();
      parts.push_back(Suite(*handler, indent));
    }
    if (std::optional<Cursor> rest = Clause(indent, "else")) parts[1] = Suite(*rest, indent);
    if (std::optional<Cursor> last = Clause(indent, "finally")) parts[2] = Suite(*last, indent);
    return in.Make(kTry, "", std::move(parts));
  }

  const Node* With(Cursor& in, uint32_t indent) {
    Nodes parts;
    bool suppresses = false;
    size_t colon = 0;
    while (in.Peek(colon + 1).kind != Token::Kind::kEnd) ++colon;
    const bool is_bracketed = colon > 2 && in.Peek(colon - 1).Is(")") && in.Take("(");
    do {
      if (in.Peek().Is(")")) break;
      const Node* value = in.Expression();
      suppresses |= value->kind == kCall && value->child(0).text == "suppress";
      parts.push_back(in.Take("as") ? in.Make(kAssign, "", {value, in.Make(kName, in.Name())})
                                    : value);
    } while (in.Take(","));
    if (is_bracketed) in.Expect(")");
    const Node* body = Suite(in, indent);
    const Node* nothing = in.Make(kBlock);
    parts.push_back(suppresses ? in.Make(kTry, "", {body, nothing, nothing, nothing}) : body);
    return in.Make(kBlock, "", std::move(parts));
  }

  // Only constants and `_` are understood as patterns.
  const Node* Match(Cursor& in, uint32_t indent) {
    in.Take("match");
    const Node* subject = in.Make(kName, "the subject of match");
    const Node* start = in.Make(kAssign, "", {in.Expressions(), subject});
    in.Expect(":");
    const uint32_t inner = lexed_.lines[next_].indent;
    Nodes arms;
    while (std::optional<Cursor> arm = HasDeeper(indent) ? Clause(inner, "case") : std::nullopt) {
      Nodes values;
      bool is_known = true;
      for (; !arm->AtEnd() && !arm->Peek().Is(":"); arm->Take(arm->Peek().source)) {
        const Token& token = arm->Peek();
        if (token.kind == Token::Kind::kText) break;
        is_known &= token.Is("_") && arm->Peek(1).Is(":");
      }
      if (is_known && !arm->Peek().Is(":")) {
        ForEachNode(*arm->Expression(), [&](const Node& node) {
          if (node.kind == kText) values.push_back(&node);
          is_known &= node.kind == kText || node.Is(kOperator, "|");
        });
      }
      is_known &= arm->Peek().Is(":");
      if (!is_known) arm->Rest();
      arms.push_back(!is_known ? in.Make(kUnknown)
                     : values.empty()
                         ? in.Make(kName, "True")
                         : in.Make(kOperator, "in", {subject, in.Make(kList, "", values)}));
      arms.push_back(Suite(*arm, inner));
    }
    return in.Make(kBlock, "", {start, in.Make(kIf, "", std::move(arms))});
  }

  const Node* Use(Cursor& in, uint32_t indent) {
    const auto names = [&] {
      Nodes all;
      do {
        if (!in.Take("*")) all.push_back(in.Make(kName, in.Name()));
      } while (in.Take(","));
      return in.Make(kList, "", std::move(all));
    };
    in.Expect("use");
    in.Expect("rule");
    const Node* rules = names();
    const std::string module = in.Take("from") ? in.Name() : "";
    const Node* excluded = in.Make(kList);
    std::string name;
    for (int part = 0; part < 2; ++part) {
      if (in.Take("exclude")) excluded = names();
      for (const bool renames = in.Take("as");
           renames && !in.AtEnd() && !IsOneOf(in.Peek().source, {"with", "exclude", ":"});) {
        name += in.Peek().source;
        if (!in.Take(in.Peek().source)) in.Fail();
      }
    }
    Nodes directives;
    if (in.Take("with")) {
      in.Expect(":");
      directives = Directives(in, indent);
    }
    return in.Make(kUse, module, {rules, excluded, in.Make(kRule, name, std::move(directives))});
  }

  // The body of a rule or a module.
  Nodes Directives(Cursor& header, uint32_t indent) {
    Nodes directives;
    const auto add = [&](Tokens tokens, uint32_t its_indent) {
      Cursor in(tokens, script_);
      if (tokens[0].kind == Token::Kind::kName && in.Peek(1).Is(":")) {
        directives.push_back(
            Directive(std::string(tokens[0].source), tokens.subspan(2), its_indent));
      } else if (tokens[0].kind == Token::Kind::kText) {
        directives.push_back(in.Expression());
      } else {
        Finish(in, tokens);
      }
    };
    if (!header.AtEnd()) add(header.Rest(), indent);
    while (HasDeeper(indent)) {
      const Line& line = lexed_.lines[next_++];
      add(TokensOf(line), line.indent);
    }
    return directives;
  }

  // `rest` follows its colon.
  const Node* Directive(const std::string& name, Tokens rest, uint32_t indent) {
    Cursor maker({rest.data() - 1, 1}, script_);
    if (IsOneOf(name, {"run", "onstart", "onsuccess", "onerror"})) {
      const Node* first = rest.empty() ? maker.Make(kBlock) : Simple(rest, indent);
      return maker.Make(kDirective, name, {maker.Make(kBlock, "", {first, Block(indent)})});
    }
    size_t count = rest.size();
    for (; HasDeeper(indent); ++next_) count += TokensOf(lexed_.lines[next_]).size();
    const Tokens tokens(rest.data(), count);
    if (IsOneOf(name, {"ruleorder", "localrules"})) return maker.Make(kDirective, name);
    Cursor in(tokens, script_);
    Nodes arguments = in.Arguments(")");
    if (!Finish(in, tokens)) arguments = {in.Make(kUnknown)};
    return maker.Make(kDirective, name, std::move(arguments));
  }

  // Statements on one line, or a directive.
  const Node* Simple(Tokens tokens, uint32_t indent) {
    Cursor in(tokens, script_);
    if (tokens[0].kind == Token::Kind::kName && in.Peek(1).Is(":") &&
        !IsReserved(tokens[0].source)) {
      const auto equals = std::ranges::find_if(
          tokens, [](const Token& token) { return token.Is("=") || token.Is("("); });
      const bool is_annotated = equals != tokens.end() && equals->Is("=") && !HasDeeper(indent) &&
                                !IsOneOf(tokens[0].source, {"wildcard_constraints", "scattergather",
                                                            "resource_scopes", "pathvars"});
      if (!is_annotated) return Directive(std::string(tokens[0].source), tokens.subspan(2), indent);
    }
    Nodes statements = {Small(in)};
    while (in.Take(";") && !in.AtEnd()) statements.push_back(Small(in));
    if (!Finish(in, tokens)) return NotUnderstood(tokens, Block(indent));
    return statements.size() == 1 ? statements[0] : in.Make(kBlock, "", std::move(statements));
  }

  const Node* Small(Cursor& in) {
    const std::string word(in.Peek().source);
    const auto has_more = [&] { return !in.AtEnd() && !in.Peek().Is(";"); };
    if (in.Take("pass")) return in.Make(kBlock);
    if (in.Take("break") || in.Take("continue")) return in.Make(kJump, word);
    if (in.Take("return"))
      return in.Make(kReturn, "", {has_more() ? in.Expressions() : in.Make(kName, "None")});
    if (in.Take("del")) return in.Make(kDelete, "", {in.Targets()});
    if (in.Take("import") || in.Take("from")) return Import(in, word == "from");
    if (in.Take("raise")) {
      const Nodes error = has_more() ? Nodes{in.Expression()} : Nodes();
      if (in.Take("from")) in.Expression();
      return in.Make(kRaise, "", error);
    }
    if (in.Take("assert")) {
      const Node* test = in.Expression();
      const Nodes message = in.Take(",") ? Nodes{in.Expression()} : Nodes();
      return in.Make(kIf, "", {in.Make(kOperator, "not", {test}), in.Make(kRaise, "", message)});
    }
    if (in.Take("global") || in.Take("nonlocal")) {
      Nodes names = {in.Make(kName, in.Name())};
      while (in.Take(",")) names.push_back(in.Make(kName, in.Name()));
      return in.Make(kGlobal, word, std::move(names));
    }
    Nodes parts = {in.Expressions()};
    if (in.Take(":")) in.Expression();
    if (const Token& sign = in.Peek();
        sign.kind == Token::Kind::kSign && sign.source.size() > 1 && sign.source.ends_with('=')) {
      in.Take(sign.source);
      return in.Make(kUpdate, std::string(sign.source.substr(0, sign.source.size() - 1)),
                     {parts[0], in.Expressions()});
    }
    while (in.Take("=")) parts.push_back(in.Expressions());
    std::ranges::rotate(parts, parts.end() - 1);
    return parts.size() == 1 ? parts[0] : in.Make(kAssign, "", std::move(parts));
  }

  const Node* Import(Cursor& in, bool has_from) {
    const auto dotted = [&] {
      while (in.Take(".") || in.Take("...")) continue;
      std::string name = in.Peek().Is("import") ? "" : in.Name();
      while (in.Take(".")) name += "." + in.Name();
      return name;
    };
    const std::string module = has_from ? dotted() + "." : "";
    if (has_from) in.Expect("import");
    if (in.Take("*")) return in.Make(kImported, module + "*");
    const bool is_bracketed = in.Take("(");
    Nodes bindings;
    do {
      if (in.Peek().Is(")")) break;
      std::string name = dotted();
      const bool renames = in.Take("as");
      if (!renames) name = name.substr(0, name.find('.'));
      const Node* target = in.Make(kName, renames ? in.Name() : name);
      bindings.push_back(in.Make(kAssign, "", {in.Make(kImported, module + name), target}));
    } while (in.Take(","));
    if (is_bracketed) in.Expect(")");
    return in.Make(kBlock, "", std::move(bindings));
  }

  const Lexed& lexed_;
  Script& script_;
  size_t next_ = 0;  // Line.
  size_t depth_ = 0;
};

}  // namespace

void Parse(const std::string& path, std::string_view text, Script& script) {
  script.path = path;
  const StatusOr<Lexed> lexed = Lex(path, text);
  script.status = lexed.status();
  if (!lexed.ok()) return;
  const Node* top = Parser(*lexed, script).Block(-1);
  if (script.status.ok()) script.top = top;
}

}  // namespace wfsearch::snakemake
