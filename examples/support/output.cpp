#include "support/output.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <system_error>

#include "support/bad_input.hpp"
#include "support/text.hpp"

namespace support {
namespace {

namespace fs = std::filesystem;

fs::path folder_of(const fs::path& path) {
  return path.has_parent_path() ? path.parent_path() : ".";
}

[[noreturn]] void fail_to_write(const fs::path& path, std::error_code error) {
  throw std::system_error(error, "cannot write " + terminal_safe(path.string()));
}

// Renaming over a folder would fail, and over a device or a pipe would destroy it.
bool is_replaceable(const fs::path& path) {
  std::error_code ignored;
  const fs::file_status status = fs::status(path, ignored);
  return !fs::exists(status) || fs::is_regular_file(status);
}

// Returns errno, or zero.
int write_and_close(int descriptor, std::string_view contents) {
  int error = 0;
  while (error == 0 && !contents.empty()) {
    const ssize_t count = ::write(descriptor, contents.data(), contents.size());
    if (count >= 0) {
      contents.remove_prefix(static_cast<std::size_t>(count));
    } else if (errno != EINTR) {
      error = errno;
    }
  }
  if (error == 0 && ::fsync(descriptor) != 0 && errno != EINVAL) error = errno;
  if (::close(descriptor) != 0 && error == 0) error = errno;
  return error;
}

}  // namespace

StagedFiles::~StagedFiles() {
  std::error_code ignored;
  for (const Entry& entry : entries_) fs::remove(entry.temporary, ignored);
}

void StagedFiles::add(const fs::path& path, std::string_view contents) {
  static std::atomic<unsigned long> serial{0};
  if (!is_replaceable(path)) throw BadInput({path.string()}, "exists, and is not a regular file");
  std::error_code error;
  fs::create_directories(folder_of(path), error);
  if (error) fail_to_write(path, error);
  fs::path temporary;
  int descriptor = -1;
  while (descriptor < 0) {
    temporary = folder_of(path) / (".emubayes-" + std::to_string(::getpid()) + "-" +
                                   std::to_string(serial++) + ".tmp");
    descriptor = ::open(temporary.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (descriptor < 0 && errno != EEXIST) fail_to_write(path, {errno, std::generic_category()});
  }
  if (const int code = write_and_close(descriptor, contents)) {
    fs::remove(temporary, error);
    fail_to_write(path, {code, std::generic_category()});
  }
  entries_.push_back({temporary, path});
}

void StagedFiles::commit() {
  for (const Entry& entry : entries_) {
    std::error_code error;
    fs::rename(entry.temporary, entry.target, error);
    if (error) fail_to_write(entry.target, error);
  }
  for (const Entry& entry : entries_) sync_path(folder_of(entry.target));
  entries_.clear();
}

void sync_path(const fs::path& path) {
  const int descriptor = ::open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return;
  ::fsync(descriptor);  // Some file systems cannot; the files themselves are already synced.
  ::close(descriptor);
}

void write_file(const fs::path& path, std::string_view contents) {
  StagedFiles files;
  files.add(path, contents);
  files.commit();
}

void check_writable(const fs::path& folder, const std::vector<std::string>& files) {
  if (folder.empty()) throw BadInput("the name of the output folder is empty");
  for (const std::string& file : files) {
    if (!is_replaceable(folder / file)) {
      throw BadInput({(folder / file).string()}, "exists, and is not a regular file");
    }
  }
  std::error_code error;
  std::vector<fs::path> created;
  fs::path reached;
  for (const fs::path& part : folder) {
    reached /= part;
    if (fs::is_directory(reached, error)) continue;
    if (fs::exists(reached, error)) error = std::make_error_code(std::errc::not_a_directory);
    if (!error && fs::create_directory(reached, error)) created.push_back(reached);
    if (error) break;
  }
  if (!error) {
    try {
      StagedFiles().add(folder / ".emubayes-probe", "probe");
    } catch (const std::system_error& failure) {
      error = failure.code();
    }
  }
  std::error_code ignored;
  for (; !created.empty(); created.pop_back()) fs::remove(created.back(), ignored);
  if (error) throw BadInput({folder.string()}, "cannot write to this folder: " + error.message());
}

}  // namespace support
