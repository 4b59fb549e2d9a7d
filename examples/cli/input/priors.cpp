#include "cli/input/priors.hpp"

#include <iterator>
#include <utility>

#include "cli/input/columns.hpp"
#include "cli/input/laws.hpp"
#include "support/number.hpp"
#include "support/text.hpp"

namespace cli {
namespace {

using support::BadInput;
using support::format_number;

/// One row of the priors, while it is read.
class PriorRow {
 public:
  PriorRow(const support::Table& table, std::size_t row, const std::string& name)
      : table_(table), row_(row), input_{.name = name, .place = table.place(row)} {}

  Input read() {
    const Strings laws{"uniform", "loguniform", "normal",  "lognormal", "halfnormal",
                       "gamma",   "beta",       "control", "fixed"};
    const std::size_t column = table_.column("distribution");
    const std::string& law = laws[support::match_name(laws, table_.text(row_, column),
                                                      "distribution", table_.place(row_, column))];
    input_.log = law.starts_with("log");
    if (law.ends_with("uniform") || law == "control" || law == "fixed") {
      read_range(law);
    } else {
      read_shape(law);
    }
    if (input_.role != Role::fixed) require_usable();
    return input_;
  }

 private:
  [[noreturn]] void refuse(const char* column, const std::string& cause) const {
    throw BadInput(table_.place(row_, table_.column(column)), cause);
  }

  [[nodiscard]] double number(const char* column) const {
    return table_.number(row_, table_.column(column));
  }

  [[nodiscard]] std::optional<double> optional(const char* name) const {
    const auto column = table_.find_column(name);
    return column ? table_.optional_number(row_, *column) : std::nullopt;
  }

  [[nodiscard]] double positive(const char* column, const std::string& meaning) const {
    const double value = number(column);
    if (value <= 0)
      refuse(column, meaning + " is " + format_number(value) + "; it must be above 0");
    return value;
  }

  void read_range(const std::string& law) {
    const double a = number("a");
    const double b = law == "fixed" ? optional("b").value_or(a) : number("b");
    if (input_.log && a <= 0)
      refuse("a", "the lower bound is " + format_number(a) + "; for loguniform it must be above 0");
    if (law == "fixed" && b != a)
      refuse("b", "a fixed input has one value, in column a; leave b empty");
    if (b < a || (b == a && law == "control")) {
      refuse("b", "the upper bound is " + format_number(b) +
                      "; it must be above the lower bound, " + format_number(a));
    }
    input_.lower = a;
    input_.upper = b;
    input_.role = law == "control" ? Role::control : a == b ? Role::fixed : Role::sampled;
    if (input_.role == Role::fixed) return;
    read_bounds();
    make([&] { return uniform_law(input_.scaled(input_.lower), input_.scaled(input_.upper)); });
  }

  void read_shape(const std::string& law) {
    if (law == "beta") {
      const double first = positive("a", "the first shape");
      const double second = positive("b", "the second shape");
      input_.lower = optional("lower").value_or(0);
      input_.upper = optional("upper").value_or(1);
      if (input_.upper <= input_.lower)
        throw BadInput(input_.place,
                       "beta lies between lower and upper, which are 0 and 1 if empty; upper must "
                       "be above lower");
      return make([&] {
        return beta_law(first, second).stretched(input_.lower, input_.upper - input_.lower);
      });
    }
    if (law == "halfnormal" && optional("b"))
      refuse("b", "halfnormal has only a scale, in column a; leave b empty");
    const double a = law == "gamma"        ? positive("a", "the shape")
                     : law == "halfnormal" ? positive("a", "the scale")
                                           : number("a");
    const double b =
        law == "halfnormal" ? 0 : positive("b", law == "gamma" ? "the scale" : "the sd");
    if (law != "normal") input_.lower = 0;
    read_bounds();
    make([&] {
      const eb::Marginal whole = law == "gamma"        ? gamma_law(a, b)
                                 : law == "halfnormal" ? eb::Marginal::half_normal(a)
                                                       : eb::Marginal::normal(a, b);
      const double lower = input_.scaled(input_.lower);
      const double upper = input_.scaled(input_.upper);
      return lower > whole.lower() || upper < whole.upper() ? whole.truncated(lower, upper) : whole;
    });
  }

