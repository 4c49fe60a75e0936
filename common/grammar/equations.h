// The equations of one recursive symbol class, solved by Newton's method (Etessami, Stewart and
// Yannakakis, arXiv 1201.2374).
//
// Each unknown is a weighted sum of others or a product of two, plus a constant. For
// S -> S S [p] | 'a' [q], the chance that S ends is x = p y + q with y = x x. Because the system is
// quadratic, the residual after a Newton step d is exactly the products d d. So each step is found
// from the one before by sums and products alone, and tiny results keep all their digits.
//
// A step solves (I - J) d = r by sparse LU. Unknowns come in depth-first post-order, where only the
// edges that close a cycle cause fill, and I - J is an M-matrix, so no pivoting is needed.

#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <span>
#include <type_traits>
#include <vector>

#include "common/base/budget.h"
#include "common/grammar/scaled.h"

namespace wfsearch {

template <typename Number>
class Equations {
 public:
  struct Term {
    uint32_t unknown;
    Number weight;
  };
  struct Product {
    uint32_t unknown;
    uint32_t left;
    uint32_t right;
  };
  using Values = std::vector<Number>;

  explicit Equations(Budget& budget) : budget_(budget) {}

  // Names the unknown that the n-th AddVariable makes, before or after that call.
  static uint32_t Variable(uint32_t n) { return kForward | n; }

  uint32_t AddConstant() { return EndRow(); }
  uint32_t AddProduct(uint32_t left, uint32_t right) {
    products_.push_back({size(), static_cast<uint32_t>(terms_.size()), 0});
    terms_.insert(terms_.end(), {{left, 0}, {right, 0}});
    return EndRow();
  }
  void AddVariable(std::span<const Term> sum) {
    terms_.insert(terms_.end(), sum.begin(), sum.end());
    variables_.push_back(EndRow());
  }

  // Call once, after the last Add.
  void Finish() {
    for (Term& term : terms_) {
      if (term.unknown & kForward) term.unknown = variables_[term.unknown & ~kForward];
    }
    for (Product& product : products_)
      product = {product.unknown, terms_[product.left].unknown, terms_[product.left + 1].unknown};
    FindFill();
    work_.resize(size());
    inverse_pivots_.resize(size());
  }

  uint32_t size() const { return static_cast<uint32_t>(first_term_.size() - 1); }
  const std::vector<uint32_t>& variables() const { return variables_; }
  const std::vector<Product>& products() const { return products_; }
  // The least pivot so far, or 0 if a solution was not reached. Errors grow as its inverse.
  double least_pivot() const { return least_pivot_; }

  // The least solution, where a product is (base + left)(base + right) - base base.
  Values Least(Values constants, const Values& base) {
    Values x(size());
    Values& step = constants;
    for (int round = 0; round < kMostRounds; ++round) {
      if (!Factor([&](uint32_t other) { return base[other] + x[other]; })) break;
      Solve(step);
      bool settled = true;
      for (uint32_t i = 0; i < size(); ++i) settled &= !(step[i] > (x[i] += step[i]) * kTolerance);
      Values residual(size());
      bool linear = true;
      for (const Product& p : products_)
        linear &= !((residual[p.unknown] = step[p.left] * step[p.right]) > 0);
      if (settled || linear) return x;
      step = std::move(residual);
    }
    least_pivot_ = 0;
    return x;
  }

  // The solution where a product is "left or right": left + right - left right. Newton's method
  // comes down to it from `y`. Put this way, a critical class has a simple root.
  Values Either(const Values& constants, Values y) {
    for (int round = 0; round < kMostRounds; ++round) {
      if (!Factor([&](uint32_t other) { return y[other] > 1 ? Number(0) : 1 - y[other]; })) break;
      Values next = constants;
      for (const Product& p : products_) next[p.unknown] += y[p.left] * y[p.right];
      Solve(next);
      const Number tolerance = std::max(kTolerance, 100 * kEpsilon / least_pivot_);
      bool settled = true;
      for (uint32_t i = 0; i < size(); ++i)
        settled &=
            !(y[i] - next[i] > next[i] * tolerance) && !(next[i] - y[i] > next[i] * tolerance);
      y = std::move(next);
      if (settled) return y;
    }
    least_pivot_ = 0;
    return y;
  }

  // Whether 1 is the least solution, given that it is one: whether a variable leads, on average,
  // to at most one more of itself. Newton's method would get only half the digits of that 1.
  bool EndsSurely() {
    const double before = least_pivot_;
    const bool surely = Factor([](uint32_t) { return Number(1); }) ||
                        (failed_row_ + 1 == size() && failed_pivot_ > -1e-13);
    least_pivot_ = before;
    return surely;
  }

