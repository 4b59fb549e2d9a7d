#include "cli/simulator/simulator.hpp"
#include "support/bad_input.hpp"

#ifdef EMUBAYES_UMBRIDGE
#include <httplib.h>

#include <future>
#include <numeric>
#include <thread>

#include "cli/console.hpp"
#include "cli/interrupts.hpp"
#include "cli/simulator/umbridge_reply.hpp"
#include "support/output.hpp"
#include "support/table/csv_writer.hpp"

namespace cli {

namespace {

struct Reply {
  int status = 0;  ///< 0 if none came.
  std::string body;
};

class Server {
 public:
  explicit Server(const std::string& url) : url_(url) {
    if (!url.starts_with("http://") && !url.starts_with("https://"))
      throw support::BadInput("--umbridge is " + support::in_quotes(url) +
                              "; it must be like http://localhost:4242");
    const std::size_t slash = std::min(url.find('/', url.find("//") + 2), url.size());
    origin_ = url.substr(0, slash);
    prefix_ = url.substr(slash);
    while (prefix_.ends_with('/')) prefix_.pop_back();
  }

  /// A GET if there is no request. Each has its own connection, which a time-out closes.
  [[nodiscard]] Reply ask(const std::string& path, const nlohmann::json& request,
                          const Deadline& deadline) const {
    constexpr time_t longest_wait = 1'000'000;
    httplib::Client client(origin_);
    client.set_connection_timeout(10);
    client.set_read_timeout(longest_wait);
    auto pending = std::async(std::launch::async, [&] {
      const auto result = request.is_null() ? client.Get((prefix_ + path).c_str())
                                            : client.Post((prefix_ + path).c_str(), request.dump(),
                                                          "application/json");
      return result ? Reply{result->status, result->body} : Reply{};
    });
    while (pending.wait_for(deadline.pause()) != std::future_status::ready) {
      if (deadline.passed() || interrupted()) client.stop();
    }
    Reply reply = pending.get();
    if (reply.status == 0 && interrupted()) throw Interrupted();
    return reply;
  }

  /// For the questions before the first run.
  [[nodiscard]] nlohmann::json member(const std::string& path, const nlohmann::json& request,
                                      const std::string& name) const {
    // Behind a load balancer, even these may wait in a queue.
    const Reply reply =
        ask(path, request, Deadline(request.is_null() ? std::optional(30.0) : std::nullopt));
    if (reply.status == 0) throw BadReply("it does not answer");
    return reply_member(reply.status, reply.body, name);
  }

  [[nodiscard]] bool is_alive() const { return ask("/Info", {}, Deadline(30)).status == 200; }
  [[nodiscard]] const std::string& url() const { return url_; }

 private:
  std::string url_, origin_, prefix_;
};

std::string chosen_model(const Server& server, const std::string& wanted) {
  if (server.member("/Info", {}, "protocolVersion") != 1.0)
    throw BadReply("it does not speak version 1.0 of the protocol");
  const nlohmann::json listed = server.member("/Info", {}, "models");
  Strings models;
  for (const nlohmann::json& name : listed) {
    if (name.is_string()) models.push_back(name.get<std::string>());
  }
  if (wanted.empty() ? models.size() != 1 : std::ranges::count(models, wanted) == 0)
    throw BadReply(models.empty() ? "it has no model"
                                  : "give --model one of its models: " + quoted_list(models));
  std::string model = wanted.empty() ? models[0] : wanted;
  const nlohmann::json support = server.member("/ModelInfo", {{"name", model}}, "support");
  if (!support.is_object() || !support.contains("Evaluate") || support["Evaluate"] != true)
    throw BadReply("its model cannot be evaluated");
  return model;
}

std::vector<std::size_t> checked_sizes(const nlohmann::json& given, const Strings& names,
                                       const std::string& kind) {
  std::vector<std::size_t> sizes = reply_sizes(given);
  const std::size_t total = std::accumulate(sizes.begin(), sizes.end(), std::size_t{0});
  if (total != names.size())
    throw BadReply("its model has " + counted(static_cast<std::ptrdiff_t>(total), kind) +
                   ", and the tables have " + std::to_string(names.size()) + ": " +
                   quoted_list(names));
  return sizes;
}

struct RemoteModel {
  Server server;
  nlohmann::json request;
  std::vector<std::size_t> input_sizes, output_sizes;
  Strings outputs;
  std::optional<double> timeout;

  std::string operator()(const std::filesystem::path& folder,
                         const std::vector<double>& inputs) const {
    nlohmann::json whole = request;
    const double* next = inputs.data();
    for (const std::size_t size : input_sizes) {
      whole["input"].push_back(std::vector<double>(next, next + size));
      next += size;
    }
    const Deadline deadline(timeout);
    const Reply reply = server.ask("/Evaluate", whole, deadline);
    if (reply.status == 0 && deadline.passed()) return deadline.cause();
    // A gateway in front of a dead server replies in its place.
    if ((reply.status == 0 || reply.status > 501) && !server.is_alive())
      throw std::runtime_error("the server at " + server.url() + " no longer answers");
    if (reply.status == 0) return "the server closed the connection";
    support::write_file(folder / call_log, reply.body);
    try {
      support::CsvWriter table(outputs);
      for (const double value :
           reply_values(reply_member(reply.status, reply.body, "output"), output_sizes))
        table.number(value);
      support::write_file(folder / call_outputs, table.end_row().str());
      return {};
    } catch (const BadReply& error) {
      return error.what();
    }
  }
};

}  // namespace

Simulator umbridge_simulator(const Settings& settings, const Strings& inputs,
                             const Strings& outputs, std::string& model) {
  const Server server(settings.umbridge);
  try {
    model = chosen_model(server, settings.model);
    const nlohmann::json request{{"name", model}, {"config", nlohmann::json::object()}};
    return RemoteModel{
        server,
        request,
        checked_sizes(server.member("/InputSizes", request, "inputSizes"), inputs, "input"),
        checked_sizes(server.member("/OutputSizes", request, "outputSizes"), outputs, "output"),
        outputs,
        settings.timeout};
  } catch (const BadReply& error) {
    throw support::BadInput("the server at " + server.url() + " cannot be used: " + error.what());
  } catch (const std::logic_error& error) {
    throw support::BadInput("the server at " + server.url() + " cannot be used: " + error.what());
  }
}

}  // namespace cli

#else

cli::Simulator cli::umbridge_simulator(const Settings& /*settings*/, const Strings& /*inputs*/,
                                       const Strings& /*outputs*/, std::string& /*model*/) {
  throw support::BadInput(
      "this build has no --umbridge, since cpp-httplib or nlohmann-json was missing or did not "
      "link. Install both (Debian: libcpp-httplib-dev, pkgconf and nlohmann-json3-dev), and build "
      "again in a new folder");
}

#endif
