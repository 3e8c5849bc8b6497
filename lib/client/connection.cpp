#include <poll.h>

#include <algorithm>
#include <cstdlib>
#include <deque>
#include <rldp/client.hpp>
#include <system_error>
#include <type_traits>
#include <utility>

#include "lib/client/call_limit.hpp"
#include "lib/client/line_reader.hpp"
#include "lib/client/lines.hpp"
#include "lib/client/request_queue.hpp"
#include "lib/client/text.hpp"
#include "lib/client/unix_socket.hpp"
#include "protocol/base/message_options.hpp"

namespace rldp::client {
namespace {

constexpr std::size_t max_unread_bytes = std::size_t{64} << 20;
constexpr std::chrono::seconds default_patience{10};
/// How long after a message's lifetime the daemon may still say whether it was sent in time.
constexpr std::chrono::milliseconds verdict_time{500};

std::string why_unreachable(const std::string& path, int error) {
  if (error == ENOENT || error == ECONNREFUSED) {
    return "rldpd is not running at " + path +
           "; start it (systemctl start rldpd), or name its socket in RLDP_SOCKET";
  }
  if (error == EACCES || error == EPERM) {
    return "permission denied for " + path +
           "; join the group rldp (sudo adduser $USER rldp) and log in again";
  }
  return "cannot reach rldpd at " + path + ": " + std::generic_category().message(error);
}

std::size_t held_bytes(const AnyEvent& event) {
  if (const auto* other = std::get_if<OtherEvent>(&event)) return sizeof event + other->json.size();
  const auto* message = std::get_if<Message>(&event);
  return sizeof event + (message ? message->data.size() : 0);
}

/// Nothing for the kinds that Event has no place for.
std::optional<Event> narrowed(AnyEvent any) {
  return std::visit(
      []<typename Kind>(Kind& event) -> std::optional<Event> {
        if constexpr (std::is_constructible_v<Event, Kind>) return std::move(event);
        return std::nullopt;
      },
      any);
}

std::string request_line(std::string_view json) {
  while (json.ends_with('\n')) json.remove_suffix(1);
  if (json.find('\n') != json.npos || json.find_first_not_of(" \t\r") == json.npos) {
    throw Error("bad_request", "a request is one line of JSON");
  }
  return std::string(json) + '\n';
}

/// A send's line, with its times apart, since they depend on when it is written.
struct TimedSend {
  TimedSend(std::string_view topic, std::string_view data, Handling handling, SendOptions options,
            const Distribution& distribution = {})
      : time{boot_time()} {
    // Any other stays in the line, for the daemon to refuse.
    if (handling.lifetime >= std::chrono::ceil<std::chrono::milliseconds>(min_lifetime) &&
        handling.lifetime <= std::chrono::floor<std::chrono::milliseconds>(max_lifetime)) {
      time.lifetime = std::exchange(handling.lifetime, std::nullopt);
      verdict_due = deadline_after(*time.lifetime + verdict_time);
    }
    line = send_line(topic, data, handling, options, distribution);
  }

  SendTime time;
  Deadline verdict_due;
  std::string line;
};

}  // namespace

/// The socket, with what waits to be written to it and what has been read ahead of the caller. It
/// asks for the daemon's status at once, for the features and the clock.
class Connection::State {
 public:
  explicit State(const std::string& path) : path_(path), socket_(open_unix_socket()) {
    if (const int error = socket_ ? at_socket_path(::connect, socket_, path) : errno) {
      throw Disconnected("unreachable", why_unreachable(path, error));
    }
    ask_status();
  }

  void set_patience(std::chrono::milliseconds patience) { patience_ = patience; }

  CallLimit limit(std::optional<std::chrono::milliseconds> timeout = std::nullopt) const {
    if (timeout) return {.deadline = deadline_after(*timeout)};
    return {.pulse = Pulse(path_, patience_)};
  }

  Ticket post(std::string line) { return enqueue(std::move(line), std::nullopt, true); }

  Ticket post(TimedSend send) {
    dispel_doubt();
    return enqueue(std::move(send.line), send.time, true);
  }

  Reply call(std::string line, CallLimit limit) {
    require_room();
    return await_reply(post(std::move(line)), limit);
  }

  Reply call(TimedSend send, CallLimit limit) {
    require_room();
    await_status(limit);
    dispel_doubt();
    await_status(limit);
    return await_reply(enqueue(std::move(send.line), send.time, true), limit);
  }

  void require(std::string_view feature, CallLimit& limit) {
    if (!features_) await_status(limit);
    if (features_ && std::ranges::count(*features_, feature) > 0) return;
    throw Error("unsupported", "this rldpd lacks the feature '" + std::string(feature) +
                                   "'; upgrade it, or do without the option");
  }

