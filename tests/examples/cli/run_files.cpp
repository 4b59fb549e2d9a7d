#include <string>
#include <vector>

#include "workspace.hpp"

using namespace test;

namespace {

const std::string five_inputs = "t\n0\n0.25\n0.5\n0.75\n1\n";
const std::string five_outputs = "y\n0\n240\n500\n770\n990\n";
const std::string inputs_with_ids = "id,t\n1,0\n2,0.25\n3,0.5\n4,0.75\n5,1\n";
const std::string two_files = "calibrate --runs a.csv b.csv --out out" + data_flags + quickly;

// The saved emulator holds the runs, so equal files show that the same runs were read.
std::string emulator_of_five_runs(const Workspace& space) {
  write_line_problem(space);
  space.write("runs.csv", "t,y\n0,0\n0.25,240\n0.5,500\n0.75,770\n1,990\n");
  space.succeed("calibrate --runs runs.csv --out plain" + data_flags + quickly);
  return space.read("plain/emulator.txt");
}

}  // namespace

TEST_CASE("units, transposition and joining leave the runs as they are") {
  struct Form {
    std::string a, b, note;
  };
  const std::vector<Form> forms{
      {five_inputs, five_outputs, "a.csv and b.csv: joined by column"},
      {five_outputs, five_inputs, "joined by column"},
      {inputs_with_ids, "y,ID\n0,1.0\n240,2.0\n500,3.0\n770,4.0\n990,5.0\n", "agree in every run"},
      {",t\n0,0\n1,0.25\n2,0.5\n3,0.75\n4,1\n", ",y\n1,0\n2,240\n3,500\n4,770\n5,990\n", "joined"},
      {inputs_with_ids, "id,1,2,3,4,5\ny,0,240,500,770,990\n", "b.csv: the names are in the first"},
      {"t,y\nh,mg/L\n0,0\n0.25,240\n", "t,y\n0.5,500\n0.75,770\n1,990\n", "a.csv: skipped row 2"},
      {"name,r1,r2\nt,0,0.25\ny,0,240\n", "y,t\n500,0.5\n770,0.75\n990,1\n", "ignoring 1 row"}};
  const Workspace space;
  const std::string expected = emulator_of_five_runs(space);
  for (const Form& form : forms) {
    CAPTURE(form.a, form.b);
    std::filesystem::remove_all(space.path("out"));
    space.write("a.csv", form.a);
    space.write("b.csv", form.b);
    CHECK_THAT(space.succeed(two_files).err, says(form.note));
    CHECK(space.read("out/emulator.txt") == expected);
  }
}

TEST_CASE("a failed value in either file drops the whole joined run") {
  const Workspace space;
  const std::string expected = emulator_of_five_runs(space);
  space.write("a.csv", "t\n0\n0.1\n0.25\n0.5\nNA\n0.75\n1\n");
  space.write("b.csv", "# outputs\ny\n0\nNaN\n240\n500\n600\n770\n990\n");
  space.refuse(two_files, "b.csv, row 4, column \"y\": \"NaN\"");
  CHECK_THAT(space.succeed(two_files + "--drop-failed").err,
             says("1 failed run of 7 from a.csv (row 6)") && says("of 7 from b.csv (row 4)"));
  CHECK(space.read("out/emulator.txt") == expected);
}

TEST_CASE("files that do not fit together are refused") {
  const Workspace space;
  write_line_problem(space);
  const auto refuse = [&](const std::string& a, const std::string& b, const std::string& message) {
    space.write("a.csv", a);
    space.write("b.csv", b);
    space.refuse(two_files, message);
  };
  refuse(five_inputs, "y\n1\n2\n", "b.csv: this file has 2 runs and a.csv has 5");
  refuse(inputs_with_ids, "id,y\n1,1\n2,2\n", "no input or output in common");
  refuse(inputs_with_ids, "# outputs\nid,y\n1,0\n2,1\n4,2\n3,3\n5,4\n",
         "b.csv, row 5, column \"id\": this run is \"4\", but the one beside it, in row 4 of "
         "a.csv, is \"3\"");
  refuse(",t\n0,0\n1,1\n", ",y\n1,5\n0,6\n", "b.csv, row 2: this run is \"1\"");
  refuse(five_inputs, "yy\n1\n2\n3\n4\n5\n", "a.csv and b.csv: there is no column \"y\"");
  refuse(five_inputs, "t,y\n0,1\n", "share the column \"t\", so they are joined by row");
  refuse("t,0,1\ny,1,x\n", "t,y\n0.5,1\n", "a.csv, row 2 (\"y\"), column 3: \"x\" is not a number");
}
