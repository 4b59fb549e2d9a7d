// A toy simulator, and the tables that the emubayes program needs to calibrate it.
//
//   emubayes-make-tables DIR          writes priors.csv, observations.csv and runs.csv
//   emubayes-make-tables --doses DIR  writes the priors and observations of a trial of five doses
//   emubayes-make-tables --fill TABLE runs the simulator at each row of a design
//
// The simulator is the concentration of a drug in the blood, in mg/L, some hours after a tablet.

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdio>
#include <exception>
#include <filesystem>
#include <map>
#include <random>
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
  double dose = 500;  // Milligrams.
};

constexpr std::array sample_hours{1, 2, 4, 8, 12, 24};

constexpr double noise_sd = 0.3;

constexpr Patient true_patient{0.9, 3.2, 38};
constexpr std::array measurement_errors{0.17, -0.26, 0.08, 0.31, -0.12, -0.05};

constexpr const char* priors =
    "name,distribution,a,b\n"
    "absorption,loguniform,0.2,3\n"
    "clearance,uniform,1,8\n"
    "volume,uniform,20,60\n";

constexpr const char* trial_priors =
    "name,distribution,a,b\n"
    "absorption,fixed,0.9,\n"
    "clearance,uniform,1,8\n"
    "volume,uniform,20,60\n"
    "dose,control,100,900\n";

double concentration(const Patient& patient, double hours) {
  const double elimination = patient.clearance / patient.volume;
  const double gap = patient.absorption - elimination;
  const double absorbed = gap == 0 ? hours : -std::expm1(-gap * hours) / gap;
  return patient.dose / patient.volume * patient.absorption * absorbed *
         std::exp(-elimination * hours);
}

std::string output_name(int hours) { return "conc_" + std::to_string(hours) + "h"; }

std::vector<std::string> run_header() {
  std::vector<std::string> header{"absorption", "clearance", "volume"};
  for (const int hours : sample_hours) header.push_back(output_name(hours));
  return header;
}

std::string simulate(const std::vector<Patient>& patients, const std::vector<int>& times,
                     bool with_dose) {
  std::vector<std::string> header{"absorption", "clearance", "volume"};
  if (with_dose) header.emplace_back("dose");
  for (const int hours : times) header.push_back(output_name(hours));
  support::CsvWriter csv(header);
  for (const Patient& patient : patients) {
    csv.number(patient.absorption).number(patient.clearance).number(patient.volume);
    if (with_dose) csv.number(patient.dose);
    for (const int hours : times) csv.number(concentration(patient, hours));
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

// Three measurements at each dose and time. In reality the gut takes up a little less of a large
// dose, which the simulator does not know.
std::string trial_observations() {
  std::minstd_rand engine;  // NOLINT(cert-msc32-c,cert-msc51-cpp): the tables never change.
  const auto standard_error = [&] {
    double sum = -6;
    for (int i = 0; i < 12; ++i) sum += static_cast<double>(engine()) / std::minstd_rand::max();
    return sum;
  };
  support::CsvWriter csv({"name", "value", "sd", "dose"});
  for (const int hours : {2, 12}) {
    for (const int dose : {100, 300, 500, 700, 900}) {
      Patient patient = true_patient;
      patient.dose = dose * (1 - 0.2 * std::pow(dose / 900.0, 2));
      for (int repeat = 0; repeat < 3; ++repeat) {
        const double value = concentration(patient, hours) + 0.2 * standard_error();
        csv.text(output_name(hours)).number(std::round(100 * value) / 100);
        csv.number(0.1).integer(dose).end_row();
      }
    }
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

void write_tables(const std::filesystem::path& folder,
                  const std::map<std::string, std::string>& tables) {
  std::vector<std::string> names;
  names.reserve(tables.size());
  for (const auto& table : tables) names.push_back(table.first);
  support::check_writable(folder, names);
  support::StagedFiles files;
  for (const auto& [name, text] : tables) {
    const std::string old =
        std::filesystem::exists(folder / name) ? support::read_file(folder / name) : text;
    if (old != text && old.find(output_name(24)) == std::string::npos) {
      throw support::BadInput({(folder / name).string()},
                              "this is not the toy simulator's table; choose another folder");
    }
    files.add(folder / name, text);
  }
  files.commit();
}

void fill_table(const std::string& file, const std::string& filled) {
  const support::Table table = support::Table::read(file, {run_header()});
  // The table is written anew, so any other column would be lost.
  std::vector<std::string> known = run_header();
  known.emplace_back("dose");
  for (const std::string& name : table.names())
    support::match_name(known, name, "input or output", {file});
  std::vector<Patient> patients;
  for (std::size_t row = 0; row < table.rows(); ++row) {
    const auto input = [&](const char* name) { return table.number(row, table.column(name)); };
    patients.push_back({input("absorption"), input("clearance"), input("volume")});
    if (table.find_column("dose")) patients.back().dose = input("dose");
  }
  std::vector<int> times(sample_hours.begin(), sample_hours.end());
  // A trial's table keeps only the outputs that it asks for.
  const bool trial = table.find_column("dose").has_value();
  if (trial && file == filled)
    std::erase_if(times, [&](int hours) { return !table.find_column(output_name(hours)); });
  support::write_file(filled, simulate(patients, times, trial));
}

}  // namespace

int main(int argc, char** argv) {
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  try {
    if (arguments.size() == 2 && arguments[0] == "--fill") {
      fill_table(arguments[1], arguments[1]);
    } else if (arguments.size() == 3 && arguments[0] == "--simulate") {
      fill_table(arguments[1], arguments[2]);
    } else if (arguments.size() == 2 && arguments[0] == "--doses") {
      write_tables(arguments[1],
                   {{"priors.csv", trial_priors}, {"observations.csv", trial_observations()}});
    } else if (arguments.size() == 1 && !arguments[0].starts_with('-')) {
      write_tables(arguments[0],
                   {{"priors.csv", priors},
                    {"observations.csv", observations()},
                    {"runs.csv", simulate(lattice_design(),
                                          {sample_hours.begin(), sample_hours.end()}, false)}});
    } else {
      throw support::BadInput(
          "usage: emubayes-make-tables DIR | --doses DIR | --fill TABLE | --simulate INPUTS "
          "OUTPUTS");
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
