#pragma once

#include "cli/settings.hpp"

// Each throws support::BadInput or emubayes::InputError for what the user can mend, and another
// exception for any other failure, an interrupt included.
namespace cli {

void run_study(const Settings& settings);
void run_design(const Settings& settings);
void run_calibrate(const Settings& settings);
void run_predict(const Settings& settings);
void run_check(const Settings& settings);
void run_suggest(const Settings& settings);

}  // namespace cli
