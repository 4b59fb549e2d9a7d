// A libFuzzer target: any reply of a UM-Bridge server gives numbers of the declared sizes, or
// BadReply.
#include "cli/simulator/umbridge_reply.hpp"

#include <cstdint>
#include <cstdlib>

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string body(reinterpret_cast<const char*>(data), size);
  const int status = size % 7 == 0 ? 500 : 200;
  try {
    if (cli::reply_values(cli::reply_member(status, body, "output"), {2, 1}).size() != 3)
      std::abort();
    cli::reply_sizes(cli::reply_member(status, body, "inputSizes"));
  } catch (const cli::BadReply& error) {
    if (std::string_view(error.what()).find('\x1b') != std::string_view::npos) std::abort();
  }
  return 0;
}
