#include "cli/doctor.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <thread>

#include "cli/doctor_hearing.hpp"
#include "cli/doctor_measure.hpp"
#include "cli/doctor_notes.hpp"
#include "cli/exit_status.hpp"
#include "cli/query.hpp"
#include "cli/state_folder.hpp"
#include "cli/terminal.hpp"
#include "lib/client/text.hpp"
#include "lib/config/failure.hpp"
#include "lib/config/key_file.hpp"
#include "lib/config/link_settings.hpp"

namespace rldp::cli {
namespace {

using radio::Finding;
using radio::Severity;

constexpr int doctor_format_version = 1;

/// Takes apart a line of the form "cause; cure", as all of the daemon's are.
Finding finding_from(Severity severity, const char* code, std::string_view line) {
  const auto split = std::min(line.find("; "), line.size());
  return {severity, code, std::string(line.substr(0, split)),
          std::string(line.substr(std::min(split + 2, line.size())))};
}

std::string summary_of(const radio::InterfaceState& state) {
  if (state.index == 0) return "missing";
  std::string text = !state.up ? "down" : state.carrier ? "up" : "no carrier";
  if (!state.radio) return text + ", not a radio";
  const auto& radio = *state.radio;
  text += fmt::format(", {}", to_string(radio.type));
  if (radio.ssid) text += " " + radio::quoted_ssid(*radio.ssid);
  if (radio.frequency_mhz) text += fmt::format(" at {} MHz", *radio.frequency_mhz);
  if (radio.bssid) text += ", cell " + radio::to_string(*radio.bssid);
  return text + fmt::format(", radios in range: {}", radio.stations.size());
}

std::optional<radio::Wlan> network_asked_for(const Json& status) {
  if (!status.contains("join")) return std::nullopt;
  const Json& join = status.at("join");
  return radio::Wlan{
      .mode = radio::parse_mode(text_at(join, "mode")).value_or(radio::WlanMode::ibss),
      .ssid = text_at(join, "ssid"),
      .frequency_mhz = join.at("frequency_mhz").get<std::uint32_t>()};
}

/// Counters run from the daemon's start, so only their growth tells of the present.
Hearing hear_through(client::Connection& daemon) {
  const Json before = query(daemon, {{"op", "stats"}});
  std::this_thread::sleep_for(hearing_time);
  const Json after = query(daemon, {{"op", "stats"}});
  const auto grew = [&](const char* counter) { return after.at(counter) != before.at(counter); };
  Hearing hearing{.other_key = grew("dropped_other_key"),
                  .other_version = grew("dropped_other_version"),
                  .other_mode = grew("dropped_other_mode")};
  const Json reply = query(daemon, {{"op", "neighbors"}});
  for (const Json& neighbor : reply.at("neighbors")) {
    // A node that has stopped stays in the list for a while.
    if (!grew("frames_received") && !grew("dropped_unproven")) break;
    ++hearing.nodes;
    if (text_at(neighbor, "state") == "two_way") continue;
    const auto name = text_at(neighbor, "name");
    hearing.deaf_nodes.push_back(name.empty() ? text_at(neighbor, "node") : name);
  }
  return hearing;
}

/// A configuration that was named may put the socket elsewhere.
std::string socket_of(const Globals& globals, const DoctorCommand& command) {
  if (command.flags.socket || !command.config) return globals.socket;
  try {
    return read_config_file(command.config).socket.value_or(globals.socket);
  } catch (const BadSetting&) {
    return globals.socket;
  }
}

/// One look at this node, from the daemon down to the air.
class Examination {
 public:
  Examination(const Globals& globals, const DoctorCommand& command) {
    try {
      client::Connection daemon(socket_of(globals, command));
      examine_running(daemon, command);
      daemon_answered_ = true;
    } catch (const client::Error& error) {
      interfaces_.clear();
      notes_.clear();
      findings_ = {error.code() == "timeout"
                       ? Finding{.code = "no_daemon",
                                 .cause = "rldpd does not answer",
                                 .cure = "run `systemctl restart rldpd`"}
                       : finding_from(Severity::problem, "no_daemon", error.what())};
      examine_without_daemon(command);
    }
  }

  /// Adds a measurement of the links, or the reason why there is none.
  void measure(const std::string& socket) {
    if (!daemon_answered_) return complain("nothing is measured, since that needs rldpd");
    try {
      measurement_ = run_measurement(socket);
    } catch (const client::Error& error) {
      findings_.push_back(finding_from(
          Severity::problem, "not_measured",
          error.code() == "unknown_op" ? "this rldpd is too old to measure; upgrade and restart it"
                                       : error.what()));
      return;
    }
    for (Finding& finding : findings_in_measurement(*measurement_)) {
      std::erase(findings_, finding);  // The daemon may have noticed it too.
      findings_.push_back(std::move(finding));
    }
  }

