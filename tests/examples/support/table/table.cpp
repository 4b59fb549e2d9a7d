#include "support/table/table.hpp"

#include <locale>

#include "support/catch.hpp"
#include "support/decimal_comma.hpp"
#include "support/number.hpp"

namespace {

support::Table table_of(const std::string& bytes) {
  return support::Table::parse(bytes, "t.csv", {{"x", "y"}});
}

}  // namespace

TEST_CASE("Tables read the same however they were saved", "[table]") {
  const std::string bytes = GENERATE(
      as<std::string>{}, "x,y\n0.5,-2\n0.001,40\n", "x;y\r\n0,5;-2\r\n0,001;40",
      "x\ty\r.5\t-2\r1e-3\t40\r", "   x    y\n  0.5  -2\n 1.0D-03  40\n", "x y\n0,5 -2\n0,001 40\n",
      "\xEF\xBB\xBFsep=;\nx;y;\n0,5;-2;\n;;\n0,001;40;\n", "# x y\n0.5 -2\n0.001 40\n# end\n",
      "%x,y\n0.5,-2\n0.001,40\n", "#\tx\ty\n0.5\t-2\n0.001\t40\n",
      "Runs, second try\n\n# seed 4\nx,y\n0.5,-2\n\n0.001,40\n",
      "Runs,,\nx,y,note\n0.5,-2,\"a,\nb\"\n0.001,40,5\" pipe\n", ",x,y\n0,0.5,-2\n1,0.001,40\n",
      "\"x\" \"y\"\n\"1\" 0.5 -2\n\"2\" 0.001 40\n", "x,y\n1,0.5,-2\n2,0.001,40\n",
      " Y , X \n \u22122 , \"0,5\" \n40,\"0,001\"\n", "x\t\ty\n0.5\t\t-2\n0.001\t40\n");
  const bool hinted = GENERATE(true, false);
  CAPTURE(bytes, hinted);
  const auto table = hinted ? table_of(bytes) : support::Table::parse(bytes, "t.csv");
  REQUIRE(table.rows() == 2);
  CHECK(table.number(0, table.column("x")) == 0.5);
  CHECK(table.number(0, table.column("y")) == -2);
  CHECK(table.number(1, table.column("x")) == 0.001);
  CHECK(table.number(1, table.column("y")) == 40);
}

TEST_CASE("A fault in a table names its place and cause", "[table]") {
  const auto [bytes, message] = GENERATE(table<std::string, std::string>({
      {"title\n\nx,y\n1,abc\n", "t.csv, row 4, column \"y\": \"abc\" is not a number"},
      {"x;y\n1;1,234\n", "the comma could mark decimals or thousands"},
      {"x;y\n0,5;1.234\n", "the point could mark decimals or thousands"},
      {"x;y\n5;1.234\n", "ambiguous"},
      {"x,y\n0.5,\"1,234\"\n", "ambiguous"},
      {"x,y\n1,5,2\n7,5,3\n", "has 3 cell(s)"},
      {"x,y\n1,2\n3\n", "row 3: the row has 1 cell(s)"},
      {"x,y\n1,\"2\n", "no closing quote"},
      {"x,y,y\n1,2,3\n", "appears 2 times"},
      {"x,yy\n1,2\n", "the nearest is \"yy\""},
      {"1,2\nx,y\n3,4\n", "looks like data"},
      {"x,y\n1,1e308\n", "beyond 1e150"},
      {"x,y\n1,\x1b[0m\n", "\\x1b[0m"},
      {"x,y\n", "no rows"},
      {"\n \n", "empty"},
      {"PK\x03\x04", "workbook"},
  }));
  CAPTURE(bytes);
  const auto read = [](const std::string& text) {
    const auto parsed = table_of(text);
    return parsed.number(0, parsed.column("y"));
  };
  CHECK_THROWS_WITH(read(bytes), test::says(message));
}

