#pragma once

#include <stdexcept>

#include "emubayes/core/types.hpp"

namespace emubayes {

/// Bad input. The message gives the argument, its value and what is allowed.
class InputError : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

/// The progress callback stopped the work before there was anything to keep.
class Stopped : public std::runtime_error {
 public:
  Stopped() : std::runtime_error("stopped before any result was ready") {}
};

}  // namespace emubayes
