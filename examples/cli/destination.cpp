#include "cli/destination.hpp"

#include <system_error>

#include "cli/console.hpp"
#include "support/bad_input.hpp"
#include "support/output.hpp"

namespace cli {

bool same_file(const std::filesystem::path& a, const std::filesystem::path& b) {
  // A path such as new/../runs.csv names a file only once its folders have been made.
  std::error_code ignored;
  return std::filesystem::equivalent(std::filesystem::weakly_canonical(a, ignored), b, ignored);
}

void require_not_input(const std::filesystem::path& path, const Strings& input_files) {
  for (const std::string& file : input_files) {
    if (!same_file(path, file)) continue;
    throw support::BadInput({file}, "this input would be overwritten; choose another --out");
  }
}

Destination::Destination(const Settings& settings, Existing existing)
    : path_(settings.out), existing_(existing) {
  if (path_.empty()) return;
  if (!path_.has_filename()) throw support::BadInput({settings.out}, "--out must name a file");
  require_not_input(path_, settings.input_files());
  support::check_writable(path_.has_parent_path() ? path_.parent_path() : ".",
                          {path_.filename().string()});
  require_absent();
}

void Destination::write(const std::string& table) const {
  if (path_.empty()) {
    print(table);
    return;
  }
  require_absent();
  support::write_file(path_, table);
  tell("Wrote " + path_.string());
}

void Destination::require_absent() const {
  std::error_code ignored;
  const std::filesystem::path resolved = std::filesystem::weakly_canonical(path_, ignored);
  if (existing_ == Existing::replace || !std::filesystem::exists(resolved, ignored)) return;
  throw support::BadInput({path_.string()},
                          "this file exists, and may hold runs; remove it or choose another --out");
}

}  // namespace cli
