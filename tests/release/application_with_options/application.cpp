// Uses every name that version 0.2 added to the header. It must never need a change.

#include <iostream>
#include <rldp/client.hpp>

namespace rc = rldp::client;
using std::chrono::minutes;

namespace {

void print_next_message(rc::Connection& daemon) {
  for (;;) {
    const rc::Event event = daemon.receive(minutes(1)).value();
    if (const auto* message = std::get_if<rc::Message>(&event)) {
      const std::optional<std::chrono::milliseconds> age = daemon.last_age();
      std::cout << (age.value() < minutes(10) ? message->data : "stale") << '\n';
      return;
    }
  }
}

template <typename Call>
void print_refusal(Call call) {
  try {
    call();
  } catch (const rc::Error& error) {
    std::cout << error.code() << '\n';
  }
}

}  // namespace

int main() {
  // These stop compiling if Handling gains a member, or send_with() an overload.
  const auto [lifetime, priority, latest] = rc::Handling{minutes(10), rc::Priority::low, true};
  const auto send_with = &rc::Connection::send_with;

  rc::Connection daemon;
  for (const char* value : {"old", "new"}) {
    (daemon.*send_with)("pose", value, {lifetime, priority, latest}, {});
  }
  daemon.subscribe_current({"pose"});
  print_next_message(daemon);

  daemon.subscribe({"alarm"});
  daemon.send_with("alarm", "urgent", {std::nullopt, rc::Priority::high});
  print_next_message(daemon);
  daemon.require("lifetime", minutes(1));
  daemon.post_send_with("alarm", "posted", {minutes(10), rc::Priority::normal}, rc::SendOptions{});
  print_next_message(daemon);

  rc::Connection later;
  later.post_subscribe_current({"pose"});
  print_next_message(later);

  print_refusal([&] { daemon.send_with("alarm", "", {minutes(0)}); });
  print_refusal([&] { daemon.require("nonsense"); });
}
