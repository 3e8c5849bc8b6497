#pragma once

#include <deque>
#include <rldp/client.hpp>
#include <vector>

#include "lib/client/call_limit.hpp"
#include "lib/client/line_reader.hpp"
#include "lib/client/lines.hpp"
#include "lib/client/request_queue.hpp"
#include "lib/client/unix_socket.hpp"

namespace rldp::client {

/// A send's line, with its times apart, since they depend on when it is written.
struct TimedSend {
  TimedSend(std::string_view topic, std::string_view data, Handling handling, SendOptions options,
            const Distribution& distribution = {});

  SendTime time;
  Deadline verdict_due;
  std::string line;
};

/// The socket, with what waits to be written to it and what has been read ahead of the caller. It
/// asks for the daemon's status at once, for the features and the clock.
class Connection::State {
 public:
  explicit State(const std::string& path);
  void set_patience(std::chrono::milliseconds patience) { patience_ = patience; }
  CallLimit limit(std::optional<std::chrono::milliseconds> timeout = std::nullopt) const;
  Ticket post(std::string line) { return enqueue(std::move(line), std::nullopt, true); }
  Ticket post(TimedSend send);
  Reply call(std::string line, CallLimit limit);
  Reply call(TimedSend send, CallLimit limit);
  void require(std::string_view feature, CallLimit& limit);
  std::optional<Event> next_event(Deadline deadline);
  /// Passes over messages whose lifetime has run out.
  std::optional<AnyEvent> next_of_any_kind(Deadline deadline);

  Age last_age() const { return last_age_; }
  Place last_place() const { return last_place_; }
  int fd() const { return socket_.get(); }
  std::size_t unsent_bytes() const { return output_.unsent_bytes(); }

 private:
  struct ReadEvent {
    AnyEvent event;
    Place place;
    /// Of a message, unless the daemon is of version 0.1.
    std::optional<Lifespan> lifespan;
  };

  struct Unanswered {
    Ticket ticket{};
    /// Not if it is our own, or its caller has given up.
    bool is_wanted = true;
  };

  /// Our own requests have this ticket, so that the caller's are numbered from 1 without a break.
  static constexpr Ticket own_ticket{0};

  Ticket enqueue(std::string line, std::optional<SendTime> time, bool is_wanted);
  void ask_status();
  void dispel_doubt();
  void await_status(CallLimit& limit);
  void require_room() const;
  /// The ticket is that of the last request.
  Reply await_reply(Ticket ticket, CallLimit& limit);
  ReadEvent take_unread();
  /// What has come already is in time.
  void read_within(CallLimit& limit);
  /// Returns false if none came in time.
  bool read_line(Deadline deadline);
  void handle(std::string_view line);
  /// Gives a reply its ticket. Returns whether the caller wants it.
  bool match(Reply& reply);
  void flush() { output_.write_to(fd(), clock_); }
  bool wait(Deadline deadline) const;

  std::string path_;
  Descriptor socket_;
  std::chrono::milliseconds patience_ = std::chrono::seconds(10);
  RequestQueue output_;
  std::deque<Unanswered> unanswered_;
  LineReader input_;
  std::deque<ReadEvent> unread_;
  std::size_t unread_bytes_ = 0;
  std::uint64_t requests_ = 0;
  Age last_age_;
  Place last_place_;
  std::optional<std::vector<std::string>> features_;
  std::optional<DaemonClock> clock_;
  /// While our own request for the status is unanswered.
  std::optional<BootTime> status_asked_at_;
};

}  // namespace rldp::client