  std::optional<Event> next_event(Deadline deadline) {
    while (auto any = next_of_any_kind(deadline)) {
      if (auto event = narrowed(std::move(*any))) return event;
    }
    return std::nullopt;
  }

  /// Passes over messages whose lifetime has run out.
  std::optional<AnyEvent> next_of_any_kind(Deadline deadline) {
    for (;;) {
      while (unread_.empty()) {
        if (!read_line(deadline)) return std::nullopt;
      }
      auto [event, place, lifespan] = take_unread();
      const BootTime now = boot_time();
      if (lifespan && now > lifespan->ends) continue;
      if (std::holds_alternative<Message>(event)) last_age_.reset();
      if (std::holds_alternative<Message>(event) || std::holds_alternative<Gap>(event))
        last_place_ = place;
      if (lifespan) last_age_ = std::chrono::floor<std::chrono::milliseconds>(now - lifespan->born);
      return std::move(event);
    }
  }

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

  Ticket enqueue(std::string line, std::optional<SendTime> time, bool is_wanted) {
    const Ticket ticket = is_wanted ? Ticket{++requests_} : own_ticket;
    unanswered_.push_back({ticket, is_wanted});
    output_.push(ticket, std::move(line), time);
    flush();
    return ticket;
  }

  void ask_status() {
    status_asked_at_ = boot_time();
    enqueue(request_line(R"({"op":"status"})"), std::nullopt, false);
  }

  void dispel_doubt() {
    if (clock_ && clock_->in_doubt() && !status_asked_at_) ask_status();
  }

  void await_status(CallLimit& limit) {
    while (status_asked_at_) read_within(limit);
  }

  void require_room() const {
    if (unread_bytes_ > max_unread_bytes) {
      throw Error("unread_events", "64 MiB of events are unread; call receive() first");
    }
  }

  /// The ticket is that of the last request.
  Reply await_reply(Ticket ticket, CallLimit& limit) {
    try {
      while (!unanswered_.empty()) read_within(limit);
    } catch (const Error&) {
      if (output_.withdraw(ticket)) {
        unanswered_.pop_back();
      } else if (!unanswered_.empty()) {
        unanswered_.back().is_wanted = false;
      }
      throw;
    }
    unread_bytes_ -= held_bytes(unread_.back().event);
    Reply reply = std::get<Reply>(std::move(unread_.back().event));
    unread_.pop_back();
    if (!reply.error.empty()) throw Error(reply.error, reply.message);
    return reply;
  }

  ReadEvent take_unread() {
    ReadEvent first = std::move(unread_.front());
    unread_.pop_front();
    unread_bytes_ -= held_bytes(first.event);
    return first;
  }

  /// What has come already is in time.
  void read_within(CallLimit& limit) {
    if (!read_line(Clock::now())) read_line(limit.check());
  }

  /// Returns false if none came in time.
  bool read_line(Deadline deadline) {
    for (;;) {
      if (const auto line = input_.take_line()) {
        handle(*line);
        return true;
      }
      flush();
      if (!input_.fill_from(fd()) && !wait(deadline)) return false;
    }
  }

  void handle(std::string_view line) {
    auto known = parse_line(line);
    AgedEvent parsed = known ? std::move(*known) : AgedEvent{parse_other_event(line)};
    if (auto* reply = std::get_if<Reply>(&parsed.event); reply && !match(*reply)) return;
    ReadEvent read{std::move(parsed.event), parsed.place};
    if (parsed.age) read.lifespan = lifespan_in(line, *parsed.age, input_.read_at(), clock_);
    unread_bytes_ += held_bytes(read.event);
    unread_.push_back(std::move(read));
  }

  /// Gives a reply its ticket. Returns whether the caller wants it.
  bool match(Reply& reply) {
    // The one reply that answers no request: the daemon hangs up after it.
    if (reply.error == "too_many_clients") throw Disconnected(reply.error, reply.message);
    if (unanswered_.empty()) return false;
    const Unanswered request = unanswered_.front();
    unanswered_.pop_front();
    reply.ticket = request.ticket;
    output_.explain(reply);
    if (request.ticket == own_ticket && status_asked_at_) {
      clock_ = DaemonClock::in_status(reply.json, *std::exchange(status_asked_at_, std::nullopt));
      features_ = parse_features(reply.json);
    }
    return request.is_wanted;
  }

  void flush() { output_.write_to(fd(), clock_); }

