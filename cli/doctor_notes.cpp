#include "cli/doctor_notes.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace rldp::cli {

std::vector<DoctorNote> notes_on(const std::string& interface, const radio::Exposure& exposure) {
  std::vector<std::string> open;
  open.reserve(exposure.tcp_ports.size() + exposure.udp_ports.size());
  for (const auto port : exposure.tcp_ports) open.push_back(fmt::format("TCP {}", port));
  for (const auto port : exposure.udp_ports) open.push_back(fmt::format("UDP {}", port));
  const std::string listening = open.empty()
                                    ? "no program listens now"
                                    : fmt::format("programs listen on {}", fmt::join(open, ", "));
  std::vector<DoctorNote> notes{
      {interface, "link_local",
       fmt::format("anyone in range can reach this host at the link-local address {}, where {}; "
                   "if babeld does not need it, close it with `ipv6 = \"off\"` beside `join`",
                   exposure.link_local_address, listening)}};
  if (exposure.takes_advertisements) {
    notes.push_back({interface, "advertisements",
                     fmt::format("anyone in range can become this host's IPv6 router; `join` stops "
                                 "that, and so does `sysctl net/ipv6/conf/{}/accept_ra=0`",
                                 interface)});
  }
  return notes;
}

std::vector<DoctorNote> notes_on(const radio::InterfaceState& state) {
  // A network that another program made may well be encrypted.
  if (!state.radio || !is_peer_to_peer(*state.radio) ||
      state.radio->holder != radio::Holder::none) {
    return {};
  }
  const auto exposure = radio::read_exposure(state.name);
  auto notes = exposure ? notes_on(state.name, *exposure) : std::vector<DoctorNote>{};
  if (!state.radio->abilities.soft_mac) {
    notes.push_back(
        {state.name, "firmware", "its firmware picks the broadcast rate, whatever `rate` says"});
  }
  return notes;
}

std::vector<DoctorNote> notes_in(const Json& status) {
  std::vector<DoctorNote> notes;
  for (const Json& interface : status.at("interfaces")) {
    const double mbps = interface.value("rate_mbps", 0.0);
    if (!interface.contains("radio") || mbps == 0) continue;
    notes.push_back(
        {text_at(interface, "name"), "rate",
         fmt::format("broadcasts at {:g} Mbit/s ({})", mbps, interface.value("rate_reason", ""))});
  }
  if (status.contains("tunnel")) {
    const Json& tunnel = status.at("tunnel");
    for (const Json& note : tunnel.at("notes")) {
      notes.push_back({text_at(tunnel, "name"), "tunnel", note.get<std::string>()});
    }
  }
  return notes;
}

}  // namespace rldp::cli
