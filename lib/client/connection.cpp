#include <poll.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <deque>
#include <rldp/client.hpp>
#include <system_error>

#include "lib/client/lines.hpp"
#include "lib/client/text.hpp"
#include "lib/client/unix_socket.hpp"

namespace rldp::client {
namespace {

using Clock = std::chrono::steady_clock;
using Deadline = std::optional<Clock::time_point>;

constexpr std::size_t max_unread_bytes = std::size_t{64} << 20;

Deadline deadline_after(std::chrono::milliseconds timeout) {
  constexpr std::chrono::hours forever{24 * 365 * 100};  // Any longer overflows the clock.
  return timeout < forever ? Deadline{Clock::now() + timeout} : std::nullopt;
}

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

std::size_t held_bytes(const Event& event) {
  const auto* message = std::get_if<Message>(&event);
  return sizeof event + (message ? message->data.size() : 0);
}

std::string request_line(std::string_view json) {
  while (json.ends_with('\n')) json.remove_suffix(1);
  if (json.find('\n') != json.npos || json.find_first_not_of(" \t\r") == json.npos) {
    throw Error("bad_request", "a request is one line of JSON");
  }
  return std::string(json) + '\n';
}

}  // namespace

/// The socket, with what waits to be written to it and what has been read ahead of the caller.
class Connection::State {
 public:
  explicit State(const std::string& path) : socket_(open_unix_socket()) {
    if (const int error = socket_ ? at_socket_path(::connect, socket_, path) : errno) {
      throw Disconnected("unreachable", why_unreachable(path, error));
    }
  }

  Ticket post(const std::string& line) {
    output_ += line;
    flush();
    return Ticket{++requests_};
  }

  Reply call(const std::string& line, Deadline deadline) {
    if (unread_bytes_ > max_unread_bytes) {
      throw Error("unread_events", "64 MiB of events are unread; call receive() first");
    }
    const Ticket ticket = post(line);
    while (auto aged = read_event(deadline)) {
      if (auto* reply = std::get_if<Reply>(&aged->event); reply && reply->ticket == ticket) {
        if (!reply->error.empty()) throw Error(reply->error, reply->message);
        return std::move(*reply);
      }
      unread_bytes_ += held_bytes(aged->event);
      unread_.push_back(std::move(*aged));
    }
    throw Error("timeout", "rldpd did not answer in time; see whether it is stopped or overloaded");
  }

  std::optional<Event> next_event(Deadline deadline) {
    auto aged = unread_.empty() ? read_event(deadline) : take_unread();
    if (!aged) return std::nullopt;
    if (std::holds_alternative<Message>(aged->event)) last_age_ = aged->age;
    return std::move(aged->event);
  }

  bool has_feature(std::string_view feature, Deadline deadline) {
    if (!features_)
      features_ = parse_features(call(request_line(R"({"op":"status"})"), deadline).json);
    return std::ranges::count(*features_, feature) > 0;
  }

  Age last_age() const { return last_age_; }
  int fd() const { return socket_.get(); }
  std::size_t unsent_bytes() const { return output_.size() - written_; }

 private:
  AgedEvent take_unread() {
    AgedEvent aged = std::move(unread_.front());
    unread_.pop_front();
    unread_bytes_ -= held_bytes(aged.event);
    return aged;
  }

  std::optional<AgedEvent> read_event(Deadline deadline) {
    for (;;) {
      while (const auto line = take_line()) {
        if (auto aged = parse_line(*line)) {
          if (auto* reply = std::get_if<Reply>(&aged->event)) assign_ticket(*reply);
          return aged;
        }
      }
      flush();
      if (!fill() && !wait(deadline)) return std::nullopt;
    }
  }

  void assign_ticket(Reply& reply) {
    // The one reply that answers no request: the daemon hangs up after it.
    if (reply.error == "too_many_clients") throw Disconnected(reply.error, reply.message);
    reply.ticket = Ticket{++replies_};
  }

