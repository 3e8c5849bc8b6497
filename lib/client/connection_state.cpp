#include "lib/client/connection_state.hpp"

#include <poll.h>

#include <algorithm>
#include <system_error>
#include <type_traits>
#include <utility>

#include "protocol/base/message_options.hpp"

namespace rldp::client {
namespace {

constexpr std::size_t max_unread_bytes = std::size_t{64} << 20;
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

}  // namespace

TimedSend::TimedSend(std::string_view topic, std::string_view data, Handling handling,
                     SendOptions options, const Distribution& distribution)
    : time{boot_time()} {
  // Any other stays in the line, for the daemon to refuse.
  if (handling.lifetime >= std::chrono::ceil<std::chrono::milliseconds>(min_lifetime) &&
      handling.lifetime <= std::chrono::floor<std::chrono::milliseconds>(max_lifetime)) {
    time.lifetime = std::exchange(handling.lifetime, std::nullopt);
    verdict_due = deadline_after(*time.lifetime + verdict_time);
  }
  line = send_line(topic, data, handling, options, distribution);
}

Connection::State::State(const std::string& path) : path_(path), socket_(open_unix_socket()) {
  if (const int error = socket_ ? at_socket_path(::connect, socket_, path) : errno) {
    throw Disconnected("unreachable", why_unreachable(path, error));
  }
  ask_status();
}

CallLimit Connection::State::limit(std::optional<std::chrono::milliseconds> timeout) const {
  if (timeout) return {.deadline = deadline_after(*timeout)};
  return {.pulse = Pulse(path_, patience_)};
}

Ticket Connection::State::post(TimedSend send) {
  dispel_doubt();
  return enqueue(std::move(send.line), send.time, true);
}

Reply Connection::State::call(std::string line, CallLimit limit) {
  require_room();
  return await_reply(post(std::move(line)), limit);
}

Reply Connection::State::call(TimedSend send, CallLimit limit) {
  require_room();
  await_status(limit);
  dispel_doubt();
  await_status(limit);
  return await_reply(enqueue(std::move(send.line), send.time, true), limit);
}

void Connection::State::require(std::string_view feature, CallLimit& limit) {
  if (!features_) await_status(limit);
  if (features_ && std::ranges::count(*features_, feature) > 0) return;
  throw Error("unsupported", "this rldpd lacks the feature '" + std::string(feature) +
                                 "'; upgrade it, or do without the option");
}

std::optional<Event> Connection::State::next_event(Deadline deadline) {
  while (auto any = next_of_any_kind(deadline)) {
    if (auto event = narrowed(std::move(*any))) return event;
  }
  return std::nullopt;
}

std::optional<AnyEvent> Connection::State::next_of_any_kind(Deadline deadline) {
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

Ticket Connection::State::enqueue(std::string line, std::optional<SendTime> time, bool is_wanted) {
  const Ticket ticket = is_wanted ? Ticket{++requests_} : own_ticket;
  unanswered_.push_back({ticket, is_wanted});
  output_.push(ticket, std::move(line), time);
  flush();
  return ticket;
}

void Connection::State::ask_status() {
  status_asked_at_ = boot_time();
  enqueue(R"({"op":"status"})"
          "\n",
          std::nullopt, false);
}

void Connection::State::dispel_doubt() {
  if (clock_ && clock_->in_doubt() && !status_asked_at_) ask_status();
}

void Connection::State::await_status(CallLimit& limit) {
  while (status_asked_at_) read_within(limit);
}

void Connection::State::require_room() const {
  if (unread_bytes_ > max_unread_bytes) {
    throw Error("unread_events", "64 MiB of events are unread; call receive() first");
  }
}

Reply Connection::State::await_reply(Ticket ticket, CallLimit& limit) {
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

Connection::State::ReadEvent Connection::State::take_unread() {
  ReadEvent first = std::move(unread_.front());
  unread_.pop_front();
  unread_bytes_ -= held_bytes(first.event);
  return first;
}

void Connection::State::read_within(CallLimit& limit) {
  if (!read_line(Clock::now())) read_line(limit.check());
}

bool Connection::State::read_line(Deadline deadline) {
  for (;;) {
    if (const auto line = input_.take_line()) {
      handle(*line);
      return true;
    }
    flush();
    if (!input_.fill_from(fd()) && !wait(deadline)) return false;
  }
}

void Connection::State::handle(std::string_view line) {
  auto known = parse_line(line);
  AgedEvent parsed = known ? std::move(*known) : AgedEvent{parse_other_event(line)};
  if (auto* reply = std::get_if<Reply>(&parsed.event); reply && !match(*reply)) return;
  ReadEvent read{std::move(parsed.event), parsed.place};
  if (parsed.age) read.lifespan = lifespan_in(line, *parsed.age, input_.read_at(), clock_);
  unread_bytes_ += held_bytes(read.event);
  unread_.push_back(std::move(read));
}

bool Connection::State::match(Reply& reply) {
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

bool Connection::State::wait(Deadline deadline) const {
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

}  // namespace rldp::client
