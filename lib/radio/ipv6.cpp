#include "lib/radio/ipv6.hpp"

#include <arpa/inet.h>
#include <fmt/format.h>

#include <cerrno>
#include <charconv>
#include <fstream>
#include <sstream>

namespace rldp::radio {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t address_digits = 32;
constexpr std::string_view tcp_listening = "0A";
constexpr std::string_view udp_unconnected = "07";

fs::path setting_path(const fs::path& root, const std::string& interface, const char* name) {
  return root / "proc/sys/net/ipv6/conf" / interface / name;
}

std::optional<bool> is_on(const fs::path& setting) {
  int value = 0;
  if (std::ifstream(setting) >> value) return value != 0;
  return std::nullopt;
}

std::uint32_t from_hex(std::string_view digits) {
  std::uint32_t value = 0;
  std::from_chars(digits.data(), digits.data() + digits.size(), value, 16);
  return value;
}

/// The kernel prints an interface's addresses byte by byte, but a socket's in words of the host.
std::string address_text(std::string_view digits, bool in_host_words) {
  std::array<std::uint32_t, 4> words{};
  for (std::size_t i = 0; i < words.size(); ++i) {
    const std::uint32_t word = from_hex(digits.substr(8 * i, 8));
    words.at(i) = in_host_words ? word : htonl(word);
  }
  std::array<char, INET6_ADDRSTRLEN> text{};
  ::inet_ntop(AF_INET6, words.data(), text.data(), text.size());
  return text.data();
}

std::set<std::uint16_t> open_ports(const fs::path& table, std::string_view open_state,
                                   const std::string& address) {
  std::set<std::uint16_t> ports;
  std::ifstream file(table);
  for (std::string line; std::getline(file, line);) {
    std::string slot;
    std::string local;
    std::string remote;
    std::string state;
    std::istringstream(line) >> slot >> local >> remote >> state;
    if (state != open_state || local.find(':') != address_digits) continue;
    const std::string bound = address_text(local, true);
    if (bound != "::" && bound != address) continue;
    ports.insert(static_cast<std::uint16_t>(from_hex(local.substr(address_digits + 1))));
  }
  return ports;
}

}  // namespace

std::optional<Finding> restrict_ipv6(const std::string& interface, Ipv6Use use,
                                     const fs::path& root) {
  const char* name = use == Ipv6Use::off ? "disable_ipv6" : "accept_ra";
  const bool wanted = use != Ipv6Use::link_local;
  const fs::path setting = setting_path(root, interface, name);
  const auto present = is_on(setting);
  if (present == wanted) return std::nullopt;
  std::error_code ignored;
  const bool lacks_ipv6 =
      !present && fs::exists(root / "proc/sys/net/core", ignored) && !fs::exists(setting, ignored);
  if (lacks_ipv6) return std::nullopt;
  std::ofstream file(setting);
  if (file << (wanted ? 1 : 0) << std::flush) return std::nullopt;
  const std::string error = std::generic_category().message(errno);
  return Finding{.severity = Severity::warning,
                 .code = "ipv6",
                 .cause = fmt::format("rldpd cannot set {} for {} ({})", name, interface, error),
                 .cure = fmt::format("let it write in /proc/sys/net/ipv6/conf, or run `sysctl "
                                     "net/ipv6/conf/{}/{}={:d}`",
                                     interface, name, wanted)};
}

std::optional<Exposure> read_exposure(const std::string& interface, const fs::path& root) {
  std::ifstream addresses(root / "proc/net/if_inet6");
  for (std::string line; std::getline(addresses, line);) {
    if (!line.starts_with("fe80") || !line.ends_with(' ' + interface)) continue;
    if (line.find(' ') != address_digits) continue;
    const std::string address = address_text(line, false);
    return Exposure{
        .link_local_address = address,
        .tcp_ports = open_ports(root / "proc/net/tcp6", tcp_listening, address),
        .udp_ports = open_ports(root / "proc/net/udp6", udp_unconnected, address),
        .takes_advertisements = is_on(setting_path(root, interface, "accept_ra")).value_or(false)};
  }
  return std::nullopt;
}

}  // namespace rldp::radio
