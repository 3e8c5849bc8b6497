// What this node knows by itself: status, neighbors and generations.

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <unistd.h>

#include <thread>

#include "cli/air.hpp"
#include "cli/commands.hpp"
#include "cli/exit_status.hpp"
#include "cli/query.hpp"
#include "cli/state_folder.hpp"
#include "cli/terminal.hpp"

namespace rldp::cli {
namespace {

std::string describe_uptime(double seconds) {
  const auto whole = static_cast<std::uint64_t>(seconds);
  const std::string clock =
      fmt::format("{}:{:02}:{:02}", whole / 3600 % 24, whole / 60 % 60, whole % 60);
  return whole < 86400 ? clock : fmt::format("{} d {}", whole / 86400, clock);
}

std::string describe_interface(const Json& interface) {
  std::string state = text_at(interface, "state");
  std::replace(state.begin(), state.end(), '_', ' ');
  std::string text = text_at(interface, "name") + ": " + state;
  if (interface.contains("address")) {
    text += fmt::format(", {}, MTU {}", text_at(interface, "address"), number_at(interface, "mtu"));
  }
  if (!interface.contains("radio")) return text;
  const Json& radio = interface["radio"];
  text += ", " + text_at(radio, "type");
  if (radio.contains("ssid")) text += " '" + text_at(radio, "ssid") + "'";
  if (radio.contains("frequency_mhz"))
    text += fmt::format(", {} MHz", number_at(radio, "frequency_mhz"));
  if (radio.contains("bssid")) text += ", cell " + text_at(radio, "bssid");
  return text;
}

std::string describe_tunnel(const Json& status) {
  std::string text = text_at(status, "tun");
  if (!status.contains("tunnel")) return text;
  const Json& tunnel = status["tunnel"];
  text += ": MTU " + tunnel.at("mtu").dump();
  if (tunnel.contains("lifetime_ms")) text += ", lifetime " + tunnel["lifetime_ms"].dump() + " ms";
  if (tunnel.contains("bridge")) {
    text += fmt::format(", in bridge {} ({})", text_at(tunnel, "bridge"), text_at(tunnel, "role"));
  }
  if (tunnel.at("waiting_packets") == 0) return text;
  return text + fmt::format(", waiting: {} packets of {} flows", tunnel["waiting_packets"].dump(),
                            tunnel.at("waiting_flows").dump());
}

std::string status_table(const Json& status) {
  const int keys = status.at("keys");
  Columns table;
  for (const char* field : {"name", "node", "version", "mode", "kernel"}) {
    table.add({field, text_at(status, field)});
  }
  if (status.contains("features")) {
    table.add({"features", fmt::to_string(fmt::join(
                               status["features"].get<std::vector<std::string>>(), ", "))});
  }
  table.add({"uptime", describe_uptime(number_at(status, "uptime_s"))});
  table.add({"keys", keys == 0 ? "none: the network is open" : std::to_string(keys)});
  if (const auto state = describe_state(status)) table.add({"state", *state});
  for (const char* field : {"neighbors", "clients"}) table.add({field, status.at(field).dump()});
  for (const Json& each : status.at("interfaces"))
    table.add({"interface", describe_interface(each)});
  add_air_rows(table, status);
  if (status.contains("tun")) table.add({"tun", describe_tunnel(status)});
  for (const Json& note : status.value("/tunnel/notes"_json_pointer, Json::array()))
    table.add({"note", note});
  for (const Json& warning : status.at("warnings")) table.add({"warning", warning});
  return table.text();
}

std::string explain_relay(const Json& neighbor) {
  const std::string state = text_at(neighbor, "state");
  if (state != "two_way")
    return state == "one_way" ? "no: it does not hear us" : "no: it has not answered";
  const int reaches = neighbor.at("reaches");
  const int alone = neighbor.at("reaches_alone");
  if (!neighbor.at("relay").get<bool>()) {
    return reaches == 0 ? "no: it reaches no one new" : "no: others cover for it";
  }
  return alone > 0 ? fmt::format("yes: the only way to {}", alone)
                   : fmt::format("yes: reaches {}", reaches);
}

std::string neighbor_table(const Json& report) {
  if (report.at("neighbors").empty()) {
    return "No neighbour is heard. 'rldpctl doctor' looks for the cause.\n";
  }
  Columns table;
  table.add({"NAME", "NODE", "INTERFACE", "LINK", "IN", "OUT", "SIGNAL", "HEARD", "RELAY"});
  for (const Json& each : report["neighbors"]) {
    std::string link = text_at(each, "state");
    std::replace(link.begin(), link.end(), '_', '-');
    if (each.value("outdated", false)) link += ", outdated";
    table.add({text_at(each, "name"), text_at(each, "node"), text_at(each, "interface"), link,
               fmt::format("{:.0f}%", 100 * number_at(each, "quality_in")),
               fmt::format("{:.0f}%", 100 * number_at(each, "quality_out")),
               each.contains("signal_dbm") ? each["signal_dbm"].dump() + " dBm" : "-",
               fmt::format("{:.1f} s ago", number_at(each, "last_heard_s")), explain_relay(each)});
  }
  return table.text();
}

std::string generation_table(const Json& report) {
  if (report.at("generations").empty()) return "No generation is held.\n";
  Columns table;
  table.add({"ID", "GROUP", "MEMBERS", "RANK", "DECODED", "ACTIVE"});
  for (const Json& each : report["generations"]) {
    table.add({each.at("id").dump(), text_at(each, "group"), each.at("members").dump(),
               each.at("rank").dump(), each.at("decoded").dump(),
               fmt::format("{:.1f} s ago", number_at(each, "last_active_s"))});
  }
  return table.text();
}

int show_report(const Globals& globals, const char* op, std::string (*table)(const Json&)) {
  client::Connection daemon(globals.socket);
  const Json report = query(daemon, {{"op", op}});
  print(globals.json ? json_line(report) : table(report));
  return exit_ok;
}

/// What the counters did between two readings.
std::string rate_table(const Json& before, const Json& after, double seconds) {
  Columns table;
  table.add({"COUNTER", "TOTAL", "A SECOND"});
  for (const char* name : {"messages_sent", "messages_delivered", "messages_given_up",
                           "frames_sent", "frames_received", "repairs_sent"}) {
    const double rise = number_at(after, name) - number_at(before, name);
    table.add(
        {name, after[name].dump(), seconds > 0 ? fmt::format("{:.1f}", rise / seconds) : "-"});
  }
  return table.text();
}

[[noreturn]] void watch_status(const Globals& globals) {
  const char* fresh_screen = ::isatty(STDOUT_FILENO) == 1 ? "\x1b[H\x1b[2J" : "";
  client::Connection daemon(globals.socket);
  Json counted = query(daemon, {{"op", "stats"}});
  for (std::optional<double> counted_at;; std::this_thread::sleep_for(std::chrono::seconds(1))) {
    const Json status = query(daemon, {{"op", "status"}});
    if (globals.json) {
      print(json_line(status));
      continue;
    }
    const double now = number_at(status, "uptime_s");
    const double elapsed = now - std::exchange(counted_at, now).value_or(now);
    const Json before = std::exchange(counted, query(daemon, {{"op", "stats"}}));
    print(fmt::format("{}{}\n{}\n{}\n", fresh_screen, status_table(status),
                      neighbor_table(query(daemon, {{"op", "neighbors"}})),
                      rate_table(before, counted, elapsed)));
  }
}

}  // namespace

int status(const Globals& globals, const StatusCommand& command) {
  if (command.watch) watch_status(globals);
  return show_report(globals, "status", status_table);
}

int neighbors(const Globals& globals) {
  return show_report(globals, "neighbors", [](const Json& report) {
    return neighbor_table(report) + air_footer(report);
  });
}

int generations(const Globals& globals) {
  return show_report(globals, "generations", generation_table);
}

}  // namespace rldp::cli