  std::optional<std::string_view> take_line() {
    const std::size_t end = input_.find('\n', scanned_);
    if (end == std::string::npos) {
      input_.erase(0, std::exchange(taken_, 0));
      scanned_ = input_.size();
      if (scanned_ > max_line_bytes) throw Disconnected("disconnected", "a line is over 16 MiB");
      return std::nullopt;
    }
    scanned_ = end + 1;
    const std::size_t start = std::exchange(taken_, scanned_);
    return std::string_view(input_).substr(start, end - start);
  }

  /// Leaves a broken socket for fill() to report, after the daemon's last words have been read.
  void flush() {
    while (unsent_bytes() > 0) {
      const ssize_t count = ::send(fd(), output_.data() + written_, unsent_bytes(), MSG_NOSIGNAL);
      if (count < 0) break;
      written_ += static_cast<std::size_t>(count);
    }
    if (written_ >= unsent_bytes()) output_.erase(0, std::exchange(written_, 0));
  }

  bool fill() {
    const ssize_t count = ::recv(fd(), chunk_.data(), chunk_.size(), 0);
    if (count < 0 && (errno == EAGAIN || errno == EINTR)) return false;
    if (count <= 0) throw Disconnected("disconnected", "rldpd went away; see its log");
    input_.append(chunk_.data(), static_cast<std::size_t>(count));
    return true;
  }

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

  Descriptor socket_;
  std::string output_;
  std::size_t written_ = 0;
  std::array<char, 65536> chunk_{};
  std::string input_;
  std::size_t taken_ = 0;
  std::size_t scanned_ = 0;
  std::deque<AgedEvent> unread_;
  std::size_t unread_bytes_ = 0;
  std::uint64_t requests_ = 0;
  std::uint64_t replies_ = 0;
  Age last_age_;
  std::optional<std::vector<std::string>> features_;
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

std::uint64_t Connection::send(std::string_view topic, std::string_view data, SendOptions options) {
  return send_with(topic, data, {}, options);
}

std::uint64_t Connection::send_with(std::string_view topic, std::string_view data,
                                    const Handling& handling, SendOptions options) {
  if (handling.lifetime) require("lifetime");
  if (handling.priority != Priority::normal) require("priority");
  if (handling.latest) require("latest");
  return state_->call(send_line(topic, data, handling, options), std::nullopt).seq;
}

void Connection::subscribe(const Subscription& subscription) {
  state_->call(subscribe_line(subscription, false), std::nullopt);
}

void Connection::subscribe_current(const Subscription& subscription) {
  require("latest");
  state_->call(subscribe_line(subscription, true), std::nullopt);
}

void Connection::require(std::string_view feature,
                         std::optional<std::chrono::milliseconds> timeout) {
  if (state_->has_feature(feature, timeout ? deadline_after(*timeout) : std::nullopt)) return;
  throw Error("unsupported", "this rldpd lacks the feature '" + std::string(feature) +
                                 "'; upgrade it, or do without the option");
}

std::string Connection::request(std::string_view json,
                                std::optional<std::chrono::milliseconds> timeout) {
  return state_->call(request_line(json), timeout ? deadline_after(*timeout) : std::nullopt).json;
}

Event Connection::receive() {
  return state_->next_event(std::nullopt).value();
}

std::optional<Event> Connection::receive(std::chrono::milliseconds timeout) {
  return state_->next_event(deadline_after(timeout));
}

std::optional<std::chrono::milliseconds> Connection::last_age() const {
  return state_->last_age();
}

Ticket Connection::post_send(std::string_view topic, std::string_view data, SendOptions options) {
  return post_send_with(topic, data, {}, options);
}

Ticket Connection::post_send_with(std::string_view topic, std::string_view data,
                                  const Handling& handling, SendOptions options) {
  return state_->post(send_line(topic, data, handling, options));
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
