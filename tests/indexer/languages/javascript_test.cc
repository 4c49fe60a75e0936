#include <fmt/core.h>

#include "common/steps/show.h"
#include "indexer/languages/javascript/translator.h"
#include "tests/support/test_index.h"

namespace wfsearch {
namespace {

// The term for a field that has no inputs, as it is shown.
std::string Shown(const std::string& field) {
  flow::Terms terms;
  javascript::Operations operations(terms, 0, terms.Null());
  javascript::Budget budget(field.size());
  javascript::Library library;
  library.Add("var n = 1; function twice(x) { return x + x }");
  const javascript::Scope scope{.input = [](const std::string&) { return std::nullopt; },
                                .library = &library};
  const flow::Term term = Must(Translate(field, scope, operations, budget)).term;
  return term->constant ? flow::Show(term, flow::Dialect::kMethods) : "?";
}

// Whether two conditions on one input can hold in one run. Each must be able to hold alone.
bool BothHold(const std::string& type, const std::string& a, const std::string& b) {
  const auto step = [](const std::string& name, const std::string& when) {
    return fmt::format(
        "  {0}:\n    run: {0}.cwl\n    in: [{{id: x, source: i}}]\n    when: |\n      {1}\n", name,
        when);
  };
  TestIndex index(Texts{{"w.cwl", fmt::format("class: Workflow\ninputs: {{i: '{}'}}\nsteps:\n{}{}",
                                              type, step("a", a), step("b", b))}});
  EXPECT_TRUE(index.Matches("w.cwl", "tool=a")) << a;
  EXPECT_TRUE(index.Matches("w.cwl", "tool=b")) << b;
  return index.Matches("w.cwl", "tool=a tool=b");
}

TEST(JavaScript, ComputesWhatIsKnown) {
  for (const std::string expression : {"null == undefined",
                                       "null !== undefined",
                                       "null >= 0",
                                       "null != 0",
                                       "!(undefined < 1)",
                                       "1 == true",
                                       "'1' == 1",
                                       "'1' !== 1",
                                       "'10' < '9'",
                                       "[] !== []",
                                       "!!{} && !![]",
                                       "0x10 === 16",
                                       "1 + '1' === '11'",
                                       "2 * -3 + 1 === -5",
                                       "(0 ?? 1) === 0",
                                       "(0 || 1) === 1",
                                       "typeof null === 'object'",
                                       "'a,b'.split(',').includes('b')",
                                       "!~['a'].indexOf('b')",
                                       "/^A.c$/i.test('abc')",
                                       "'x.gz'.match(/bz$/) === null",
                                       "({a: 1}).b === undefined",
                                       "({a: 1})['a'] === 1",
                                       "[1, 2].filter(n => n > 1).length === 1",
                                       "twice(2) === 4",
                                       "Math.min(2, Math.max(1, 3)) === 2",
                                       "[1, 0].some(Boolean)",
                                       "' A '.trim().toLowerCase() === 'a'",
                                       "'a' in {a: undefined}",
                                       "(function(a, b) { return b })(1) === undefined"})
    EXPECT_EQ(Shown("$(" + expression + ")"), "true") << expression;
}

TEST(JavaScript, FollowsStatements) {
  EXPECT_EQ(Shown("${ var a = 1; if (a) { a += 2 } else a = 0\n return a; /* } */ }"), "3");
  EXPECT_EQ(Shown("${ let a = 1; { let a = 2; } return f(); function f() { return a } }"), "1");
  EXPECT_EQ(Shown("${ var a = ''; switch (2) { case 1: a += 'x'; case 2: a += 'y';"
                  " default: { a += 'z'; break } case 3: a = '' } return a }"),
            "'yz'");
  EXPECT_EQ(Shown("${ return\n 1 }"), "null");
  EXPECT_EQ(Shown("${ return\u00a01 }"), "1");
  EXPECT_EQ(Shown("${ if (inputs.x) throw new Error('no'); return 1 }"), "1");
}

TEST(JavaScript, Interpolates) {
  EXPECT_EQ(Shown("a$('b')-${ return true }$"), "'ab-true$'");
  EXPECT_EQ(Shown(" $(1)\n"), "1");
  EXPECT_EQ(Shown("plain $ \\ text"), "'plain $ \\ text'");
  EXPECT_EQ(Shown("\\$(1)"), "?");
}

TEST(JavaScript, WhatMayHaveChangedIsUnknown) {
  for (const std::string body :
       {"var a = 1; for (;;) a = 2; return a", "var a = [1]; a.pop(); return a.length",
        "var a = {b: 1}; a.b = 2; return a.b", "var a = 1; a++; return a",
        "var a = 1; (function() { a = 2 })(); return a", "var a = [1]; return [a, a.pop()][0][0]",
        "var a = 1; other(function() { a = 2 }); return a", "try { return 1 } finally { return 2 }",
        "function f() { return f() + f() } return f()", "return `1`", "return 1 1"})
    EXPECT_EQ(Shown("${" + body + "}"), "?") << body;
  EXPECT_FALSE(BothHold("boolean", "$(inputs.x && helper())", "$(!inputs.x)"));
  EXPECT_FALSE(
      BothHold("boolean", "${ if (!inputs.x) return false; while (1) {} }", "$(!inputs.x)"));
  EXPECT_TRUE(BothHold("boolean", "$(helper() && inputs.x)", "$(!inputs.x)"));
  EXPECT_TRUE(BothHold("boolean", "$(Math.random() < 0.5)", "$(!(Math.random() < 0.5))"));
  EXPECT_TRUE(BothHold("int[]", "$(inputs.x.pop() && inputs.x.length)", "$(!inputs.x.length)"));
}

TEST(JavaScript, EqualityConvertsOnlyWhereTypesMayDiffer) {
  EXPECT_FALSE(BothHold("string", "$(inputs.x == '1')", "$('1.0' === inputs.x)"));
  EXPECT_FALSE(BothHold("Any", "$(inputs.x == 'dna')", "$(inputs.x == \"rna\")"));
  EXPECT_FALSE(BothHold("boolean?", "$(inputs.x == undefined)", "$(inputs.x !== null)"));
  EXPECT_FALSE(BothHold("boolean", "$(inputs.x == false)", "$(inputs.x)"));
  EXPECT_TRUE(BothHold("Any", "$(inputs.x == 'dna')", "$(inputs.x !== 'dna')"));
  EXPECT_TRUE(BothHold("Any", "$(inputs.x == '1')", "$(inputs.x == '1.0')"));
  EXPECT_TRUE(BothHold("Any", "$(inputs.x == 0)", "$(inputs.x == '')"));
  EXPECT_TRUE(BothHold("Any", "$(inputs.x === 1)", "$(inputs.x !== '1')"));
  EXPECT_TRUE(BothHold("Any", "$(inputs.x != false)", "$(inputs.x != true)"));
  EXPECT_TRUE(BothHold("boolean?", "$(inputs.x != false)", "$(inputs.x != true)"));
  EXPECT_TRUE(BothHold("Any", "$(inputs.x.f !== null)", "$(inputs.x.f == null)"));
}

TEST(JavaScript, OrderTakesNullForZeroAndAllowsForNaN) {
  EXPECT_FALSE(BothHold("int?", "$(inputs.x < 0)", "$(inputs.x === null)"));
  EXPECT_TRUE(BothHold("int?", "$(inputs.x >= 0)", "$(inputs.x === null)"));
  EXPECT_FALSE(BothHold("float", "$(!(inputs.x > 2))", "$(!(inputs.x <= 2))"));
  EXPECT_TRUE(BothHold("string", "$(!(inputs.x > 2))", "$(!(inputs.x <= 2))"));
  EXPECT_FALSE(BothHold("Any", "$(inputs.x.n > 2)", "$(inputs.x.n == 1)"));
  EXPECT_FALSE(BothHold("File[]", "$(inputs.x.length)", "$(inputs.x.length < 1)"));
}

TEST(JavaScript, AnExpressionThatIsNotComputedEqualsItself) {
  EXPECT_FALSE(BothHold("File", "$(inputs.x.basename.search(/[/)]$/) != -1)",
                        "$(!/[/)]$/.test(inputs.x.basename))"));
  EXPECT_FALSE(BothHold("boolean[]", "$(inputs.x.some(function(e) { return e }))",
                        "$(inputs.x.every(f => !f))"));
  EXPECT_FALSE(BothHold("Any", "$(inputs.x.a == inputs.x.b)", "$(inputs.x.b != inputs.x.a)"));
  EXPECT_FALSE(BothHold("int", "$(inputs.x % 2 == 0)", "$(inputs.x % 2 == 1)"));
}

}  // namespace
}  // namespace wfsearch
