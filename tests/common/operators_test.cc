#include <gtest/gtest.h>

#include "common/steps/show.h"

namespace wfsearch::flow {
namespace {

using enum Operator;

class Operators : public testing::Test {
 protected:
  Term Text(const char* text) { return terms_.Text(text); }
  Term Number(double number) { return terms_.Number(number); }
  // "?" if it is not computed.
  std::string Result(Operator op, std::vector<Term> operands) {
    const Term result = terms_.Pure(op, std::move(operands));
    return result->constant ? Show(result, Dialect::kMethods) : "?";
  }

  Terms terms_;
  const Term null_ = terms_.Null();
  const Term letters_ = terms_.List({Text("a"), Text("b")});
};

TEST_F(Operators, NothingIsConvertedSilently) {
  EXPECT_EQ(Result(kEqual, {Number(1), Text("1")}), "false");
  EXPECT_EQ(Result(kEqual, {terms_.Absent(), null_}), "false");
  EXPECT_EQ(Result(kLess, {Number(1), Text("2")}), "?");
  EXPECT_EQ(Result(kAdd, {Text("1"), Number(1)}), "?");
  EXPECT_EQ(Result(kTruthy, {terms_.List({})}), "false");
  EXPECT_EQ(Result(kTruthyScalar, {terms_.List({})}), "true");
  EXPECT_EQ(Result(kTruthy, {Text("false")}), "true");
}

TEST_F(Operators, WhatLanguagesDisagreeOnIsLeftOpen) {
  EXPECT_EQ(Result(kText, {Number(31)}), "'31'");
  EXPECT_EQ(Result(kText, {Number(0.5)}), "?");
  EXPECT_EQ(Result(kAdd, {Number(0.1), Number(0.2)}), "?");
  EXPECT_EQ(Result(kLength, {Text("é")}), "?");
  EXPECT_EQ(Result(kIndex, {letters_, Number(-1)}), "?");
  EXPECT_EQ(Result(kMatches, {Text("ab"), Text("(?!b).*")}), "?");
}

TEST_F(Operators, TextsAndListsAreComputed) {
  EXPECT_EQ(terms_.Pure(kSplit, {Text("a,b"), Text(",")}), letters_);
  EXPECT_EQ(terms_.Pure(kTokenize, {Text(",a, b"), Text(", ")}), letters_);
  EXPECT_EQ(Result(kContains, {letters_, Text("ab")}), "false");
  EXPECT_EQ(Result(kContains, {Text("cab"), Text("ab")}), "true");
  EXPECT_EQ(Result(kContains, {terms_.Pure(kSplit, {null_, Text(",")}), Text("a")}), "false");
  EXPECT_EQ(Result(kMatches, {Text("bwa-mem"), Text("bwa")}), "false");
  EXPECT_EQ(Result(kFinds, {Text("bwa-mem"), Text("bwa")}), "true");
  EXPECT_EQ(Result(kCollect, {letters_, terms_.Pure(kUpper, {terms_.Element()})}), "['A', 'B']");
  EXPECT_EQ(Result(kFilter, {letters_, terms_.Equal(terms_.Element(), Text("b"))}), "['b']");
  EXPECT_EQ(Result(kIndex, {terms_.Map({Text("a"), Number(1)}), Text("b")}), "null");
}

TEST_F(Operators, TermsStaySmallEnoughToWalkAndToShow) {
  Term text = Text("ab");
  Term sum = terms_.Param("x");
  for (int i = 0; i < 5000; ++i) {
    text = terms_.Pure(kAdd, {text, text});
    sum = terms_.Pure(kAdd, {sum, sum});
  }
  EXPECT_LE(text->height, Terms::kTallest);
  EXPECT_LT(Show(sum, Dialect::kMethods).size(), 1000);
}

}  // namespace
}  // namespace wfsearch::flow
