#pragma once

namespace cli {

/// From now on Ctrl-C, a hang-up or a request to terminate stops the work, not the process.
void catch_interrupts();

[[nodiscard]] bool interrupted();

}  // namespace cli