  bool found_problem() const {
    return std::ranges::count(findings_, Severity::problem, &Finding::severity) > 0;
  }

  Json json() const {
    Json report{{"version", doctor_format_version}, {"ok", !found_problem()},
                {"daemon", daemon_answered_},       {"interfaces", Json::array()},
                {"findings", Json::array()},        {"unchecked", Json::array()}};
    for (const auto& each : interfaces_) {
      report["interfaces"].push_back(
          {{"name", printable(each.name)}, {"summary", summary_of(each)}});
    }
    for (const auto& each : findings_) {
      report["findings"].push_back({{"severity", label(each)},
                                    {"code", each.code},
                                    {"cause", printable(each.cause)},
                                    {"cure", printable(each.cure)}});
    }
    report["notes"] = Json::array();
    for (const auto& each : notes_) {
      report["notes"].push_back({{"interface", printable(each.interface)},
                                 {"code", each.code},
                                 {"text", printable(each.text)}});
    }
    if (state_json_) report["state"] = *state_json_;
    if (tunnel_) report["tunnel"] = *tunnel_;
    if (hearing_) report["nodes_heard"] = hearing_->nodes;
    if (measurement_) {
      report["measurement"] = *measurement_;
      report["recommended"] = recommendations(*measurement_);
    }
    if (unchecked_) report["unchecked"].push_back(*unchecked_);
    return report;
  }

  std::string text() const {
    Columns facts;
    facts.add({"rldpd", daemon_answered_ ? "running" : "out of reach"});
    for (const auto& each : interfaces_) facts.add({each.name, summary_of(each)});
    if (udp_condition_) facts.add({std::string(udp_link_name), *udp_condition_});
    if (state_folder_) facts.add({"state", *state_folder_});
    if (hearing_) facts.add({"nodes heard", std::to_string(hearing_->nodes)});
    if (unchecked_) facts.add({"not checked", *unchecked_});
    std::string text = facts.text();
    if (!notes_.empty()) text += '\n';
    for (const auto& each : notes_) {
      text += fmt::format("{}: {}\n", printable(each.interface), printable(each.text));
    }
    if (measurement_) text += measurement_tables(*measurement_);
    for (const auto& each : findings_) {
      text += fmt::format("\n{}: {}\n", label(each), printable(each.cause));
      if (!each.cure.empty()) text += fmt::format("   cure: {}\n", printable(each.cure));
    }
    if (findings_.empty()) text += "\nNothing is wrong.\n";
    return measurement_ ? text + recommendations_text(*measurement_) : text;
  }

 private:
  static const char* label(const Finding& finding) {
    return finding.severity == Severity::problem ? "problem" : "warning";
  }

  void examine(radio::InterfaceState state, const std::optional<radio::Wlan>& network) {
    std::ranges::move(radio::diagnose(state, network), std::back_inserter(findings_));
    std::ranges::move(notes_on(state), std::back_inserter(notes_));
    interfaces_.push_back(std::move(state));
  }

  void judge(const Hearing& hearing) {
    hearing_ = hearing;
    std::ranges::move(diagnose(hearing, interfaces_), std::back_inserter(findings_));
    for (Finding& finding : findings_) {
      if (finding.code != "silence" || !udp_condition_ || !interfaces_.empty()) continue;
      finding.cure =
          "check that one end has --udp, the other names it in --peer, and both have one key";
    }
  }

  void examine_running(client::Connection& daemon, const DoctorCommand& command) {
    Json status = query(daemon, {{"op", "status"}});
    // Beside older nodes, only asking for the nodes brings the warnings about them up to date.
    if (has_feature(status, "nodes")) {
      query(daemon, {{"op", "nodes"}});
      status = query(daemon, {{"op", "status"}});
    }
    const auto network = network_asked_for(status);
    auto warnings = status.at("warnings").get<std::vector<std::string>>();
    state_folder_ = describe_state(status);
    if (status.contains("state")) state_json_ = status["state"];
    auto others = command.flags.interfaces;
    bool any_up = false;
    for (const Json& interface : status.at("interfaces")) {
      const auto condition = text_at(interface, "state");
      any_up |= condition == "up";
      const auto name = text_at(interface, "name");
      const auto problem = interface.value("problem", "");
      std::erase(others, name);
      const auto known = findings_.size();
      if (name == udp_link_name) {
        udp_condition_ = condition;  // It has no device to examine.
      } else if (auto state = radio::read_state(name); state.index != 0 || condition == "missing") {
        // A daemon in another network namespace has interfaces that cannot be seen from here.
        examine(std::move(state), network);
      }
      if (condition == "up") continue;
      std::erase(warnings, problem);
      // Only the daemon knows why the driver would not let it join.
      if (network && findings_.size() > known && findings_.back().code == "not_joined") {
        findings_.pop_back();
      }
      if (findings_.size() == known || condition == "unusable") {
        findings_.push_back(finding_from(Severity::problem, "interface", problem));
      }
    }
    // Only the daemon has watched for long enough to know that two cells stay apart.
    std::erase_if(findings_, [&](const Finding& finding) {
      return network && finding.code == "other_cell" &&
             std::ranges::none_of(warnings,
                                  [&](auto& line) { return line.ends_with(finding.cure); });
    });
    for (const auto& name : others) examine(radio::read_state(name), std::nullopt);
    for (const auto& finding : findings_) std::erase(warnings, to_string(finding));
    for (const auto& line : warnings) {
      findings_.push_back(finding_from(Severity::warning, code_of_warning(line), line));
    }
    std::ranges::move(notes_in(status), std::back_inserter(notes_));
    if (status.contains("tunnel")) tunnel_ = status.at("tunnel");
    if (any_up) judge(hear_through(daemon));
  }

