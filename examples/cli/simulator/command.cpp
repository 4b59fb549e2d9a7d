#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstring>
#include <system_error>
#include <thread>

#include "cli/interrupts.hpp"
#include "cli/simulator/simulator.hpp"
#include "support/bad_input.hpp"
#include "support/text.hpp"

extern char** environ;

namespace cli {
namespace {

/// A pipe that nothing is written to. It closes when this process ends, however that happens.
using Lifeline = std::array<int, 2>;

Lifeline make_lifeline() {
  Lifeline ends{};
  if (::pipe(ends.data()) != 0)
    throw std::system_error(errno, std::generic_category(), "cannot make a pipe");
  for (const int end : ends) ::fcntl(end, F_SETFD, FD_CLOEXEC);
  return ends;
}

/// The processes of one call. The first of them only watches the lifeline, and then ends them all.
/// So even kill -9 of this program leaves no simulator running.
class ProcessGroup {
 public:
  explicit ProcessGroup(const Lifeline& lifeline) : id_(::fork()) {
    if (id_ < 0) throw std::system_error(errno, std::generic_category(), "cannot start a process");
    if (id_ == 0) watch(lifeline);
    ::setpgid(id_, id_);
  }
  ProcessGroup(const ProcessGroup&) = delete;
  ProcessGroup& operator=(const ProcessGroup&) = delete;

  ~ProcessGroup() {
    ::kill(-id_, SIGKILL);
    if (child_ > 0) ::kill(child_, SIGKILL);
    for (const pid_t process : {child_, id_}) {
      while (process > 0 && ::waitpid(process, nullptr, 0) < 0 && errno == EINTR) continue;
    }
  }

  /// Returns errno, or zero.
  int start(Strings words, const std::string& log) {
    std::vector<char*> arguments(words.size() + 1);
    for (std::size_t i = 0; i < words.size(); ++i) arguments[i] = words[i].data();
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, log.c_str(), O_WRONLY | O_APPEND, 0);
    posix_spawn_file_actions_adddup2(&files, STDOUT_FILENO, STDERR_FILENO);
    sigset_t defaults;
    sigemptyset(&defaults);
    sigaddset(&defaults, SIGPIPE);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setpgroup(&attributes, id_);
    posix_spawnattr_setsigdefault(&attributes, &defaults);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGDEF);
    pid_t child = 0;
    const int error =
        posix_spawnp(&child, arguments[0], &files, &attributes, arguments.data(), environ);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&files);
    if (error == 0) child_ = child;
    return error;
  }

  /// The command's status, or nothing if `give_up` came first.
  std::optional<int> wait(const Deadline& deadline, const std::function<bool()>& give_up) {
    for (int status = 0;; std::this_thread::sleep_for(deadline.pause())) {
      const pid_t ended = ::waitpid(child_, &status, WNOHANG);
      if (ended < 0 && errno != EINTR)
        throw std::system_error(errno, std::generic_category(), "cannot wait for the simulator");
      if (ended == child_) {
        child_ = 0;
        return status;
      }
      if (give_up()) return std::nullopt;
    }
  }

  /// Gives the command a moment to tidy up, as srun needs to cancel its job.
  void terminate() {
    constexpr double seconds_of_grace = 2;
    ::kill(-id_, SIGTERM);
    const Deadline grace(seconds_of_grace);
    wait(grace, [&] { return grace.passed(); });
  }

 private:
  // After a fork in a program with threads, only such plain system calls are safe.
  [[noreturn]] static void watch(const Lifeline& lifeline) {
    ::setpgid(0, 0);
    for (const int number : {SIGINT, SIGTERM, SIGHUP}) ::signal(number, SIG_IGN);
    for (const int descriptor : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO, lifeline[1]})
      ::close(descriptor);
    char nothing = 0;
    while (::read(lifeline[0], &nothing, 1) < 0 && errno == EINTR) continue;
    ::kill(-::getpid(), SIGTERM);
    ::sleep(1);
    ::kill(-::getpid(), SIGKILL);
    ::_exit(0);
  }

  pid_t id_;
  pid_t child_ = 0;
};

}  // namespace

Simulator command_simulator(const Settings& settings) {
  std::signal(SIGCHLD, SIG_DFL);
  return [&settings, lifeline = make_lifeline()](
             const std::filesystem::path& folder,
             const std::vector<double>& /*inputs*/) -> std::string {
    Strings words = settings.simulator;
    for (const char* name : {call_inputs, call_outputs})
      words.push_back(std::filesystem::absolute(folder / name));
    ProcessGroup group(lifeline);
    if (const int error = group.start(words, folder / call_log)) {
      throw support::BadInput("cannot start " + support::in_quotes(words[0]) + ": " +
                              std::generic_category().message(error));
    }
    const Deadline deadline(settings.timeout);
    const std::optional<int> status =
        group.wait(deadline, [&] { return deadline.passed() || interrupted(); });
    if (status == 0) return {};
    if (!status) group.terminate();
    // A scheduler signals all the processes of a job, and may reach the simulator first.
    if (status && (WIFSIGNALED(*status) || WEXITSTATUS(*status) > 128))
      std::this_thread::sleep_for(std::chrono::milliseconds(200));
    if (interrupted()) throw Interrupted();
    if (!status) return deadline.cause();
    return WIFSIGNALED(*status) ? "it was ended by signal " + std::to_string(WTERMSIG(*status))
                                : "it exited with status " + std::to_string(WEXITSTATUS(*status));
  };
}

}  // namespace cli