  void read_bounds() {
    for (const bool upper : {false, true}) {
      const char* column = upper ? "upper" : "lower";
      const auto bound = optional(column);
      if (!bound) continue;
      if (upper ? *bound <= input_.lower : *bound >= input_.upper) {
        refuse(column, format_number(*bound) + " leaves nothing of the prior; it must be " +
                           (upper ? "above " + format_number(input_.lower)
                                  : "below " + format_number(input_.upper)));
      }
      if (upper) input_.upper = std::min(input_.upper, *bound);
      if (!upper) input_.lower = std::max(input_.lower, *bound);
    }
  }

  /// Boost and the library refuse a law for reasons of their own.
  template <class Make>
  void make(const Make& law) {
    try {
      input_.law = law();
      lowest_ = input_.law->inverse(1e-12);
      highest_ = input_.law->inverse(1e-12, true);
    } catch (const std::exception& error) {
      throw BadInput(input_.place, error.what());
    }
  }

  void require_usable() const {
    if (!(lowest_ < highest_))
      throw BadInput(input_.place, "this prior is too narrow to tell two of its values apart");
    const bool unbounded = input_.lower == 0 || std::isinf(input_.upper);
    if (input_.log && unbounded &&
        std::max(-lowest_, highest_) > std::log(support::largest_value)) {
      throw BadInput(input_.place,
                     "this prior reaches beyond 1e150 or below 1e-150; lognormal takes the mean "
                     "and sd of the natural logarithm");
    }
  }

  const support::Table& table_;
  std::size_t row_;
  Input input_;
  double lowest_ = 0, highest_ = 0;
};

}  // namespace

Inputs read_priors(const std::string& file, Messages& messages) {
  const Strings required{"name", "distribution", "a", "b"};
  const support::Table table = read_table(file, {required, {"b", "lower", "upper"}}, messages);
  Columns used = find_columns(table, required);
  for (const char* name : {"lower", "upper"}) {
    if (const auto column = table.find_column(name)) used.push_back(*column);
  }
  note_ignored(table, used, messages);

  const Strings reserved{".chain", ".iteration", ".draw", ".log_weight"};
  Inputs inputs;
  for (const std::string& name : read_names(table, used[0])) {
    const std::size_t row = inputs.size();
    if (std::ranges::find(reserved, name) != reserved.end()) {
      throw BadInput(table.place(row, used[0]),
                     support::in_quotes(name) + " is reserved in tables of draws; rename it");
    }
    inputs.push_back(PriorRow(table, row, name).read());
  }
  return inputs;
}

Prior make_prior(const Inputs& inputs) {
  std::vector<eb::Marginal> marginals;
  for (const Input& input : inputs) marginals.push_back(input.law.value());
  return Prior(std::move(marginals));
}

Inputs with_role(const Inputs& inputs, Role role) {
  Inputs some;
  std::ranges::copy_if(inputs, std::back_inserter(some),
                       [role](const Input& input) { return input.role == role; });
  return some;
}

Strings names_of(const Inputs& inputs) {
  Strings names;
  names.reserve(inputs.size());
  for (const Input& input : inputs) names.push_back(input.name);
  return names;
}

eb::Matrix unscaled(const Inputs& inputs, eb::Matrix points) {
  for (std::size_t k = 0; k < inputs.size(); ++k) {
    for (eb::Index i = 0; i < points.rows(); ++i)
      points(i, as_index(k)) = inputs[k].unscaled(points(i, as_index(k)));
  }
  return points;
}

eb::Matrix pick_columns(const eb::Matrix& all, const std::vector<eb::Index>& columns) {
  eb::Matrix some(all.rows(), std::ssize(columns));
  double* next = some.data();
  for (const eb::Index column : columns) next = std::ranges::copy(column_of(all, column), next).out;
  return some;
}

std::vector<double> column_of(const eb::Matrix& all, eb::Index column) {
  return {all.data() + column * all.rows(), all.data() + (column + 1) * all.rows()};
}

}  // namespace cli
