#include <fmt/format.h>
#include <unistd.h>

#include "cli/commands.hpp"
#include "cli/countdown.hpp"
#include "cli/exit_status.hpp"
#include "cli/terminal.hpp"
#include "lib/client/lines.hpp"
#include "lib/client/text.hpp"

namespace rldp::cli {
namespace {

std::string sender_of(const std::string& source, const std::string& node) {
  if (node.size() == client::node_prefix_digits)
    return fmt::format("a node never heard, #{:.4}", node);
  return node.empty() ? "other nodes" : node_label(source, node);
}

void show_message(const client::Message& message, const client::Connection& daemon,
                  const ListenCommand& command, bool json) {
  const client::Place place = daemon.last_place();
  if (json) {
    print(client::message_start(
              {message.topic, message.source, message.node, message.seq, message.data}) +
          client::message_end(daemon.last_age(), place));
  } else if (!command.raw && !command.lines) {
    const std::string topic = message.topic.empty() ? "" : " [" + message.topic + "]";
    const std::string cursor =
        command.after && place ? fmt::format(" @{}", place->resume_after) : "";
    print(
        printable(sender_of(message.source, message.node) + topic + cursor + ": " + message.data) +
        '\n');
  } else if (::isatty(STDOUT_FILENO) == 1) {
    print(printable(message.data) + '\n');
  } else {
    print(command.lines ? message.data + '\n' : message.data);
  }
}

void show_gap(const client::Gap& gap, client::Place place, bool json) {
  if (json) return print(event_line(gap, place));
  const char* why = gap.cause == client::Gap::Cause::network ? "the network gave up"
                                                             : "the output was read too slowly";
  complain(fmt::format("missed {} from {} (seq {} to {}): {}", gap.count,
                       sender_of(gap.source, gap.node), gap.first, gap.last,
                       place ? "this node's store was full" : why));
}

int time_is_up(const ListenCommand& command, std::uint64_t heard, bool answered) {
  if (answered && !command.count) return exit_ok;
  complain(command.count ? fmt::format("time is up, with {} of {} messages", heard, *command.count)
                         : "rldpd did not answer in time; see whether it is stopped or overloaded");
  return exit_timeout;
}

}  // namespace

int listen(const Globals& globals, const ListenCommand& command) {
  client::Connection daemon(globals.socket);
  const Countdown time(command.timeout_s);
  if (command.current) daemon.require("latest", time.left());
  if (command.after) daemon.require("durable", time.left());
  // Posted, so that the timeout also holds for a daemon that is stopped or hung.
  const auto subscribe = [&](const client::Subscription& wish) {
    if (command.after) return daemon.post_subscribe_after({*command.after, command.current}, wish);
    return command.current ? daemon.post_subscribe_current(wish) : daemon.post_subscribe(wish);
  };
  if (command.topics.empty()) subscribe({.ordered = command.ordered});
  for (const auto& topic : command.topics) subscribe({topic, command.ordered});
  bool answered = false;

  for (std::uint64_t heard = 0; heard != command.count;) {
    const auto event = time.is_over() ? std::nullopt : daemon.receive(time.left());
    if (!event) return time_is_up(command, heard, answered);
    if (const auto* reply = std::get_if<client::Reply>(&*event)) {
      if (!reply->error.empty()) throw client::Error(reply->error, reply->message);
      answered = true;
    }
    if (const auto* gap = std::get_if<client::Gap>(&*event))
      show_gap(*gap, daemon.last_place(), globals.json);
    if (const auto* message = std::get_if<client::Message>(&*event)) {
      show_message(*message, daemon, command, globals.json);
      ++heard;
    }
  }
  return exit_ok;
}

}  // namespace rldp::cli
