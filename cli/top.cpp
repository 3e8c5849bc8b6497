#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <thread>

#include "cli/air.hpp"
#include "cli/commands.hpp"
#include "cli/exit_status.hpp"

namespace rldp::cli {
namespace {

constexpr std::size_t usual_rows = 20;
/// The heading, the sums and the prompt.
constexpr std::size_t other_lines = 6;

std::size_t rows_that_fit() {
  winsize size{};
  if (::ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) != 0 || size.ws_row == 0) return usual_rows;
  return std::max<std::size_t>(size.ws_row, other_lines + 1) - other_lines;
}

std::string use_of(const Json& row) {
  const std::string kind = text_at(row, "kind");
  if (kind == "messages")
    return text_at(row, "topic").empty() ? "(no topic)" : text_at(row, "topic");
  if (!row.contains("group")) return "(" + kind + ")";
  const std::string group = text_at(row, "group");
  if (row.at("port") == 0) return "IP " + group;
  const bool is_ipv6 = group.find(':') != std::string::npos;
  return fmt::format("IP {}:{}", is_ipv6 ? "[" + group + "]" : group, row.at("port").dump());
}

std::string traffic_table(const Json& report, std::size_t most_rows) {
  const bool knows_rate = has_known_rate(report);
  Columns table;
  const auto add = [&](double share, double bytes, std::string source, std::string use) {
    table.add({knows_rate ? fmt::format("{:5.1f}%", 100 * share) : "     -",
               fmt::format("{:8.1f}", bytes * 8 / 1000), std::move(source), std::move(use)});
  };
  table.add({"   AIR", "  KBIT/S", "SOURCE", "TOPIC"});
  const Json& rows = report.at("traffic");
  double share = 0;
  double bytes = 0;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const Json& row = rows[i];
    share += number_at(row, "air_share");
    bytes += number_at(row, "bytes_per_s");
    if (i >= most_rows) continue;
    add(number_at(row, "air_share"), number_at(row, "bytes_per_s"),
        row.contains("node") ? node_label(text_at(row, "source"), text_at(row, "node")) : "-",
        use_of(row));
  }
  add(share, bytes, "all",
      rows.size() > most_rows ? fmt::format("with {} more", rows.size() - most_rows) : "");
  return table.text() +
         fmt::format("\nAs this node sent and heard it in the last {:g} s. {}\n",
                     number_at(report, "window_s"),
                     knows_rate ? "" : "For shares of the air, give rldpd --link-mbps.");
}

}  // namespace

int top(const Globals& globals, const TopCommand& command) {
  const bool is_screen = ::isatty(STDOUT_FILENO) == 1 && !globals.json;
  const std::uint64_t count = command.count.value_or(is_screen ? UINT64_MAX : 1);
  client::Connection daemon(globals.socket);
  require_report(daemon, "traffic");
  for (std::uint64_t shown = 0; shown < count; ++shown) {
    if (shown > 0) std::this_thread::sleep_for(std::chrono::seconds(1));
    const Json report = query(daemon, {{"op", "traffic"}});
    const char* fresh_screen = is_screen && count > 1 ? "\x1b[H\x1b[2J" : "";
    print(globals.json ? json_line(report) : fresh_screen + traffic_table(report, rows_that_fit()));
  }
  return exit_ok;
}

}  // namespace rldp::cli
