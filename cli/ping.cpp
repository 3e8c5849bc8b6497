#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "cli/commands.hpp"
#include "cli/exit_status.hpp"
#include "cli/query.hpp"
#include "cli/terminal.hpp"

namespace rldp::cli {
namespace {

struct Responder {
  std::string name;
  std::string node;
  std::vector<double> round_trips_ms;
};

/// Keeps the responders in the order of their first answers, the nearest first.
void add_round(std::vector<Responder>& responders, const Json& report) {
  for (const Json& answer : report.at("answers")) {
    const std::string node = text_at(answer, "node");
    auto known = std::find_if(responders.begin(), responders.end(),
                              [&](const Responder& each) { return each.node == node; });
    if (known == responders.end())
      known = responders.insert(known, {text_at(answer, "name"), node});
    known->round_trips_ms.push_back(number_at(answer, "round_trip_ms"));
  }
}

std::string ping_table(const std::vector<Responder>& responders, std::uint64_t rounds) {
  const auto in_ms = [](double time) { return fmt::format("{:.1f} ms", time); };
  const std::size_t columns = rounds == 1 ? 3 : 6;
  Columns table;
  const auto add = [&](std::vector<std::string> cells) {
    cells.resize(columns);
    table.add(std::move(cells));
  };
  add({"NAME", "NODE", "ROUND TRIP", "LEAST", "MOST", "ANSWERED"});
  for (const auto& [name, node, times] : responders) {
    const auto [least, most] = std::minmax_element(times.begin(), times.end());
    const double sum = std::accumulate(times.begin(), times.end(), 0.0);
    add({name, node, in_ms(sum / static_cast<double>(times.size())), in_ms(*least), in_ms(*most),
         fmt::format("{} of {}", times.size(), rounds)});
  }
  return table.text();
}

}  // namespace

int ping(const Globals& globals, const PingCommand& command) {
  client::Connection daemon(globals.socket);
  std::vector<Responder> responders;
  for (std::uint64_t round = 0; round < command.count; ++round) {
    const Json report = query(daemon, {{"op", "ping"}, {"wait_s", command.wait_s}});
    if (globals.json) print(json_line(report));
    add_round(responders, report);
  }
  if (responders.empty()) {
    complain("no node answered; try a longer --wait, or 'rldpctl doctor'");
    return exit_timeout;
  }
  if (!globals.json) print(ping_table(responders, command.count));
  return exit_ok;
}

}  // namespace rldp::cli
