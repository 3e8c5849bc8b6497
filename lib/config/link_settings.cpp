#include "lib/config/link_settings.hpp"

#include <arpa/inet.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <charconv>

#include "lib/config/failure.hpp"
#include "lib/config/typing.hpp"

namespace rldp {
namespace {

constexpr std::size_t max_host_bytes = 253;
constexpr double least_link_mbps = 0.01;
constexpr double most_link_mbps = 10'000;

/// An IPv6 address may end in the name of its interface.
bool is_address(const std::string& host, int family) {
  in6_addr address{};
  const std::string bare = family == AF_INET6 ? host.substr(0, host.find('%')) : host;
  return ::inet_pton(family, bare.c_str(), &address) == 1;
}

bool is_host_name(std::string_view host) {
  return host.size() <= max_host_bytes && std::ranges::all_of(host, [](char c) {
           return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') ||
                  c == '-' || c == '.' || c == '_';
         });
}

std::optional<HostAndPort> split_port(std::string_view text) {
  const std::size_t colon = text.rfind(':');
  const std::string_view digits = colon == text.npos ? text : text.substr(colon + 1);
  HostAndPort place{std::string(text.substr(0, colon == text.npos ? 0 : colon))};
  const auto [end, error] =
      std::from_chars(digits.data(), digits.data() + digits.size(), place.port);
  if (error != std::errc{} || end != digits.data() + digits.size() || place.port == 0) {
    return std::nullopt;
  }
  const bool is_bracketed = place.host.starts_with('[') && place.host.ends_with(']');
  if (is_bracketed) place.host = place.host.substr(1, place.host.size() - 2);
  if (is_bracketed ? !is_address(place.host, AF_INET6) : !is_host_name(place.host)) {
    return std::nullopt;
  }
  return place;
}

}  // namespace

std::string to_string(const HostAndPort& place) {
  if (place.host.empty()) return fmt::format("port {}", place.port);
  if (place.host.find(':') != std::string::npos) {
    return fmt::format("[{}]:{}", place.host, place.port);
  }
  return fmt::format("{}:{}", place.host, place.port);
}

std::optional<HostAndPort> parse_listening_place(std::string_view text) {
  auto place = split_port(text);
  if (place && (place->host.empty() || is_address(place->host, AF_INET) ||
                is_address(place->host, AF_INET6))) {
    return place;
  }
  return std::nullopt;
}

HostAndPort parse_udp(std::string_view text, const std::string& origin) {
  if (const auto place = parse_listening_place(text)) return *place;
  throw BadSetting(
      fmt::format("{}udp is '{}'; give a port from 1 to 65535, alone or after an address of this "
                  "machine, as in 4747, 10.0.0.1:4747 or [fd00::1]:4747",
                  origin, text));
}

std::vector<HostAndPort> parse_peers(const std::vector<std::string>& texts,
                                     const std::string& origin) {
  std::vector<HostAndPort> peers;
  for (const std::string& text : texts) {
    const auto peer = split_port(text);
    if (!peer || peer->host.empty()) {
      throw BadSetting(fmt::format(
          "{}peer is '{}'; give a host and its port, as in base.example:4747 or [fd00::1]:4747",
          origin, text));
    }
    if (std::ranges::find(peers, *peer) == peers.end()) peers.push_back(*peer);
  }
  if (peers.size() > max_peers) {
    throw BadSetting(fmt::format("{}too many peers; name at most {}", origin, max_peers));
  }
  return peers;
}

LinkRates parse_link_rates(const std::vector<std::string>& texts,
                           const std::vector<std::string>& links, const std::string& origin) {
  LinkRates rates;
  for (const std::string& text : texts) {
    const std::size_t equals = text.rfind('=');
    const bool is_named = equals != std::string::npos;
    const std::string link(is_named ? trimmed(std::string_view(text).substr(0, equals)) : "");
    const auto mbps =
        typed_number(is_named ? text.substr(equals + 1) : text, {"m", "mbps", "mbit", "mbit/s"});
    if (!mbps || !(*mbps >= least_link_mbps && *mbps <= most_link_mbps)) {
      throw BadSetting(fmt::format("{}link-mbps is '{}'; give {} to {} Mbit/s, as in 2 or eth0=2",
                                   origin, text, least_link_mbps, most_link_mbps));
    }
    if (is_named && std::ranges::find(links, link) == links.end()) {
      throw BadSetting(fmt::format("{}link-mbps names '{}', which is not in use; use one of: {}",
                                   origin, link, fmt::join(links, ", ")));
    }
    if (!rates.emplace(link, *mbps * 1e6).second) {
      throw BadSetting(fmt::format("{}link-mbps is given twice for {}; keep one", origin,
                                   is_named ? link : "all links"));
    }
  }
  return rates;
}

}  // namespace rldp
