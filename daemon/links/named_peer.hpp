#pragma once

#include <cstddef>
#include <future>
#include <optional>
#include <string>
#include <vector>

#include "daemon/links/endpoint.hpp"
#include "protocol/base/time.hpp"

namespace rldp::daemon {

/// A peer that the settings name: when to call it, and at which of its addresses. While it does not
/// answer they take turns, and its name is looked up again.
class NamedPeer {
 public:
  NamedPeer(HostAndPort place, Time now);

  const HostAndPort& place() const { return place_; }
  const std::vector<Endpoint>& addresses() const { return addresses_; }
  Time deadline() const { return call_at_; }
  /// Call it at the deadline. Nothing while no address is known.
  std::optional<Endpoint> take_call(Time now);
  void note_send_error(int error) { send_error_ = error; }
  /// Does nothing unless the address is one of its own.
  void note_answer(const Endpoint& from, Time now);
  /// Empty unless it has been silent for some time.
  std::string warning(Time now) const;

 private:
  void follow_name(Time now);

  HostAndPort place_;
  std::vector<Endpoint> addresses_;
  bool is_literal_;
  std::size_t turn_ = 0;
  std::future<std::vector<Endpoint>> lookup_;
  Time looked_up_at_ = long_ago;
  Time named_at_;
  Time answered_at_ = long_ago;
  Time call_at_;
  int send_error_ = 0;
};

}  // namespace rldp::daemon
