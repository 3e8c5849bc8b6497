#include <cstdlib>
#include <rldp/client.hpp>
#include <utility>

#include "lib/client/connection_state.hpp"
#include "lib/client/text.hpp"

namespace rldp::client {
namespace {

std::string request_line(std::string_view json) {
  while (json.ends_with('\n')) json.remove_suffix(1);
  if (json.find('\n') != json.npos || json.find_first_not_of(" \t\r") == json.npos) {
    throw Error("bad_request", "a request is one line of JSON");
  }
  return std::string(json) + '\n';
}

}  // namespace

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
