#pragma once

#include <deque>
#include <rldp/client.hpp>
#include <set>

#include "lib/client/timing.hpp"

namespace rldp::client {

/// When a program asked to send a message, and for how long that is of use.
struct SendTime {
  BootTime called_at{};
  /// From 1 ms to 24 hours.
  std::optional<std::chrono::milliseconds> lifetime;
};

/// The lines that wait for room in the socket; their caller bounds them by unsent_bytes(). A send's
/// times are the last of its line to be written, so that they take in all of its wait.
class RequestQueue {
 public:
  /// A send's line comes without its lifetime.
  void push(Ticket ticket, std::string line, std::optional<SendTime> time);
  /// Takes the last request back, if it is this one and none of it has been written.
  bool withdraw(Ticket ticket);
  /// Leaves a broken socket for its reader to report, after the daemon's last words.
  void write_to(int socket, const std::optional<DaemonClock>& clock);
  /// Turns the daemon's refusal of a send that had no lifetime left into "expired".
  void explain(Reply& reply);

  std::size_t unsent_bytes() const { return queued_bytes_ - written_; }

 private:
  struct QueuedLine {
    Ticket ticket{};
    std::string line;
    std::optional<SendTime> time;
    /// Where the times go.
    std::size_t ending_at = 0;
  };

  void renew_ending(QueuedLine& request, const SendTime& time,
                    const std::optional<DaemonClock>& clock);

  std::deque<QueuedLine> requests_;
  std::size_t queued_bytes_ = 0;
  /// Of the first request.
  std::size_t written_ = 0;
  /// At most one for each request that is unanswered.
  std::set<Ticket> out_of_time_;
};

}  // namespace rldp::client
