#pragma once

#include <algorithm>
#include <cmath>
#include <ios>
#include <locale>
#include <sstream>
#include <string>

#include "emubayes/core/types.hpp"
#include "emubayes/diagnostics/detail/digits.hpp"

namespace emubayes::detail {

EMUBAYES_INLINE std::string digits(double value, int decimals, std::ios::fmtflags form) {
  if (std::isnan(value)) return "NaN";
  std::ostringstream out;
  out.imbue(std::locale::classic());
  out.setf(form, std::ios::floatfield);
  out.precision(decimals);
  out << value;
  return out.str();
}

EMUBAYES_INLINE std::string resolved(double value, double spread) {
  if (!std::isfinite(value) || !std::isfinite(spread) || spread <= 0) {
    return digits(value, 6, std::ios::fmtflags{});
  }
  const auto exponent = [](double x) { return static_cast<int>(std::floor(std::log10(x))); };
  const int last = exponent(spread) - 2;
  const int first = exponent(std::max(std::abs(value), spread));
  if (first >= -4 && first < 7) return digits(value, std::clamp(-last, 0, 16 - first));
  return digits(value, std::min(first - last, 16), std::ios::scientific);
}

EMUBAYES_INLINE std::string rhat_text(double rhat) {
  return rhat < 1e3 ? digits(rhat, 3) : digits(rhat, 1, std::ios::scientific);
}

}  // namespace emubayes::detail
