#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace support {

/// Files that replace earlier ones only after all of them are on disk. Whatever is not committed
/// is removed. Failures throw `std::runtime_error`.
class StagedFiles {
 public:
  StagedFiles() = default;
  StagedFiles(const StagedFiles&) = delete;
  StagedFiles& operator=(const StagedFiles&) = delete;
  ~StagedFiles();

  /// Writes and syncs a hidden file beside `path`, creating its folder if need be.
  void add(const std::filesystem::path& path, std::string_view contents);

  /// Renames each file into place. Each rename is atomic; the sequence of them is not.
  void commit();

 private:
  struct Entry {
    std::filesystem::path temporary;
    std::filesystem::path target;
  };
  std::vector<Entry> entries_;
};

/// Asks for a file or a folder to reach the disk, where the file system can do that.
void sync_path(const std::filesystem::path& path);

/// Writes one file, whole or not at all.
void write_file(const std::filesystem::path& path, std::string_view contents);

/// Throws `BadInput` unless `folder` can be created and written, and the named files in it can be
/// replaced. Leaves everything as it was.
void check_writable(const std::filesystem::path& folder,
                    const std::vector<std::string>& files = {});

}  // namespace support
