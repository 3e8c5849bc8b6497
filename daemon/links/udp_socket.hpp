#pragma once

#include <functional>

#include "daemon/links/endpoint.hpp"
#include "daemon/os/event_loop.hpp"
#include "protocol/base/bytes.hpp"

namespace rldp::daemon {

/// A UDP socket of one address family.
class UdpSocket {
 public:
  using Receiver = std::function<void(ByteView datagram, const UdpPath& path)>;

  /// Port 0 takes any. Throws std::system_error.
  UdpSocket(EventLoop& loop, const Endpoint& local, Receiver receiver);

  /// Returns 0, or the error for which the datagram was lost.
  int send(ByteView datagram, const UdpPath& path);

 private:
  void receive();

  Receiver receiver_;
  Watch watch_;
};

}  // namespace rldp::daemon