TEST_CASE("The rest of a file settles what a separator means", "[table]") {
  CHECK(table_of("x;y\n0,5;1,234\n").number(0, 1) == 1.234);
  CHECK(table_of("x;y\n0.5;1.234\n").number(0, 1) == 1.234);
  CHECK(table_of("x;y\n0,5;1.234,5\n").number(0, 1) == 1234.5);
  CHECK(table_of("x,y\n1,\"1,234,567\"\n").number(0, 1) == 1234567);
  CHECK(table_of("x y\n1 0.25-100\n").number(0, 1) == 0.25e-100);
}

TEST_CASE("Failed values are told apart from text", "[table]") {
  const std::string cell =
      GENERATE(as<std::string>{}, "", "NA", "nan", "-Inf", "1e151", "1e999", "#N/A", "****");
  const auto table = table_of("x,y\n1,2\n" + cell + ",3\n");
  REQUIRE(table.rows() == 2);
  CHECK_FALSE(table.optional_number(1, 0));
  CHECK_THROWS_AS(table.number(1, 0), support::BadInput);
}

TEST_CASE("Rows may stop short of optional columns", "[table]") {
  const auto table =
      support::Table::parse("name,distribution,a,b,lower,upper\nk,uniform,0,1\nm,normal,0,1,-1\n",
                            "priors.csv", {{"name", "a", "b"}, {"lower", "upper"}});
  CHECK(table.text(0, 4).empty());
  CHECK(table.number(1, 4) == -1);
}

TEST_CASE("A matrix keeps the names in its first column", "[table]") {
  const auto table = table_of(GENERATE(",x,y\nx,1,0\ny,0,2\n", "x y\nx 1 0\ny 0 2\n"));
  CHECK(table.names() == std::vector<std::string>{"x", "y"});
  CHECK(table.row_labels() == table.names());
  CHECK(table.number(1, 1) == 2);
}

TEST_CASE("What the reader assumes is noted", "[table]") {
  const auto legacy = table_of("x,\xB5m \x80\n1,2\n");
  CHECK(legacy.names()[1] == "µm €");
  CHECK_THAT(legacy.notes().at(0), test::says("Windows-1252"));
  CHECK_THAT(table_of("x,y\n1,2\n#3,4\n").notes().at(0), test::says("row 3"));
  CHECK_THAT(table_of("id,x,y\na,1,2\nTotal,1,2\n").notes().at(0), test::says("Total"));
}

TEST_CASE("Names match exactly, then in another case if that is unambiguous", "[table]") {
  const std::vector<std::string> names{"dT", "Dt", "Größe"};
  CHECK(support::match_name(names, "Dt") == 1);
  CHECK(support::match_name(names, "GRÖSSE") == 2);
  CHECK_THROWS_WITH(support::match_name(names, "dt"), test::says("letter case"));
  CHECK_FALSE(support::find_name(names, "other"));
}

TEST_CASE("Oversized tables and paths that are not files are refused", "[table]") {
  std::string wide = "x";
  for (std::size_t j = 0; j < support::max_table_columns; ++j) wide += ",c";
  CHECK_THROWS_WITH(table_of(wide + "\n1\n"), test::says("20000 columns"));
  std::string tall = "x\n";
  for (std::size_t i = 0; i <= support::max_table_rows; ++i) tall += "1\n";
  CHECK_THROWS_WITH(table_of(tall), test::says("1000000 rows"));
  CHECK_THROWS_WITH(support::read_file(EMUBAYES_TEST_DATA "/chains.csv", 9), test::says("limit"));
  CHECK_THROWS_WITH(support::Table::read(EMUBAYES_TEST_DATA), test::says("folder"));
  CHECK_THROWS_WITH(support::Table::read(EMUBAYES_TEST_DATA "/absent"), test::says("no such"));
}

TEST_CASE("A global locale with a decimal comma changes no number", "[table]") {
  const std::locale before = std::locale::global(test::decimal_comma_locale());
  const double read = table_of("x,y\n0.5,-2\n").number(0, 0);
  const std::string written = support::format_fixed(0.25, 2);
  std::locale::global(before);
  CHECK(read == 0.5);
  CHECK(written == "0.25");
}