  void examine_without_daemon(const DoctorCommand& command) {
    std::optional<Settings> settings;
    auto names = command.flags.interfaces;
    try {
      const auto file = read_config_file(command.config);
      if (names.empty()) names = file.interfaces;
      settings = resolve(command.flags, file);
    } catch (const BadSetting& fault) {
      findings_.push_back(finding_from(Severity::problem, "settings", fault.what()));
    }
    const bool has_udp = settings && (settings->udp || !settings->peers.empty());
    if (names.empty() && !has_udp) names = radio::radio_interfaces();
    if (names.empty() && !has_udp) {
      findings_.push_back({.code = "no_radio",
                           .cause = "this machine shows no Wi-Fi interface",
                           .cure = "plug one in and look in dmesg for missing firmware, or name a "
                                   "wired one with --interface"});
    }
    for (const auto& name : names) {
      examine(radio::read_state(name), settings ? settings->network : std::nullopt);
    }
    if (!settings) return;
    for (const auto& line : settings->warnings) {
      findings_.push_back(finding_from(Severity::warning, "settings", line));
    }
    examine_keys(*settings);
  }

  void examine_keys(const Settings& settings) {
    KeyRing ring;
    try {
      ring = read_keys(settings);
    } catch (const BadSetting& fault) {
      // The service is handed its key by root, so it is no fault that a user cannot read it.
      if (std::string_view(fault.what()).find(error_text(EACCES)) != std::string::npos) {
        unchecked_ = "the key and the frames on the air, which need root";
      } else {
        findings_.push_back(finding_from(Severity::problem, "key", fault.what()));
      }
      return;
    }
    for (const auto& line : ring.warnings) {
      findings_.push_back(finding_from(Severity::warning, "key", line));
    }
    if (std::ranges::none_of(interfaces_, &radio::InterfaceState::carrier)) return;
    if (const auto hearing = overhear(interfaces_, std::move(ring.keys), settings.mode)) {
      judge(*hearing);
    } else {
      unchecked_ = "the frames on the air, which need root";
    }
  }

  bool daemon_answered_ = false;
  std::vector<radio::InterfaceState> interfaces_;
  std::optional<Hearing> hearing_;
  std::vector<Finding> findings_;
  std::vector<DoctorNote> notes_;
  std::optional<std::string> udp_condition_;
  std::optional<std::string> state_folder_;
  std::optional<Json> state_json_;
  std::optional<Json> tunnel_;
  std::optional<Json> measurement_;
  std::optional<std::string> unchecked_;
};

}  // namespace

const char* code_of_warning(std::string_view warning) {
  if (warning.starts_with("out of reach: ")) return "gone";
  if (warning.starts_with("reported by ")) return "far_fault";
  constexpr auto phrases = std::to_array<std::pair<std::string_view, const char*>>({
      {"version 0.1 runs on", "outdated"},
      {"version 0.2 runs on", "older"},
      {"more nodes are in range", "crowded"},
      {"refused to broadcast at", "rate_refused"},
      {"picks its own broadcast rate", "rate_ignored"},
      {"rldpd cannot set", "ipv6"},
  });
  for (const auto& [phrase, code] : phrases) {
    if (warning.find(phrase) != warning.npos) return code;
  }
  return "daemon";
}

int doctor(const Globals& globals, const DoctorCommand& command) {
  Examination examination(globals, command);
  if (command.measure) examination.measure(socket_of(globals, command));
  print(globals.json ? json_line(examination.json()) : examination.text());
  return examination.found_problem() ? exit_failure : exit_ok;
}

}  // namespace rldp::cli
