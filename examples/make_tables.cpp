// A toy simulator, and the tables that the emubayes program needs to calibrate it.
//
//   emubayes-make-tables DIR           writes priors.csv, observations.csv and runs.csv
//   emubayes-make-tables --fill TABLE  runs the simulator at each row of a design
//
// The simulator is the concentration of a drug in the blood, in mg/L, some hours after a tablet.

#include <array>
#include <cmath>
#include <cstddef>
#include <cstdio>
#include <exception>
#include <filesystem>
#include <string>
#include <vector>

#include "support/output.hpp"
#include "support/table/csv_writer.hpp"
#include "support/table/table.hpp"

namespace {

struct Patient {
  double absorption;  // Per hour.
  double clearance;   // Litres per hour.
  double volume;      // Litres.
};

constexpr std::array sample_hours{1, 2, 4, 8, 12, 24};
constexpr double dose = 500;  // mg
constexpr double noise_sd = 0.3;

constexpr Patient true_patient{0.9, 3.2, 38};
constexpr std::array measurement_errors{0.17, -0.26, 0.08, 0.31, -0.12, -0.05};

constexpr const char* priors =
    "name,distribution,a,b\n"
    "absorption,loguniform,0.2,3\n"
    "clearance,uniform,1,8\n"
    "volume,uniform,20,60\n";

double concentration(const Patient& patient, double hours) {
  const double elimination = patient.clearance / patient.volume;
  const double gap = patient.absorption - elimination;
  const double absorbed = gap == 0 ? hours : -std::expm1(-gap * hours) / gap;
  return dose / patient.volume * patient.absorption * absorbed * std::exp(-elimination * hours);
}

std::string output_name(int hours) { return "conc_" + std::to_string(hours) + "h"; }

std::vector<std::string> run_header() {
  std::vector<std::string> header{"absorption", "clearance", "volume"};
  for (const int hours : sample_hours) header.push_back(output_name(hours));
  return header;
}

std::string simulate(const std::vector<Patient>& patients) {
  support::CsvWriter csv(run_header());
  for (const Patient& patient : patients) {
    csv.number(patient.absorption).number(patient.clearance).number(patient.volume);
    for (const int hours : sample_hours) csv.number(concentration(patient, hours));
    csv.end_row();
  }
  return csv.str();
}

std::string observations() {
  support::CsvWriter csv({"name", "value", "sd"});
  for (std::size_t i = 0; i < sample_hours.size(); ++i) {
    const double value = concentration(true_patient, sample_hours[i]) + measurement_errors[i];
    csv.text(output_name(sample_hours[i])).number(std::round(100 * value) / 100);
    csv.number(noise_sd).end_row();
  }
  return csv.str();
}

// A lattice over the priors, with one run in each thirtieth of every input.
std::vector<Patient> lattice_design() {
  constexpr int runs = 30;
  std::vector<Patient> patients;
  for (int i = 0; i < runs; ++i) {
    const auto share = [i](int step) { return (i * step % runs + 0.5) / runs; };
    patients.push_back({0.2 * std::pow(15, share(1)), 1 + 7 * share(7), 20 + 40 * share(19)});
  }
  return patients;
}

void write_tables(const std::filesystem::path& folder) {
  const std::vector<std::string> names{"priors.csv", "observations.csv", "runs.csv"};
  support::check_writable(folder, names);
  for (const std::string& name : names) {
    if (!std::filesystem::exists(folder / name)) continue;
    const std::string text = support::read_file(folder / name);
    if (text == priors || text.find(output_name(24)) != std::string::npos) continue;
    throw support::BadInput({(folder / name).string()},
                            "this is not the toy simulator's table; choose another folder");
  }
  support::StagedFiles files;
  files.add(folder / "priors.csv", priors);
  files.add(folder / "observations.csv", observations());
  files.add(folder / "runs.csv", simulate(lattice_design()));
  files.commit();
}

void fill_table(const std::string& file) {
  const support::Table table = support::Table::read(file, {run_header()});
  // The table is written anew, so any other column would be lost.
  for (const std::string& name : table.names()) {
    support::match_name(run_header(), name, "input or output", {file});
  }
  std::vector<Patient> patients;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const auto input = [&](const char* name) { return table.number(row, table.column(name)); };
    patients.push_back({input("absorption"), input("clearance"), input("volume")});
  }
  support::write_file(file, simulate(patients));
}

}  // namespace

int main(int argc, char** argv) {
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  try {
    if (arguments.size() == 2 && arguments[0] == "--fill") {
      fill_table(arguments[1]);
    } else if (arguments.size() == 1 && !arguments[0].starts_with('-')) {
      write_tables(arguments[0]);
    } else {
      throw support::BadInput("usage: emubayes-make-tables DIR | --fill TABLE");
    }
    return 0;
  } catch (const support::BadInput& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return 2;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return 1;
  }
}
