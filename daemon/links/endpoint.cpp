#include "daemon/links/endpoint.hpp"

#include <arpa/inet.h>
#include <netdb.h>
#include <netinet/in.h>

#include <cstring>

namespace rldp::daemon {
namespace {

constexpr std::size_t max_addresses_of_host = 8;

std::vector<Endpoint> find_endpoints(const HostAndPort& place, int flags) {
  const addrinfo hints{.ai_flags = flags | AI_NUMERICSERV, .ai_socktype = SOCK_DGRAM};
  addrinfo* list = nullptr;
  if (::getaddrinfo(place.host.c_str(), std::to_string(place.port).c_str(), &hints, &list) != 0) {
    return {};
  }
  std::vector<Endpoint> endpoints;
  for (const addrinfo* each = list; each != nullptr && endpoints.size() < max_addresses_of_host;
       each = each->ai_next) {
    sockaddr_storage address{};
    std::memcpy(&address, each->ai_addr, each->ai_addrlen);
    endpoints.push_back(endpoint_of(address));
  }
  ::freeaddrinfo(list);
  return endpoints;
}

}  // namespace

Endpoint endpoint_of(const sockaddr_storage& address) {
  Endpoint endpoint{.is_ipv6 = address.ss_family == AF_INET6};
  if (endpoint.is_ipv6) {
    sockaddr_in6 six{};
    std::memcpy(&six, &address, sizeof six);
    std::memcpy(endpoint.address.data(), &six.sin6_addr, sizeof six.sin6_addr);
    endpoint.port = ntohs(six.sin6_port);
    endpoint.scope = six.sin6_scope_id;
  } else {
    sockaddr_in four{};
    std::memcpy(&four, &address, sizeof four);
    std::memcpy(endpoint.address.data(), &four.sin_addr, sizeof four.sin_addr);
    endpoint.port = ntohs(four.sin_port);
  }
  return endpoint;
}

socklen_t write_address(const Endpoint& endpoint, sockaddr_storage& address) {
  if (endpoint.is_ipv6) {
    sockaddr_in6 six{.sin6_family = AF_INET6,
                     .sin6_port = htons(endpoint.port),
                     .sin6_scope_id = endpoint.scope};
    std::memcpy(&six.sin6_addr, endpoint.address.data(), sizeof six.sin6_addr);
    std::memcpy(&address, &six, sizeof six);
    return sizeof six;
  }
  sockaddr_in four{.sin_family = AF_INET, .sin_port = htons(endpoint.port)};
  std::memcpy(&four.sin_addr, endpoint.address.data(), sizeof four.sin_addr);
  std::memcpy(&address, &four, sizeof four);
  return sizeof four;
}

std::string to_string(const Endpoint& endpoint) {
  std::array<char, INET6_ADDRSTRLEN> text{};
  ::inet_ntop(endpoint.is_ipv6 ? AF_INET6 : AF_INET, endpoint.address.data(), text.data(),
              INET6_ADDRSTRLEN);
  return to_string(HostAndPort{text.data(), endpoint.port});
}

std::vector<Endpoint> literal_endpoints(const HostAndPort& place) {
  return find_endpoints(place, AI_NUMERICHOST);
}

std::vector<Endpoint> look_up(const HostAndPort& place) {
  return find_endpoints(place, 0);
}

}  // namespace rldp::daemon
