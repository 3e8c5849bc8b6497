#pragma once

#include <list>

#include "daemon/api/service.hpp"
#include "daemon/os/event_loop.hpp"

namespace rldp::daemon {

/// Moves bytes between the clients' sockets and their sessions, and never waits for a client.
class Server {
 public:
  static constexpr std::size_t max_clients = 512;

  Server(EventLoop& loop, Descriptor listener, Service& service, Counts& counts);

  /// Writes what it can, reads on where a session has room, and closes what is done. Returns
  /// whether that may have let a waiting request go on.
  bool flush();
  /// Hangs up on everyone, and takes no one else.
  void close();

 private:
  class Client {
   public:
    Client(EventLoop& loop, Descriptor socket, Session& session);

    bool flush();
    const Session& session() const { return session_; }

   private:
    void read();
    void write();

    /// When these bytes, which have just been read, came at the earliest.
    Time arrival_of(std::size_t bytes);

    EventLoop& loop_;
    Session& session_;
    Watch watch_;
    /// What the socket held at the end of a stall, and when that began.
    std::size_t stalled_bytes_ = 0;
    Time stalled_since_;
  };

  void accept();

  EventLoop& loop_;
  Service& service_;
  Counts& counts_;
  std::optional<Watch> listener_;
  Timer retry_;
  std::list<Client> clients_;
};

}  // namespace rldp::daemon
