#include <csignal>
#include <emubayes/core/error.hpp>
#include <exception>
#include <new>
#include <stdexcept>
#include <string>

#include "cli/commands/commands.hpp"
#include "cli/console.hpp"
#include "cli/flags.hpp"
#include "support/bad_input.hpp"

namespace {

void dispatch(const cli::Settings& settings) {
  if (settings.command == "run") cli::run_study(settings);
  if (settings.command == "design") cli::run_design(settings);
  if (settings.command == "calibrate") cli::run_calibrate(settings);
  if (settings.command == "predict") cli::run_predict(settings);
  if (settings.command == "check") cli::run_check(settings);
  if (settings.command == "suggest") cli::run_suggest(settings);
}

int exit_with(int status, const std::string& cause) {
  cli::tell("error: " + cause);
  return status;
}

}  // namespace

int main(int argc, char** argv) {
  // A closed pipe must not end the process before its files are written.
  std::signal(SIGPIPE, SIG_IGN);
  try {
    if (const auto settings = cli::parse_flags(argc, argv)) dispatch(*settings);
    return cli::printing_failed() ? exit_with(1, "cannot write to standard output") : 0;
  } catch (const support::BadInput& error) {
    return exit_with(2, error.what());
  } catch (const emubayes::InputError& error) {
    return exit_with(2, error.what());
  } catch (const emubayes::Stopped&) {
    return exit_with(1, "interrupted before any result was ready; nothing was written");
  } catch (const std::bad_alloc&) {
    return exit_with(1, "out of memory");
  } catch (const std::exception& error) {
    return exit_with(1, error.what());
  }
}
