#pragma once

#include <filesystem>
#include <string>

#include "cli/settings.hpp"

namespace cli {

bool same_file(const std::filesystem::path& a, const std::filesystem::path& b);

/// Throws `BadInput` if `path` is one of the files, under any name.
void require_not_input(const std::filesystem::path& path, const Strings& input_files);

/// Where a command's one table goes: the file --out, or else standard output.
class Destination {
 public:
  /// A table that is there to be filled in may hold runs that cannot be had again.
  enum class Existing { replace, keep };

  /// Checks that the file can be written, before any work is done.
  Destination(const Settings& settings, Existing existing);

  void write(const std::string& table) const;

 private:
  void require_absent() const;

  std::filesystem::path path_;
  Existing existing_;
};

}  // namespace cli
