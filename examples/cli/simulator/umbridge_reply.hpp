#pragma once

#include <algorithm>
#include <nlohmann/json.hpp>
#include <stdexcept>
#include <string>
#include <vector>

#include "support/text.hpp"

// What a UM-Bridge server says, in version 1.0 of its protocol.
namespace cli {

/// The text is about the reply, and safe for a terminal.
struct BadReply : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// One member of a reply, which is not to be trusted.
inline nlohmann::json reply_member(int status, const std::string& body, const std::string& name) {
  constexpr int deepest = 16;
  const auto shallow = [](int depth, nlohmann::json::parse_event_t, nlohmann::json&) {
    if (depth > deepest) throw BadReply("its reply is nested too deeply");
    return true;
  };
  const auto reply = nlohmann::json::parse(body, shallow, false);
  const auto shown = [](const std::string& text) {
    return support::terminal_safe(support::shorten(text, 200));
  };
  if (reply.is_object() && reply.contains("error")) {
    const nlohmann::json& error = reply["error"];
    const auto part = [&](const char* key) {
      return error.is_object() && error.contains(key) && error[key].is_string()
                 ? error[key].get<std::string>()
                 : "?";
    };
    throw BadReply("it replied with the error " + shown(part("type") + ": " + part("message")));
  }
  if (status != 200)
    throw BadReply("it replied with status " + std::to_string(status) + ": " + shown(body));
  // Python writes nan and inf, which are not JSON.
  if (!reply.is_object() || !reply.contains(name))
    throw BadReply("its reply is not JSON with a finite " + name + ": " + shown(body));
  return reply[name];
}

inline std::vector<std::size_t> reply_sizes(const nlohmann::json& sizes) {
  const auto is_size = [](const nlohmann::json& one) {
    return one.is_number_unsigned() && one.get<std::size_t>() < 1'000'000'000;
  };
  if (!sizes.is_array() || !std::all_of(sizes.begin(), sizes.end(), is_size))
    throw BadReply("its sizes are not a list of whole numbers");
  return sizes.get<std::vector<std::size_t>>();
}

/// The vectors of an output, joined. They must have the sizes that the model declared.
inline std::vector<double> reply_values(const nlohmann::json& output,
                                        const std::vector<std::size_t>& sizes) {
  if (!output.is_array() || output.size() != sizes.size())
    throw BadReply("its output does not have the declared number of vectors");
  std::vector<double> values;
  for (std::size_t i = 0; i < sizes.size(); ++i) {
    if (!output[i].is_array() || output[i].size() != sizes[i])
      throw BadReply("its output vector " + std::to_string(i + 1) +
                     " does not have the declared size, " + std::to_string(sizes[i]));
    for (const nlohmann::json& value : output[i]) {
      if (!value.is_number())
        throw BadReply("output " + std::to_string(values.size() + 1) + " is not a number");
      values.push_back(value.get<double>());
    }
  }
  return values;
}

}  // namespace cli
