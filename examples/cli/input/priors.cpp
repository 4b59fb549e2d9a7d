#include "cli/input/priors.hpp"

#include <boost/math/distributions/normal.hpp>
#include <boost/math/distributions/uniform.hpp>
#include <utility>

#include "cli/input/columns.hpp"
#include "support/number.hpp"
#include "support/text.hpp"

namespace cli {
namespace {

using support::BadInput;
using support::format_number;

using InDoubles = boost::math::policies::policy<boost::math::policies::promote_double<false>>;

void read_law(const support::Table& table, std::size_t row, Input& input) {
  const Strings laws{"uniform", "loguniform", "normal", "lognormal"};
  const std::size_t law_column = table.column("distribution");
  const std::string& law = laws[support::match_name(laws, table.text(row, law_column),
                                                    "distribution", table.place(row, law_column))];
  input.log = law.starts_with("log");
  input.normal = law.ends_with("normal");
  const double a = table.number(row, table.column("a"));
  const double b = table.number(row, table.column("b"));
  const auto refuse = [&](const char* column, const std::string& cause) {
    throw BadInput(table.place(row, table.column(column)), cause);
  };
  if (input.normal) {
    if (b <= 0) refuse("b", "the sd is " + format_number(b) + "; it must be above 0");
    input.mean = a;
    input.sd = b;
    if (input.log) input.lower = 0;
    return;
  }
  if (input.log && a <= 0) {
    refuse("a", "the lower bound is " + format_number(a) + "; for loguniform it must be above 0");
  }
  if (b <= a) {
    refuse("b", "the upper bound is " + format_number(b) + "; it must be above the lower bound, " +
                    format_number(a));
  }
  input.lower = a;
  input.upper = b;
}

void read_truncation(const support::Table& table, std::size_t row, Input& input) {
  for (const bool upper : {false, true}) {
    const auto column = table.find_column(upper ? "upper" : "lower");
    const auto bound = column ? table.optional_number(row, *column) : std::nullopt;
    if (!bound) continue;
    if (upper ? *bound <= input.lower : *bound >= input.upper) {
      throw BadInput(table.place(row, *column),
                     format_number(*bound) + " leaves nothing of the prior; it must be " +
                         (upper ? "above " + format_number(input.lower)
                                : "below " + format_number(input.upper)));
    }
    if (upper) input.upper = std::min(input.upper, *bound);
    if (!upper) input.lower = std::max(input.lower, *bound);
  }
}

void require_usable_prior(const Input& input) {
  eb::Vector ends(2);
  try {
    const Prior prior = make_prior({input});
    ends << prior.quantile(eb::Vector::Constant(1, 1e-12)),
        prior.quantile(eb::Vector::Constant(1, 1 - 1e-12));
  } catch (const std::exception& error) {
    throw BadInput(input.place, error.what());
  }
  if (!(ends[0] < ends[1])) {
    throw BadInput(input.place, "this prior is too narrow to tell two of its values apart");
  }
  if (input.log && input.normal && ends.cwiseAbs().maxCoeff() > std::log(support::largest_value)) {
    throw BadInput(input.place,
                   "this prior reaches beyond 1e150 or below 1e-150; lognormal takes the mean and "
                   "sd of the natural logarithm");
  }
}

}  // namespace

Inputs read_priors(const std::string& file, Messages& messages) {
  const Strings required{"name", "distribution", "a", "b"};
  const Strings optional{"lower", "upper"};
  const support::Table table = read_table(file, {required, optional}, messages);
  Columns used = find_columns(table, required);
  for (const std::string& name : optional) {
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
    Input input{.name = name, .place = {file, table.line(row)}};
    read_law(table, row, input);
    read_truncation(table, row, input);
    require_usable_prior(input);
    inputs.push_back(std::move(input));
  }
  return inputs;
}

Prior make_prior(const Inputs& inputs) {
  std::vector<eb::Marginal> marginals;
  eb::Vector lower(std::ssize(inputs));
  eb::Vector upper(std::ssize(inputs));
  for (const Input& input : inputs) {
    const eb::Index k = std::ssize(marginals);
    lower[k] = input.scaled(input.lower);
    upper[k] = input.scaled(input.upper);
    if (input.normal) {
      marginals.emplace_back(
          boost::math::normal_distribution<double, InDoubles>(input.mean, input.sd));
    } else {
      marginals.emplace_back(
          boost::math::uniform_distribution<double, InDoubles>(lower[k], upper[k]));
    }
  }
  return {eb::IndependentPrior(std::move(marginals)), lower, upper};
}

Strings names_of(const Inputs& inputs) {
  Strings names;
  names.reserve(inputs.size());
  for (const Input& input : inputs) names.push_back(input.name);
  return names;
}

eb::Matrix unscaled(const Inputs& inputs, eb::Matrix points) {
  for (std::size_t k = 0; k < inputs.size(); ++k) {
    for (double& value : points.col(as_index(k))) value = inputs[k].unscaled(value);
  }
  return points;
}

}  // namespace cli
