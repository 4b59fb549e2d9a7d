#include "support/output.hpp"

#include <unistd.h>

#include <cmath>

#include "support/catch.hpp"
#include "support/table/csv_writer.hpp"
#include "support/table/table.hpp"
#include "support/text.hpp"

namespace {

struct OutputFolder {
  std::filesystem::path path =
      std::filesystem::temp_directory_path() / ("emubayes-output-" + std::to_string(::getpid()));
  OutputFolder() { std::filesystem::create_directory(path); }
  ~OutputFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path, ignored);
  }
  auto entries() const { return std::distance(std::filesystem::directory_iterator(path), {}); }
};

}  // namespace

TEST_CASE("Staged files replace earlier ones only when committed", "[output]") {
  const OutputFolder folder;
  support::write_file(folder.path / "a", "old");
  const bool commit = GENERATE(false, true);
  {
    support::StagedFiles files;
    files.add(folder.path / "a", "new");
    files.add(folder.path / "b", "new");
    CHECK(support::read_file(folder.path / "a") == "old");
    if (commit) files.commit();
  }
  CHECK(support::read_file(folder.path / "a") == (commit ? "new" : "old"));
  CHECK(folder.entries() == (commit ? 2 : 1));
}

TEST_CASE("Checking a folder changes nothing", "[output]") {
  const OutputFolder folder;
  support::write_file(folder.path / "a", "old");
  support::check_writable(folder.path, {"a"});
  support::check_writable(folder.path / "new/deeper/");
  CHECK_THROWS_AS(support::check_writable(folder.path / "a/below"), support::BadInput);
  CHECK_THROWS_AS(support::check_writable(folder.path, {"."}), support::BadInput);
  CHECK(folder.entries() == 1);
  CHECK(support::read_file(folder.path / "a") == "old");
}

TEST_CASE("CSV holds short numbers and no formula", "[output]") {
  support::CsvWriter csv({"=x", "-dT", "a,\"b\"", "a;@b"});
  csv.number(-0.1).number(std::nan("")).integer(100000).text("+1").end_row();
  CHECK(csv.str() == "'=x,'-dT,\"a,\"\"b\"\"\",\"a;'@b\"\n-0.1,NA,100000,'+1\n");
  CHECK_THROWS_AS(csv.number(1).end_row(), std::logic_error);
}

TEST_CASE("A user's text stays text", "[output]") {
  CHECK(support::escape_markup("<a b='\"'>&é\x01\xFF") ==
        "&lt;a b=&#39;&quot;&#39;&gt;&amp;é\uFFFD\uFFFD");
  CHECK(support::terminal_safe("é\x1b[2J\n\xC2\x9B\xFF") == "é\\x1b[2J\\x0a\\x9b\\xff");
  CHECK(support::shorten("température_12", 7) == "tem…_12");
}