 private:
  static constexpr uint32_t kForward = uint32_t{1} << 31;
  static constexpr int kMostRounds = 1000;
  static constexpr bool kIsDouble = std::is_same_v<Number, double>;
  static constexpr double kEpsilon = kIsDouble ? 1e-16 : 1e-34;
  // Of the last step. The error after it is about its square.
  static constexpr double kTolerance = kIsDouble ? 1e-7 : 1e-20;

  uint32_t EndRow() {
    first_term_.push_back(static_cast<uint32_t>(terms_.size()));
    return size() - 1;
  }
  std::span<Term> Lower(uint32_t row) {
    return {factors_.data() + cuts_[2 * row], factors_.data() + cuts_[2 * row + 1]};
  }
  std::span<Term> Upper(uint32_t row) {
    return {factors_.data() + cuts_[2 * row + 1], factors_.data() + cuts_[2 * row + 2]};
  }

  void FindFill() {
    std::vector<uint32_t> seen_in(size(), UINT32_MAX);
    std::vector<uint32_t> heap;
    for (uint32_t row = 0; row < size(); ++row) {
      const auto add = [&](uint32_t column) {
        if (std::exchange(seen_in[column], row) == row) return;
        heap.push_back(column);
        std::ranges::push_heap(heap, std::greater<>());
      };
      add(row);
      for (uint32_t i = first_term_[row]; i < first_term_[row + 1]; ++i) add(terms_[i].unknown);
      while (!heap.empty()) {
        std::ranges::pop_heap(heap, std::greater<>());
        const uint32_t column = heap.back();
        heap.pop_back();
        if (column == row) {
          cuts_.push_back(factors_.size());
          continue;
        }
        factors_.push_back({column, 0});
        if (column > row || !budget_.Spend(20 + Upper(column).size())) continue;
        operations_ += 2 + Upper(column).size();
        for (const Term& term : Upper(column)) add(term.unknown);
      }
      cuts_.push_back(factors_.size());
    }
  }

  // `slope(other)` is a product's derivative in one factor, given the other.
  template <typename Slope>
  bool Factor(const Slope& slope) {
    failed_row_ = size();
    if (!budget_.Spend((operations_ + 3 * size()) * (kIsDouble ? 1 : 50))) return false;
    for (const Product& product : products_) {
      terms_[first_term_[product.unknown]].weight = slope(product.right);
      terms_[first_term_[product.unknown] + 1].weight = slope(product.left);
    }
    for (uint32_t row = 0; row < size(); ++row) {
      for (uint32_t i = first_term_[row]; i < first_term_[row + 1]; ++i)
        work_[terms_[i].unknown] += terms_[i].weight;
      for (Term& lower : Lower(row)) {
        lower.weight = std::exchange(work_[lower.unknown], 0) * inverse_pivots_[lower.unknown];
        for (const Term& upper : Upper(lower.unknown))
          work_[upper.unknown] += lower.weight * upper.weight;
      }
      for (Term& upper : Upper(row)) upper.weight = std::exchange(work_[upper.unknown], 0);
      inverse_pivots_[row] = 1;
      if (!(work_[row] > 0)) continue;
      const Number pivot = 1 - std::exchange(work_[row], 0);
      least_pivot_ = std::min(least_pivot_, ToDouble(pivot));
      if (!(pivot > 0)) {
        failed_row_ = row;
        failed_pivot_ = ToDouble(pivot);
        return false;
      }
      inverse_pivots_[row] = 1 / pivot;
    }
    return true;
  }

  void Solve(Values& b) {
    for (uint32_t row = 0; row < size(); ++row) {
      for (const Term& lower : Lower(row)) b[row] += lower.weight * b[lower.unknown];
    }
    for (uint32_t row = size(); row-- > 0;) {
      for (const Term& upper : Upper(row)) b[row] += upper.weight * b[upper.unknown];
      b[row] = b[row] * inverse_pivots_[row];
    }
  }

  Budget& budget_;
  std::vector<Term> terms_;  // The Jacobian, row by row.
  std::vector<uint32_t> first_term_ = {0};
  std::vector<uint32_t> variables_;
  std::vector<Product> products_;

  std::vector<Term> factors_;  // Row by row: L, then U.
  std::vector<size_t> cuts_ = {0};
  Values inverse_pivots_;
  Values work_;
  size_t operations_ = 0;
  double least_pivot_ = 1;
  uint32_t failed_row_ = 0;
  double failed_pivot_ = 0;
};

}  // namespace wfsearch
