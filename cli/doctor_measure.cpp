#include "cli/doctor_measure.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <sys/utsname.h>

#include <algorithm>
#include <filesystem>

#include "cli/terminal.hpp"
#include "lib/client/text.hpp"
#include "lib/config/link_settings.hpp"
#include "protocol/base/limits.hpp"

namespace rldp::cli {
namespace {

constexpr std::chrono::seconds measuring_patience{75};
/// With more of the air taken by others, rates read noticeably low.
constexpr double disturbing_air_share = 0.15;
/// Any Ethernet carries more.
constexpr double slowest_wire_mbps = 8;

/// With three digits, as the fourth would be noise.
std::string mbps_text(double mbps) {
  return mbps >= 100 ? fmt::format("{:.0f}", mbps) : fmt::format("{:.3g}", mbps);
}

std::string rate_cell(const Json& speed, const char* name) {
  return speed.contains(name) ? mbps_text(number_at(speed, name)) + " Mbit/s" : "-";
}

std::string loss_cell(const Json& frames) {
  const double sent = number_at(frames, "sent");
  return sent > 0 ? fmt::format("{:.0f}%", 100 * (1 - number_at(frames, "received") / sent)) : "-";
}

std::string label_of(const Json& neighbor) {
  return node_label(text_at(neighbor, "name"), text_at(neighbor, "node"));
}

bool is_radio(const Json& interface) {
  return interface.at("radio").get<bool>();
}

bool ignores_rate(const Json& interface) {
  return !interface.value("heeds_rate", true);
}

bool was_measured(const Json& interface) {
  return !interface.at("broadcasts").empty();
}

std::string speed_table(const Json& interface) {
  Columns table;
  const auto add = [&](std::vector<std::string> cells) {
    // Only a radio has a rate apart from its throughput.
    if (!is_radio(interface)) cells.erase(cells.begin() + 2);
    table.add(std::move(cells));
  };
  const auto add_speed = [&](const std::string& way, const Json& speed) {
    add({"", way, rate_cell(speed, "rate_mbps"), rate_cell(speed, "throughput_mbps"),
         loss_cell(speed)});
  };
  add({"", "SENT AT FULL SPEED", "RATE REACHED", "THROUGHPUT", "LOST"});
  for (const Json& speed : interface.at("broadcasts")) {
    add_speed(speed.contains("asked_mbps") ? "broadcast at " + rate_cell(speed, "asked_mbps")
                                           : "broadcast",
              speed);
  }
  for (const Json& neighbor : interface.at("neighbors")) {
    if (!neighbor.contains("unicast")) continue;
    add_speed("unicast to " + label_of(neighbor), neighbor.at("unicast"));
  }
  return table.text();
}

std::string loss_table(const Json& interface) {
  std::vector<std::string> heading{"", "LOST, BY BYTES IN A FRAME"};
  std::vector<std::vector<std::string>> rows;
  for (const Json& neighbor : interface.at("neighbors")) {
    if (neighbor.at("lengths").empty()) continue;
    auto& row = rows.emplace_back(std::vector<std::string>{"", "to " + label_of(neighbor)});
    for (const Json& length : neighbor.at("lengths")) {
      row.push_back(loss_cell(length));
      if (heading.size() < row.size()) heading.push_back(length.at("frame_bytes").dump());
    }
  }
  if (rows.empty()) return "";
  Columns table;
  table.add(std::move(heading));
  for (auto& row : rows) table.add(std::move(row));
  return table.text() + '\n';
}

std::string queue_in_words(const Json& interface) {
  if (!interface.contains("hidden_queue")) return "none found";
  const Json& queue = interface.at("hidden_queue");
  return fmt::format("{}{} frames, which take {} ms", queue.at("filled") ? "" : "at least ",
                     queue.at("frames").dump(), number_at(queue, "wait_ms"));
}

const char* heeding_in_words(const Json& interface) {
  if (interface.contains("heeds_rate")) return ignores_rate(interface) ? "ignored" : "heeded";
  return interface.at("broadcasts").front().contains("asked_mbps")
             ? "unclear, as the frames' times fit no rate of a radio"
             : "unclear; unless firmware picks the rate, rate = \"auto\" lets this try several";
}

std::string why_unmeasured(const std::string& state) {
  if (state == "too_old") return "too old to answer; upgrade it to measure this link";
  if (state == "busy") return "busy with another measurement; try again in a minute";
  if (state == "silent") return "stopped answering; its link may be too weak";
  return "left out, as enough neighbours with better links took part";
}

std::string interface_tables(const Json& interface) {
  std::string text = fmt::format("\nMeasured on {}:\n", printable(text_at(interface, "name")));
  Columns facts;
  if (was_measured(interface)) {
    text += speed_table(interface) + '\n' + loss_table(interface);
    facts.add({"", "hidden queue", queue_in_words(interface)});
    if (is_radio(interface)) facts.add({"", "requested rate", heeding_in_words(interface)});
  }
  for (const Json& neighbor : interface.at("neighbors")) {
    const std::string state = text_at(neighbor, "state");
    if (state != "measured") facts.add({"", label_of(neighbor), why_unmeasured(state)});
  }
  if (interface.at("neighbors").empty()) facts.add({"", "nothing, as it has no neighbour"});
  return text + facts.text();
}

std::string link_setting(const Json& interface) {
  return fmt::format("\"{}={}\"", text_at(interface, "name"),
                     mbps_text(std::max(0.01, number_at(interface, "link_mbps"))));
}

/// The link over UDP has no MTU of its own.
std::optional<std::string> mtu_command(const Json& interface) {
  const auto limit = interface.value("frame_limit", std::size_t{0});
  if (limit < min_mtu || text_at(interface, "name") == udp_link_name) return std::nullopt;
  return fmt::format("ip link set {} mtu {}", text_at(interface, "name"), limit);
}

radio::Finding wrong_speed(const Json& interface) {
  const Json& speed = interface.at("broadcasts").front();
  const std::string name = text_at(interface, "name");
  const std::string cure = fmt::format("set link-mbps = [{}]", link_setting(interface));
  if (is_radio(interface)) {
    return {radio::Severity::warning, "link_speed",
            fmt::format("{} broadcasts at {}, which is not what rldpd assumes", name,
                        rate_cell(speed, "rate_mbps")),
            cure};
  }
  const bool is_queued = interface.contains("hidden_queue");
  return {radio::Severity::warning, is_queued ? "slow_queue" : "link_speed",
          fmt::format("{} carries {}, {}", name, rate_cell(speed, "throughput_mbps"),
                      is_queued ? "and frames wait for it in a queue that rldpd cannot see"
                                : "which is not what rldpd assumes"),
          cure};
}

/// Whether a wire is slow through a queue that the daemon feels, and so needs no setting for.
bool is_held_back(const Json& interface) {
  return !is_radio(interface) && !interface.at("expects_hidden_queue") &&
         !interface.contains("link_mbps") &&
         interface.at("broadcasts").front().value("throughput_mbps", slowest_wire_mbps) <
             slowest_wire_mbps;
}

void add_findings(const Json& interface, std::vector<radio::Finding>& findings) {
  const std::string name = text_at(interface, "name");
  const auto warn = [&](const char* code, std::string cause, std::string cure) {
    findings.push_back({radio::Severity::warning, code, std::move(cause), std::move(cure)});
  };
  if (const double busy = interface.value("air_busy", 0.0); busy > disturbing_air_share) {
    warn("busy_air",
         fmt::format("other traffic took {:.0f}% of {}, so its rates may read low", 100 * busy,
                     name),
         "stop the applications that send, and measure again");
  }
  if (ignores_rate(interface)) findings.push_back(radio::ignored_rate(name));
  if (interface.contains("link_mbps")) findings.push_back(wrong_speed(interface));
  if (is_radio(interface) && interface.contains("hidden_queue") &&
      !interface.at("expects_hidden_queue")) {
    warn("slow_queue",
         fmt::format("the driver of {} hides a queue of {}", name, queue_in_words(interface)),
         "expect urgent messages to wait that long under load, and attach the output of --json to "
         "a bug report");
  }
  if (is_held_back(interface)) {
    warn(
        "slow_queue",
        fmt::format("the queue of {} lets only {} through, and rldpd keeps to that pace", name,
                    rate_cell(interface.at("broadcasts").front(), "throughput_mbps")),
        fmt::format("if it should be faster, look for a shaper with `tc qdisc show dev {}`", name));
  }
  if (interface.contains("frame_limit")) {
    const auto command = mtu_command(interface);
    warn("long_frames",
         fmt::format("{} drops frames of more than {} bytes, though its MTU allows {}", name,
                     interface.at("frame_limit").dump(), interface.at("mtu").dump()),
         "check the MTU of each device on the way" + (command ? ", or run: " + *command : ""));
  }
}

}  // namespace

Json run_measurement(const std::string& socket) {
  client::Connection daemon(socket);
  complain("measuring fills the air for up to a minute, and delays other traffic; Ctrl-C stops it");
  Json measurement = Json::parse(daemon.request(R"({"op":"measure"})", measuring_patience));
  measurement.erase("ok");
  measurement.erase("id");
  if (utsname system{}; ::uname(&system) == 0) measurement["linux"] = printable(&system.release[0]);
  for (Json& interface : measurement.at("interfaces")) {
    std::error_code fault;
    const auto driver = std::filesystem::read_symlink(
        "/sys/class/net/" + text_at(interface, "name") + "/device/driver", fault);
    if (!fault) interface["driver"] = printable(driver.filename().string());
  }
  return measurement;
}

std::string measurement_tables(const Json& measurement) {
  std::string text;
  for (const Json& interface : measurement.at("interfaces")) text += interface_tables(interface);
  return text;
}

std::vector<radio::Finding> findings_in_measurement(const Json& measurement) {
  std::vector<radio::Finding> findings;
  const Json& interfaces = measurement.at("interfaces");
  for (const Json& interface : interfaces) {
    if (was_measured(interface)) add_findings(interface, findings);
  }
  if (std::none_of(interfaces.begin(), interfaces.end(), was_measured)) {
    findings.push_back({.code = "not_measured",
                        .cause = "no neighbour answered, so nothing was measured",
                        .cure = "start a second node in range, of version 0.3 or later, and wait "
                                "until no other node measures"});
  } else if (!measurement.at("complete")) {
    findings.push_back({radio::Severity::warning, "out_of_time",
                        "the minute ran out before all was measured",
                        "measure again with fewer interfaces or neighbours"});
  }
  return findings;
}

std::vector<std::string> recommendations(const Json& measurement) {
  std::vector<std::string> lines;
  std::vector<std::string> speeds;
  const Json& interfaces = measurement.at("interfaces");
  if (std::any_of(interfaces.begin(), interfaces.end(), ignores_rate)) {
    lines.emplace_back("leave `rate` out of the configuration");
  }
  for (const Json& interface : interfaces) {
    if (interface.contains("link_mbps")) speeds.push_back(link_setting(interface));
  }
  if (!speeds.empty()) lines.push_back(fmt::format("link-mbps = [{}]", fmt::join(speeds, ", ")));
  for (const Json& interface : interfaces) {
    if (const auto command = mtu_command(interface)) lines.push_back("run: " + *command);
  }
  for (std::string& line : lines) line = printable(line);
  return lines;
}

std::string recommendations_text(const Json& measurement) {
  const Json& interfaces = measurement.at("interfaces");
  if (std::none_of(interfaces.begin(), interfaces.end(), was_measured)) return "";
  const std::vector<std::string> lines = recommendations(measurement);
  if (lines.empty()) return "\nRecommended: keep the settings as they are.\n";
  return fmt::format("\nRecommended:\n  {}\n", fmt::join(lines, "\n  "));
}

}  // namespace rldp::cli
