#include <string>
#include <vector>

#include "support/catch.hpp"
#include "support/table/table.hpp"

TEST_CASE("A row of units under the header is skipped with a note", "[table][units]") {
  const std::string bytes = GENERATE(
      as<std::string>{}, "x,y\nmg,1/h\n0.5,-2\n3,4\n", "x;y\n°C;µmol m⁻² s⁻¹\n0,5;-2\n3;4\n",
      "x y\n(m/s^2) -\n0.5 -2\n3 4\n", "x,y\n%,\n0.5,-2\n3,4\n", "x,y\n[apples],[-]\n0.5,-2\n3,4\n",
      "x,y\ndays,apples\n0.5,-2\n3,4\n", "x,y,id\nkPa,m3\n0.5,-2,a\n3,4,b\n",
      "id,x,y\nUnits,apples,pears\na,0.5,-2\nb,3,4\n", ",x,y\n0,kg,s\n1,0.5,-2\n2,3,4\n",
      "x y\nkg s\nr1 0.5 -2\nr2 3 4\n", "x,y,z\nkg,s,NA\n0.5,-2,1\n3,4,1\n");
  const bool titled = GENERATE(false, true);
  CAPTURE(bytes, titled);
  const auto table = support::Table::parse((titled ? "# seed\n\n" : "") + bytes, "t", {{"x", "y"}});
  REQUIRE(table.rows() == 2);
  CHECK(table.number(0, table.column("x")) == 0.5);
  CHECK(table.number(1, table.column("y")) == 4);
  CHECK(table.line(0) == (titled ? 5 : 3));
  CHECK_THAT(table.notes().at(0), test::says(titled ? "skipped row 4," : "skipped row 2,"));
}

TEST_CASE("Failed values and typos are never taken for units", "[table][units]") {
  const std::string row =
      GENERATE(as<std::string>{}, "NA,NaN", "N/A,#N/A", "-,-", "None,null", "failed,failed",
               "n/d,n.a.", "(error),(error)", "[NaN],[1]", "0.5,m", "5oo,1", "5oo,NA", "m,NA",
               "O.5,", "l2,", "5 mg,2 s", "1/2,1/4", "abc,");
  CAPTURE(row);
  const auto table = support::Table::parse("x,y\n" + row + "\n1,2\n3,4\n", "t", {{"x", "y"}});
  CHECK(table.rows() == 3);
  CHECK(table.notes().empty());
}

TEST_CASE("Only the first row can hold units", "[table][units]") {
  const auto table = support::Table::parse("x,y\n1,2\nkg,s\n3,4\n", "t", {{"x", "y"}});
  CHECK_THROWS_WITH(table.number(1, 0), test::says("row 3, column \"x\": \"kg\" is not a number"));
}

TEST_CASE("In a table of names, a row with a name is data", "[table][units]") {
  const auto rows = [](const std::string& body) {
    return support::Table::parse("name,value,sd\n" + body, "t", {{"name", "value", "sd"}}).rows();
  };
  CHECK(rows(",mm,mm\ny,1,2\n") == 1);
  CHECK(rows(",mm,mm\ny,1,sigma\n") == 1);
  CHECK(rows("z,,s\ny,1,2\n") == 2);
  CHECK(rows("T,m,s\ny,1,2\n") == 2);
}
