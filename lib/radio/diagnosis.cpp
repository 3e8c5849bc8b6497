#include "lib/radio/diagnosis.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

namespace rldp::radio {
namespace {

using Findings = std::vector<Finding>;

void check_rfkill(const std::string& name, const RadioState& radio, Findings& findings) {
  if (radio.rfkill == Rfkill::hard) {
    findings.push_back(
        {.code = "rfkill",
         .cause = name + " is blocked by a hardware switch (rfkill)",
         .cure = "turn Wi-Fi on with the machine's switch or key, or in its firmware"});
  } else if (radio.rfkill == Rfkill::soft) {
    findings.push_back({.code = "rfkill",
                        .cause = name + " is blocked by rfkill",
                        .cure = "run `rfkill unblock wifi`; a Raspberry Pi stays blocked until its "
                                "Wi-Fi country is set in raspi-config"});
  }
}

void check_holder(const std::string& name, const RadioState& radio, Findings& findings) {
  const auto held = [&](std::string_view program, std::string cure) {
    findings.push_back({.code = "held",
                        .cause = fmt::format("{} holds {}", program, name),
                        .cure = std::move(cure)});
  };
  switch (radio.holder) {
    case Holder::network_manager:
      return held("NetworkManager",
                  fmt::format("run `nmcli device set {0} managed no`; to make that last, put "
                              "`unmanaged-devices=interface-name:{0}` under [keyfile] in "
                              "/etc/NetworkManager/conf.d/rldp.conf",
                              name));
    case Holder::wpa_supplicant:
      return held("wpa_supplicant",
                  fmt::format("run `wpa_cli -i {0} terminate`, and take {0} from whatever starts "
                              "it: wpa_supplicant@{0}.service, dhcpcd or /etc/network/interfaces",
                              name));
    case Holder::iwd:
      return held("iwd", fmt::format("run `systemctl disable --now iwd`, or start iwd with "
                                     "`--nointerfaces {}`",
                                     name));
    case Holder::hostapd:
      return held("hostapd", "run `systemctl disable --now hostapd`, or use another radio");
    case Holder::none:
      break;
  }
  // Taking such a radio could cut off the very session in which the daemon was started.
  if (radio.ssid && !is_peer_to_peer(radio)) {
    findings.push_back(
        {.code = "held",
         .cause = fmt::format("another program has {} in the network {}", name,
                              quoted_ssid(*radio.ssid)),
         .cure = fmt::format(
             "stop that program or run `iw dev {} disconnect`, or use another radio", name)});
  }
}

void check_mode(const std::string& name, const Capabilities& can, WlanMode mode,
                Findings& findings) {
  const bool mesh = mode == WlanMode::mesh;
  if (mesh ? can.mesh : can.ibss) return;
  const bool has_other = mesh ? can.ibss : can.mesh;
  findings.push_back({.code = "mode_unsupported",
                      .cause = fmt::format("the driver of {} has no {} mode", name,
                                           mesh ? "802.11s (mesh)" : "IBSS (ad hoc)"),
                      .cure = has_other
                                  ? fmt::format("use `--join {}` on every node: this radio has {}",
                                                mesh ? "ibss" : "mesh", mesh ? "IBSS" : "802.11s")
                                  : "use another adapter: this one has neither IBSS nor 802.11s"});
}

void check_channel(const std::string& name, const Capabilities& can, std::uint32_t mhz,
                   Findings& findings) {
  const auto channel = std::ranges::find(can.channels, mhz, &RadioChannel::frequency_mhz);
  if (can.channels.empty() || (channel != can.channels.end() && channel->may_transmit)) return;
  constexpr std::size_t most_offered = 16;
  std::vector<std::uint32_t> usable;
  for (const auto& each : can.channels) {
    if (each.may_transmit && usable.size() < most_offered) usable.push_back(each.frequency_mhz);
  }
  const auto offer = usable.empty()
                         ? std::string("use another adapter")
                         : fmt::format("give every node one of {}", fmt::join(usable, ", "));
  if (channel == can.channels.end()) {
    findings.push_back({.code = "frequency_unsupported",
                        .cause = fmt::format("{} has no channel at {} MHz", name, mhz),
                        .cure = offer});
  } else if (channel->radar) {
    findings.push_back(
        {.code = "frequency_forbidden",
         .cause = fmt::format("{} MHz is shared with radar, for which rldpd keeps no watch", mhz),
         .cure = offer});
  } else {
    findings.push_back({.code = "frequency_forbidden",
                        .cause = fmt::format("{} do not let {} start a network at {} MHz",
                                             can.picks_country ? "the firmware's own radio rules"
                                                               : "the radio rules in force",
                                             name, mhz),
                        .cure = can.picks_country
                                    ? offer
                                    : "set your country with `iw reg set CODE`, or " + offer});
  }
}

std::string describe(const RadioState& radio) {
  return fmt::format("{} mode{}{}", to_string(radio.type),
                     radio.ssid ? " in " + quoted_ssid(*radio.ssid) : "",
                     radio.frequency_mhz ? fmt::format(" at {} MHz", *radio.frequency_mhz) : "");
}

/// The first reason why frames cannot leave an interface that nothing else stands in the way of.
std::optional<Finding> check_link(const InterfaceState& state, const std::optional<Wlan>& wanted) {
  const auto& name = state.name;
  const auto& radio = state.radio;
  if (radio && wanted && (!state.up || !is_set_to(*radio, *wanted))) {
    return Finding{
        .code = "not_joined",
        .cause = fmt::format("{} has not joined {}: it is {}", name, quoted_ssid(wanted->ssid),
                             state.up ? "in " + describe(*radio) : "down"),
        .cure = "a running rldpd joins it within seconds, or logs why it cannot"};
  }
  if (radio && !is_peer_to_peer(*radio) && !state.carrier) {
    return Finding{.code = "not_joined",
                   .cause = fmt::format("{} is in {} and in no network", name, describe(*radio)),
                   .cure =
                       "give rldpd `--join ibss --ssid NAME --frequency MHZ`, or the same "
                       "settings in its configuration"};
  }
  if (!state.up) {
    return Finding{.code = "down",
                   .cause = name + " is down",
                   .cure = fmt::format("run `ip link set {} up`", name)};
  }
  if (state.carrier) return std::nullopt;
  if (radio && radio->type == InterfaceType::ibss && radio->ssid) {
    return Finding{.code = "searching",
                   .cause = fmt::format("{} is looking for {}", name, quoted_ssid(*radio->ssid)),
                   .cure = "it starts the network itself if it finds none within 10 s"};
  }
  return Finding{.code = "no_carrier",
                 .cause = name + " is up, but has no carrier",
                 .cure = !radio   ? "check its cable, and that the other end is up"
                         : wanted ? "a running rldpd joins again; if this lasts, see the driver's "
                                    "messages in dmesg"
                                  : "it is in no network yet: join one with iw, or give rldpd "
                                    "`--join`, `--ssid` and `--frequency`"};
}

void check_cell(const std::string& name, const RadioState& radio, Findings& findings) {
  if (!radio.ssid || !radio.bssid) return;
  const auto other = std::ranges::find_if(radio.other_cells, [&](const Cell& cell) {
    return cell.ssid == *radio.ssid && cell.bssid != *radio.bssid;
  });
  if (other == radio.other_cells.end()) return;
  findings.push_back(
      {.severity = Severity::warning,
       .code = "other_cell",
       .cause = fmt::format("{} is split: {} is in cell {}, and hears another cell, {} at {} MHz",
                            quoted_ssid(*radio.ssid), name, to_string(*radio.bssid),
                            to_string(other->bssid), other->frequency_mhz),
       .cure = "a node that was given a BSSID does not merge: upgrade those that run rldp 0.1, and "
               "join the others again without one, as `--join ibss` does"});
}

void check_settings(const std::string& name, const RadioState& radio, Findings& findings) {
  if (radio.mesh_forwarding == true) {
    findings.push_back(
        {.severity = Severity::warning,
         .code = "kernel_flooding",
         .cause =
             fmt::format("802.11s floods every broadcast on {}, which undoes all pruning", name),
         .cure = fmt::format("run `iw dev {} set mesh_param mesh_fwding 0` on every node, or use "
                             "`--join mesh`",
                             name)});
  }
  if (radio.power_saving == true) {
    findings.push_back(
        {.severity = Severity::warning,
         .code = "power_saving",
         .cause = fmt::format("power saving is on for {}, and drops broadcasts in bursts", name),
         .cure = radio.type == InterfaceType::mesh
                     ? fmt::format("run `iw dev {} set mesh_param mesh_power_mode active`", name)
                     : fmt::format("run `iw dev {} set power_save off`", name)});
  }
}

}  // namespace

std::string to_string(const Finding& finding) {
  return finding.cause + "; " + finding.cure;
}

std::string quoted_ssid(std::string_view ssid) {
  std::string text = "\"";
  for (const char each : ssid) {
    const auto byte = static_cast<unsigned char>(each);
    const bool plain = byte >= ' ' && byte <= '~' && each != '"' && each != '\\';
    text += plain ? std::string(1, each) : fmt::format("\\x{:02x}", byte);
  }
  return text + '"';
}

bool is_set_to(const RadioState& radio, const Wlan& wanted) {
  if (radio.frequency_mhz.value_or(wanted.frequency_mhz) != wanted.frequency_mhz) return false;
  return wanted.mode == WlanMode::mesh
             ? radio.type == InterfaceType::mesh
             : radio.type == InterfaceType::ibss && radio.ssid == wanted.ssid;
}

Findings obstacles(const InterfaceState& state, const Wlan& wanted) {
  Findings findings;
  if (!state.radio) return findings;
  check_rfkill(state.name, *state.radio, findings);
  check_holder(state.name, *state.radio, findings);
  check_mode(state.name, state.radio->abilities, wanted.mode, findings);
  check_channel(state.name, state.radio->abilities, wanted.frequency_mhz, findings);
  return findings;
}

Finding explain(const JoinRefusal& refusal, const std::string& interface, const Wlan& wanted) {
  Finding finding{.code = "refused",
                  .cause = fmt::format("{} would not {} ({})", interface, refusal.step,
                                       refusal.error.message()),
                  .cure = "see the driver's messages in dmesg"};
  if (refusal.error == std::errc::operation_not_permitted) {
    finding.code = "no_privilege";
    finding.cause = fmt::format("joining a network on {} needs CAP_NET_ADMIN", interface);
    finding.cure = "run rldpd as root or as the service";
  } else if (refusal.error == std::errc::device_or_resource_busy) {
    finding.cure =
        "take it out of any bridge, and take down the other interfaces that `iw dev` "
        "lists on the same radio";
  } else if (refusal.error == std::errc::invalid_argument && wanted.rate_mbps) {
    finding.cure = "try another rate or frequency";
  }
  return finding;
}

Finding ignored_rate(std::string_view interface) {
  return {
      .severity = Severity::warning,
      .code = "rate_ignored",
      .cause = fmt::format("the driver or firmware of {} picks its own broadcast rate", interface),
      .cure = "leave `rate` out on this node"};
}

Findings diagnose(const InterfaceState& state, const std::optional<Wlan>& wanted) {
  if (state.index == 0) {
    return {{.code = "missing",
             .cause = "there is no interface " + state.name,
             .cure = "plug the adapter in, or take the right name from `ip link`"}};
  }
  Findings findings;
  if (wanted) {
    findings = obstacles(state, *wanted);
  } else if (state.radio) {
    check_rfkill(state.name, *state.radio, findings);
    // A network that its owner made with wpa_supplicant or NetworkManager is fine.
    if (!state.carrier) check_holder(state.name, *state.radio, findings);
  }
  if (findings.empty()) {
    if (auto finding = check_link(state, wanted)) findings.push_back(std::move(*finding));
  }
  // Joining puts the settings right, so they matter only once it is done.
  if (state.radio && (!wanted || findings.empty())) {
    check_cell(state.name, *state.radio, findings);
    if (wanted && wanted->rate_mbps && !state.radio->abilities.soft_mac) {
      findings.push_back(ignored_rate(state.name));
    }
    check_settings(state.name, *state.radio, findings);
  }
  return findings;
}

}  // namespace rldp::radio
