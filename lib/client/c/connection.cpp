#include <exception>
#include <string_view>
#include <utility>

#include "failure.hpp"
#include "handles.hpp"

namespace rc = rldp::client;
using rc::c::check_argument;
using rc::c::note_failure;

namespace {

rc::Connection& daemon_of(rldp_connection* connection) {
  check_argument(connection != nullptr, "the connection is NULL");
  return connection->daemon;
}

std::string_view request_of(const char* json) {
  check_argument(json != nullptr, "the request is NULL");
  return json;
}

rc::Subscription subscription_of(const char* topic, unsigned flags) {
  check_argument((flags & ~(RLDP_ORDERED | RLDP_CURRENT)) == 0,
                 "a flag is not one that this librldp has for a subscription");
  rc::Subscription subscription{.ordered = (flags & RLDP_ORDERED) != 0};
  if (topic) subscription.topic = topic;
  return subscription;
}

/// `call` is send_as or post_send_as, and `number` gets what it returns.
template <typename Call>
int send_by(Call call, rldp_connection* connection, const char* topic, const void* data,
            size_t size, const rldp_options* options, uint64_t* number) try {
  check_argument(data != nullptr || size == 0, "the data is NULL, and its size is not 0");
  const rldp_options defaults{};
  const rldp_options& chosen = options ? *options : defaults;
  const auto result = (daemon_of(connection).*call)(
      topic ? topic : "", {data ? static_cast<const char*>(data) : "", size}, chosen.distribution,
      chosen.handling, chosen.send);
  if (number) *number = static_cast<uint64_t>(result);
  return 0;
} catch (const std::exception&) {
  return note_failure();
}

}  // namespace

rldp_connection* rldp_connect(const char* socket_path) try {
  rc::Connection daemon(socket_path ? socket_path : rc::default_socket_path());
  // The features are known from here on, so no post has to wait for them.
  daemon.request(R"({"op":"status"})");
  return new rldp_connection{std::move(daemon)};
} catch (const std::exception&) {
  note_failure();
  return nullptr;
}

void rldp_close(rldp_connection* connection) {
  delete connection;
}

int rldp_send(rldp_connection* connection, const char* topic, const void* data, size_t size,
              const rldp_options* options, uint64_t* seq) {
  return send_by(&rc::Connection::send_as, connection, topic, data, size, options, seq);
}

int rldp_post_send(rldp_connection* connection, const char* topic, const void* data, size_t size,
                   const rldp_options* options, uint64_t* ticket) {
  return send_by(&rc::Connection::post_send_as, connection, topic, data, size, options, ticket);
}

int rldp_subscribe(rldp_connection* connection, const char* topic, unsigned flags) try {
  if ((flags & RLDP_CURRENT) != 0) {
    daemon_of(connection).subscribe_current(subscription_of(topic, flags));
  } else {
    daemon_of(connection).subscribe(subscription_of(topic, flags));
  }
  return 0;
} catch (const std::exception&) {
  return note_failure();
}

int rldp_subscribe_after(rldp_connection* connection, const char* topic, unsigned flags,
                         uint64_t cursor) try {
  daemon_of(connection)
      .subscribe_after({cursor, (flags & RLDP_CURRENT) != 0}, subscription_of(topic, flags));
  return 0;
} catch (const std::exception&) {
  return note_failure();
}

const char* rldp_request(rldp_connection* connection, const char* json) try {
  std::string reply = daemon_of(connection).request(request_of(json));
  connection->last_reply = std::move(reply);
  return connection->last_reply.c_str();
} catch (const std::exception&) {
  note_failure();
  return nullptr;
}

int rldp_post_request(rldp_connection* connection, const char* json, uint64_t* ticket) try {
  const rc::Ticket posted = daemon_of(connection).post_request(request_of(json));
  if (ticket) *ticket = static_cast<uint64_t>(posted);
  return 0;
} catch (const std::exception&) {
  return note_failure();
}

int rldp_receive(rldp_connection* connection, int timeout_ms, const rldp_event** event) try {
  using std::chrono::milliseconds;
  check_argument(event != nullptr, "the place for the event is NULL");
  *event = nullptr;
  rc::Connection& daemon = daemon_of(connection);
  auto next = daemon.receive_any(timeout_ms < 0 ? milliseconds::max() : milliseconds(timeout_ms));
  if (!next) return 0;
  connection->last_event = {std::move(*next), daemon.last_age(), daemon.last_place()};
  *event = &connection->last_event;
  return 1;
} catch (const std::exception&) {
  return note_failure();
}

int rldp_fd(const rldp_connection* connection) {
  return connection ? connection->daemon.fd() : -1;
}

size_t rldp_unsent_bytes(const rldp_connection* connection) {
  return connection ? connection->daemon.unsent_bytes() : 0;
}
