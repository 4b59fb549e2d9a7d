#pragma once

#include <CLI/CLI.hpp>
#include <charconv>
#include <functional>
#include <optional>
#include <string>

#include "cli/settings.hpp"
#include "support/number.hpp"
#include "support/table/names.hpp"
#include "support/text.hpp"

// Flags whose values are checked as they are read. CLI11's own conversions would take 010 as octal
// and wrap a negative seed.
namespace cli {

template <class Integer>
Integer parse_integer(const std::string& flag, const std::string& text, Integer least,
                      Integer most) {
  Integer value{};
  const char* end = text.data() + text.size();
  const auto [stop, error] = std::from_chars(text.data(), end, value);
  if (error == std::errc{} && stop == end && value >= least && value <= most) return value;
  throw support::BadInput(flag + " is " + support::in_quotes(text) +
                          "; it must be a whole number from " + std::to_string(least) + " to " +
                          std::to_string(most));
}

/// The flags under one heading of a command's help.
struct FlagGroup {
  CLI::App& command;
  std::string heading;

  using Read = std::function<void(const std::string&)>;

  CLI::Option* value(const std::string& flag, const std::string& type, const std::string& help,
                     const Read& read) const {
    return command.add_option_function<std::string>(flag, read, help)
        ->type_name(type)
        ->group(heading);
  }

  CLI::Option* text(const std::string& flag, const std::string& type, std::string& target,
                    const std::string& help) const {
    return value(flag, type, help, [flag, &target](const std::string& given) {
      if (given.empty()) throw support::BadInput(flag + " is empty");
      target = given;
    });
  }

  CLI::Option* list(const std::string& flag, const std::string& type, Strings& target,
                    const std::string& help) const {
    return command.add_option(flag, target, help)->type_name(type)->group(heading);
  }

  CLI::Option* toggle(const std::string& flag, bool& target, const std::string& help) const {
    return command.add_flag(flag, target, help)->group(heading);
  }

  CLI::Option* count(const std::string& flag, Count& target, std::ptrdiff_t least,
                     std::ptrdiff_t most, const std::string& help) const {
    return value(flag, "N", help, [flag, &target, least, most](const std::string& given) {
      target = parse_integer(flag, given, least, most);
    });
  }

  CLI::Option* number(const std::string& flag, std::optional<double>& target,
                      const std::string& help) const {
    return value(flag, "X", help, [flag, &target](const std::string& given) {
      const support::ParsedNumber parsed = support::parse_number(given);
      if (parsed.kind != support::ParsedNumber::Kind::number || parsed.mark == ',') {
        throw support::BadInput(flag + " is " + support::in_quotes(given) +
                                "; it must be a finite number, such as 0.5");
      }
      target = parsed.value;
    });
  }

  CLI::Option* choice(const std::string& flag, std::string& target, const Strings& choices,
                      const std::string& help) const {
    return value(flag, "NAME", help, [flag, &target, choices](const std::string& given) {
      target = choices[support::match_name(choices, given, flag)];
    });
  }
};

}  // namespace cli