  bool wait(Deadline deadline) const {
    int timeout_ms = -1;
    if (deadline) {
      const auto left = std::chrono::ceil<std::chrono::milliseconds>(*deadline - Clock::now());
      if (left.count() <= 0) return false;
      timeout_ms = static_cast<int>(std::min<std::int64_t>(left.count(), 60'000));
    }
    pollfd watch{fd(), static_cast<short>(POLLIN | (unsent_bytes() > 0 ? POLLOUT : 0)), 0};
    ::poll(&watch, 1, timeout_ms);
    return true;
  }

  std::string path_;
  Descriptor socket_;
  std::chrono::milliseconds patience_ = default_patience;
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

std::string printable(std::string_view bytes) {
  return rldp::printable(bytes);
}

std::string default_socket_path() {
  const char* path = std::getenv("RLDP_SOCKET");
  return path && *path ? path : "/run/rldp/rldp.sock";
}

Connection::Connection(const std::string& socket_path)
    : state_(std::make_unique<State>(socket_path)) {}
Connection::Connection(Connection&&) noexcept = default;
Connection& Connection::operator=(Connection&&) noexcept = default;
Connection::~Connection() = default;

void Connection::set_patience(std::chrono::milliseconds patience) {
  state_->set_patience(patience);
}

std::uint64_t Connection::send(std::string_view topic, std::string_view data, SendOptions options) {
  return send_with(topic, data, {}, options);
}

std::uint64_t Connection::send_with(std::string_view topic, std::string_view data,
                                    const Handling& handling, SendOptions options) {
  return send_as(topic, data, {}, handling, options);
}

std::uint64_t Connection::send_as(std::string_view topic, std::string_view data,
                                  const Distribution& distribution, const Handling& handling,
                                  SendOptions options) {
  TimedSend send(topic, data, handling, options, distribution);
  CallLimit limit = state_->limit();
  limit.deadline = send.verdict_due;
  limit.is_lifetime = true;
  for (const auto feature : features_for(distribution, handling)) state_->require(feature, limit);
  return state_->call(std::move(send), std::move(limit)).seq;
}

void Connection::subscribe(const Subscription& subscription) {
  state_->call(subscribe_line(subscription, false), state_->limit());
}

void Connection::subscribe_current(const Subscription& subscription) {
  require("latest");
  state_->call(subscribe_line(subscription, true), state_->limit());
}

void Connection::subscribe_after(const Resumption& resumption, const Subscription& subscription) {
  require("durable");
  state_->call(subscribe_line(subscription, resumption.current, resumption.after), state_->limit());
}

void Connection::require(std::string_view feature,
                         std::optional<std::chrono::milliseconds> timeout) {
  CallLimit limit = state_->limit(timeout);
  state_->require(feature, limit);
}

std::string Connection::request(std::string_view json,
                                std::optional<std::chrono::milliseconds> timeout) {
  return state_->call(request_line(json), state_->limit(timeout)).json;
}

Event Connection::receive() {
  return state_->next_event(std::nullopt).value();
}

std::optional<Event> Connection::receive(std::chrono::milliseconds timeout) {
  return state_->next_event(deadline_after(timeout));
}

std::optional<AnyEvent> Connection::receive_any(std::chrono::milliseconds timeout) {
  return state_->next_of_any_kind(deadline_after(timeout));
}

std::optional<StorePlace> Connection::last_place() const {
  return state_->last_place();
}

std::optional<std::chrono::milliseconds> Connection::last_age() const {
  return state_->last_age();
}

Ticket Connection::post_send(std::string_view topic, std::string_view data, SendOptions options) {
  return post_send_with(topic, data, {}, options);
}

Ticket Connection::post_send_with(std::string_view topic, std::string_view data,
                                  const Handling& handling, SendOptions options) {
  return state_->post(TimedSend(topic, data, handling, options));
}

Ticket Connection::post_send_as(std::string_view topic, std::string_view data,
                                const Distribution& distribution, const Handling& handling,
                                SendOptions options) {
  TimedSend send(topic, data, handling, options, distribution);
  for (const auto feature : features_for(distribution, handling)) require(feature);
  return state_->post(std::move(send));
}

Ticket Connection::post_subscribe_after(const Resumption& resumption,
                                        const Subscription& subscription) {
  require("durable");
  return state_->post(subscribe_line(subscription, resumption.current, resumption.after));
}

Ticket Connection::post_subscribe(const Subscription& subscription) {
  return state_->post(subscribe_line(subscription, false));
}

Ticket Connection::post_subscribe_current(const Subscription& subscription) {
  return state_->post(subscribe_line(subscription, true));
}

Ticket Connection::post_request(std::string_view json) {
  return state_->post(request_line(json));
}

std::optional<Event> Connection::poll() {
  return receive(std::chrono::milliseconds{0});
}

int Connection::fd() const {
  return state_->fd();
}

std::size_t Connection::unsent_bytes() const {
  return state_->unsent_bytes();
}

}  // namespace rldp::client
