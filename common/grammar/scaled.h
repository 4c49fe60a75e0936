// The two kinds of number that probabilities are computed in: plain doubles, and Scaled where
// those would underflow or lose too many digits.

#pragma once

#include <cmath>

namespace wfsearch {

// 113 bits of precision and no practical limit on the exponent. Some fifty times slower.
class Scaled {
 public:
  Scaled() = default;
  Scaled(double value) : Scaled(value, 0) {}  // NOLINT(google-explicit-constructor)

  static Scaled Exp2(double power) {
    const double steps = std::round(power / kStepBits);
    return {std::exp2(power - steps * kStepBits), steps};
  }
  friend double Log2(Scaled x) {
    return std::log2(static_cast<double>(x.mantissa_)) + x.steps_ * kStepBits;
  }
  friend double ToDouble(Scaled x) {
    return static_cast<double>(x.mantissa_) * std::exp2(x.steps_ * kStepBits / 2) *
           std::exp2(x.steps_ * kStepBits / 2);
  }

  friend Scaled operator*(Scaled a, Scaled b) {
    return {a.mantissa_ * b.mantissa_, a.steps_ + b.steps_};
  }
  friend Scaled operator/(Scaled a, Scaled b) {
    return {a.mantissa_ / b.mantissa_, a.steps_ - b.steps_};
  }
  friend Scaled operator-(Scaled a, Scaled b) { return a + Scaled(-b.mantissa_, b.steps_); }
  friend Scaled operator+(Scaled a, Scaled b) {
    if (a.mantissa_ == 0) return b;
    if (b.mantissa_ == 0 || a.steps_ - b.steps_ > 1) return a;
    if (b.steps_ > a.steps_) return b + a;
    return {a.mantissa_ + (a.steps_ == b.steps_ ? b.mantissa_ : b.mantissa_ / kStep), a.steps_};
  }
  Scaled& operator+=(Scaled other) { return *this = *this + other; }
  friend bool operator>(Scaled a, Scaled b) { return (a - b).mantissa_ > 0; }

 private:
#ifdef __SIZEOF_FLOAT128__
  __extension__ using Quad = __float128;
#else
  using Quad = long double;
#endif
  static constexpr double kStepBits = 256;
  static constexpr double kStep = 0x1p256;

  Scaled(Quad mantissa, double steps) : mantissa_(mantissa), steps_(mantissa == 0 ? 0 : steps) {
    const auto size = [&] { return mantissa_ < 0 ? -mantissa_ : mantissa_; };
    for (int i = 0; i < 8 && size() >= 0x1p128; ++i, ++steps_) mantissa_ /= kStep;
    for (int i = 0; i < 8 && size() > 0 && size() < 0x1p-128; ++i, --steps_) mantissa_ *= kStep;
  }

  Quad mantissa_ = 0;
  double steps_ = 0;
};

inline double Log2(double x) { return std::log2(x); }
inline double ToDouble(double x) { return x; }

// Below this, a product of two doubles can underflow.
inline constexpr double kSmallestSafe = 1e-140;

}  // namespace wfsearch
