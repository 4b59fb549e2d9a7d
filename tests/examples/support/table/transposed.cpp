#include <string>
#include <vector>

#include "support/catch.hpp"
#include "support/table/table.hpp"

namespace {

support::Table expecting(const std::vector<std::string>& names, const std::string& bytes) {
  return support::Table::parse(bytes, "t.csv", {names});
}

}  // namespace

TEST_CASE("A transposed table is read, with a note", "[table][transposed]") {
  const std::string bytes = GENERATE(
      as<std::string>{}, "x,0.5,1,2\ny,-2,3,4\n", "name,run1,run2,run3\nx,0.5,1,2\ny,-2,3,4\n",
      ",0,1,2\nY,-2,3,4\nX,0.5,1,2\n", "sep=;\nx;0,5;1;2;\ny;-2;3;4;\n",
      "My runs\n# seed 4\nx  0.5  1  2\n# checked\ny   -2  3  4\n",
      "x\t0.5\t\t1\t2\nnote\t\"a\nb\"\t\t5\" pipe\t#3\ny\t-2\t\t3\t4\n",
      "name,unit,a,b,c\nx,kg,0.5,1,2\ny,s,-2,3,4\n");
  // The file may be one of several, and so lack some of the names.
  const bool all = GENERATE(true, false);
  CAPTURE(bytes, all);
  const auto table = all ? expecting({"x", "y"}, bytes) : expecting({"x", "y", "z"}, bytes);
  std::vector<double> values;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    for (const char* name : {"x", "y"}) values.push_back(table.number(row, table.column(name)));
  }
  CHECK(values == std::vector<double>{0.5, -2, 1, 3, 2, 4});
  CHECK_THAT(table.notes().at(0), test::says("transposed"));
}

TEST_CASE("A transposed table may have one name, or optional rows", "[table][transposed]") {
  CHECK(expecting({"x"}, "x,0.5,7\n").number(1, 0) == 7);
  CHECK(expecting({"x", "y"}, "run,a,b\ny,0.5,7\n").number(1, 1) == 7);
  const auto priors =
      support::Table::parse("name,a,b\ndistribution,normal,uniform\na,0,1\nb,2,3\nlower,-1\n", "t",
                            {{"name", "distribution", "a", "b"}, {"lower"}});
  CHECK(priors.text(1, priors.column("distribution")) == "uniform");
  CHECK(priors.number(0, priors.column("b")) == 2);
  CHECK(priors.number(0, priors.column("lower")) == -1);
  CHECK(priors.text(1, priors.column("lower")).empty());
}

TEST_CASE("A fault in a transposed table has its place in the file", "[table][transposed]") {
  const auto table = expecting({"x", "y"}, "Title\n\n,u,,a,b\nx,kg,,1,2\n\ny,s,,3,abc\n");
  CHECK_THAT(table.notes().at(1), test::says("skipped column 2,"));
  CHECK(table.where(0) == "column 4");
  CHECK_THROWS_WITH(table.number(1, table.column("y")),
                    "t.csv, row 6 (\"y\"), column 5: \"abc\" is not a number");
  CHECK_THROWS_WITH(table.column("yy"), "t.csv: there is no row \"yy\"; the nearest is \"y\"");
}

TEST_CASE("A table that cannot be turned is refused as transposed", "[table][transposed]") {
  CHECK_THROWS_WITH(expecting({"x", "y"}, "x,1,2,3\ny,4,5\n"),
                    test::says("row 2: the table looks transposed") &&
                        test::says("has 3 cell(s) and row 1 has 4"));
  std::string values;
  for (std::size_t j = 0; j < support::max_table_columns + 5; ++j) values += ",1";
  CHECK_THROWS_WITH(expecting({"x", "y"}, "x" + values + "\ny" + values + "\n"),
                    test::says("transposed") && test::says("too large"));
}

TEST_CASE("Expected names in the first column need not mean transposed", "[table][transposed]") {
  CHECK_FALSE(expecting({"x", "y"}, "name,x,y\nx,1,0\ny,0,2\n").transposed());
  CHECK_FALSE(expecting({"y"}, ",y\ny,4\n").transposed());
  CHECK_FALSE(expecting({"x"}, "x,400,500\n0.5,1,2\n").transposed());
  CHECK_FALSE(expecting({"x", "1", "2"}, "id,x\n1,0.5\n2,0.6\n3,0.7\n").transposed());
  CHECK_FALSE(expecting({"x", "1", "2"}, "id,x\n1,0.5\n2,0.6\n").transposed());
  CHECK_FALSE(expecting({"name", "distribution", "a", "b"},
                        "name,law,min,max\na,uniform,0,1\nb,uniform,0,1\n")
                  .transposed());
}
