// Uses every name in the released header, as its users may have. It must never need a change.

#include <poll.h>

#include <iostream>
#include <rldp/client.hpp>
#include <utility>

namespace rc = rldp::client;
using std::chrono::seconds;

namespace {

/// It stops compiling if Event gains an alternative.
struct Describe {
  std::string operator()(const rc::Message& message) const {
    return "message " + message.topic + ' ' + message.source + ' ' + rc::printable(message.data) +
           (message.node.size() == 16 && message.seq == last_sent ? "" : " of another");
  }
  std::string operator()(const rc::Gap& gap) const {
    const bool slow = gap.cause == rc::Gap::Cause::slow_subscriber;
    return "gap " + gap.source + gap.node + std::to_string(gap.last - gap.first + gap.count) +
           (slow ? " here" : "");
  }
  std::string operator()(const rc::Progress& progress) const {
    return progress.seq == last_sent && progress.sent == progress.total ? "all sent" : "under way";
  }
  std::string operator()(const rc::Reply& reply) const {
    return "reply " + (reply.error.empty() ? "ok" : reply.error) +
           (reply.json.empty() || reply.error.empty() != reply.message.empty() ? " unsound" : "");
  }

  std::uint64_t last_sent = 0;
};

void block(rc::Connection& daemon) {
  daemon.subscribe({"greeting", true});
  const std::uint64_t seq = daemon.send("greeting", "hello\n");
  std::cout << std::visit(Describe{seq}, daemon.receive()) << '\n';

  const Describe describe{daemon.send("unheard", std::string(50'000, 'x'), {true})};
  while (std::visit(describe, daemon.receive(seconds(60)).value()) != "all sent") {
  }
  std::cout << daemon.request(R"({"op":"status"})", seconds(60)) << '\n';
  try {
    daemon.send(std::string(256, 't'), "");
  } catch (const rc::Error& error) {
    std::cout << error.code() << '\n';
  }
}

void await(rc::Connection& daemon, rc::Ticket ticket) {
  for (;;) {
    while (const auto event = daemon.poll()) {
      const auto* reply = std::get_if<rc::Reply>(&*event);
      if (!reply || reply->ticket != ticket) continue;
      std::cout << Describe{reply->seq}(*reply) << '\n';
      return;
    }
    pollfd wanted{daemon.fd(), static_cast<short>(daemon.unsent_bytes() ? POLLOUT : POLLIN), 0};
    ::poll(&wanted, 1, 1000);
  }
}

}  // namespace

int main() {
  rc::Connection first(rc::default_socket_path());
  rc::Connection daemon = std::move(first);
  block(daemon);
  await(daemon, daemon.post_subscribe(rc::Subscription{"other", true}));
  await(daemon, daemon.post_send("unheard", "bytes", rc::SendOptions{}));
  await(daemon, daemon.post_request(R"({"op":"nonsense"})"));
  try {
    const rc::Connection absent("/nonexistent/rldp.sock");
  } catch (const rc::Disconnected& error) {
    std::cout << error.code() << '\n';
  }
}
