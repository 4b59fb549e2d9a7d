#pragma once

#include <ios>
#include <string>

// Numbers as a summary prints them, whatever the global locale.
namespace emubayes::detail {

std::string digits(double value, int decimals, std::ios::fmtflags form = std::ios::fixed);

/// A value down to the third significant digit of `spread`.
std::string resolved(double value, double spread);

std::string rhat_text(double rhat);

}  // namespace emubayes::detail

#ifndef EMUBAYES_SEPARATE_COMPILATION
#include "emubayes/diagnostics/detail/digits.ipp"
#endif
