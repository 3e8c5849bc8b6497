#include "cli/confirmation.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <poll.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <string>

#include "cli/countdown.hpp"
#include "cli/exit_status.hpp"
#include "cli/query.hpp"
#include "cli/terminal.hpp"
#include "lib/client/lines.hpp"

namespace rldp::cli {
namespace {

/// How long named nodes have to confirm before a ping looks for them.
constexpr double ping_delay_s = 1;
constexpr double ping_wait_s = 2;
/// How long after the last due receipt a second node of the same name may still give one.
constexpr double namesake_wait_s = 0.5;
/// A daemon that is this late with a ping's answers is stopped or hung.
constexpr std::chrono::seconds ping_patience{10};

std::string explain(const Absentee& absentee, bool only_subscribers) {
  const std::string who = node_label(absentee.name, absentee.node);
  if (absentee.reason == "no_answer") {
    return fmt::format(
        "{} has not confirmed: no node answers to that name; it may be away, and "
        "'rldpctl ping' lists those that are not",
        absentee.name);
  }
  if (absentee.reason == "too_old") {
    return who +
           " has not confirmed: its version is too old to be addressed or to confirm; upgrade it";
  }
  if (absentee.reason == "own_node") return who + " is this node, and only other nodes confirm";
  return who + " has not confirmed" + (only_subscribers ? "; it may have no subscriber" : "");
}

}  // namespace

Confirmation::Confirmation(const Globals& globals, client::Connection& sender,
                           const client::Distribution& distribution, double wait_s)
    : sender_(sender),
      asker_(globals.socket),
      json_(globals.json),
      is_for_all_(distribution.to.empty()),
      only_subscribers_(distribution.only_subscribers),
      wait_s_(wait_s),
      roll_(distribution.to, distribution.durable) {
  sender_.require("receipts");
  take_status();
  if (is_for_all_) start_ping();
}

void Confirmation::handle(const client::AnyEvent& event) {
  const auto* receipt = std::get_if<client::Receipt>(&event);
  if (!receipt) return;
  roll_.add_receipt(*receipt);
  if (json_) return print(client::event_line(*receipt));
  const std::string programs =
      receipt->subscribers == 0
          ? ""
          : fmt::format(" and gave it to {} subscriber{}", receipt->subscribers,
                        receipt->subscribers == 1 ? "" : "s");
  print(client::printable(node_label(receipt->source, receipt->node)) + " has it" + programs +
        '\n');
}

void Confirmation::await_input(int input) {
  do {
    take_events();
  } while (!wait(wait_s_ + 1, input));
}

int Confirmation::await_receipts() {
  if (roll_.messages() == 0) return exit_ok;
  const Countdown time(wait_s_);
  const double ping_at_s = std::min(ping_delay_s, wait_s_ / 2);
  std::optional<double> complete_at_s;
  for (;;) {
    take_events();
    const double now_s = time.elapsed_s();
    complete_at_s = is_complete() ? std::optional{complete_at_s.value_or(now_s)} : std::nullopt;
    double until_s = wait_s_;
    if (complete_at_s) {
      until_s =
          std::min(until_s, *complete_at_s + (roll_.may_have_namesakes() ? namesake_wait_s : 0));
    } else if (ping_ == Ping::not_sent && now_s >= ping_at_s) {
      start_ping();
    }
    if (now_s >= until_s) break;
    wait((ping_ == Ping::not_sent && !complete_at_s ? ping_at_s : until_s) - now_s);
  }
  if (!complete_at_s && ping_ == Ping::sent) {
    take_ping(ping_patience);
    if (ping_ != Ping::answered) {
      throw client::Error("timeout", "rldpd did not answer in time; see whether it is stopped");
    }
    take_events();
  }
  return report();
}

void Confirmation::start_ping() {
  // A ping's answer can be lost, and a neighbour is known to be reachable without one.
  const Json near = query(asker_, {{"op", "neighbors"}});
  for (const Json& each : near.at("neighbors")) {
    if (each.at("state") != "two_way") continue;
    roll_.add_node(text_at(each, "name"), text_at(each, "node"), RollCall::Standing::reachable);
  }
  const double wait_s = std::min(ping_wait_s, is_for_all_ ? wait_s_ : wait_s_ / 2);
  asker_.post_request(Json{{"op", "ping"}, {"wait_s", wait_s}}.dump());
  ping_ = Ping::sent;
}

void Confirmation::take_ping(std::chrono::milliseconds timeout) {
  const auto event = asker_.receive(timeout);
  const auto* reply = event ? std::get_if<client::Reply>(&*event) : nullptr;
  if (!reply) return;
  if (!reply->error.empty()) throw client::Error(reply->error, reply->message);
  const Json answers = Json::parse(reply->json).at("answers");
  for (const Json& each : answers) {
    roll_.add_node(text_at(each, "name"), text_at(each, "node"), RollCall::Standing::reachable);
  }
  ping_ = Ping::answered;
  take_status();
}

void Confirmation::take_status() {
  const Json status = query(asker_, {{"op", "status"}});
  roll_.add_node(text_at(status, "name"), text_at(status, "node"), RollCall::Standing::own);
  for (const char* field : {"older", "outdated"}) {
    for (const Json& each : status.value(field, Json::array())) {
      roll_.add_node(text_at(each, "name"), text_at(each, "node"), RollCall::Standing::too_old);
    }
  }
}

void Confirmation::take_events() {
  while (const auto event = sender_.receive_any({})) handle(*event);
  if (ping_ == Ping::sent) take_ping({});
}

bool Confirmation::wait(double seconds, int input) const {
  constexpr double longest_s = 60;
  std::array<pollfd, 3> watched{{{input, POLLIN, 0},
                                 {sender_.fd(), POLLIN, 0},
                                 {ping_ == Ping::sent ? asker_.fd() : -1, POLLIN, 0}}};
  ::poll(watched.data(), watched.size(),
         static_cast<int>(std::ceil(1000 * std::clamp(seconds, 0.0, longest_s))));
  return watched[0].revents != 0;
}

bool Confirmation::is_complete() const {
  if (is_for_all_ && ping_ != Ping::answered) return false;
  return roll_.has_confirmation() && roll_.absentees().empty();
}

int Confirmation::report() const {
  for (const auto& [name, nodes] : roll_.shared_names()) {
    if (json_) print(json_line({{"event", "shared_name"}, {"name", name}, {"nodes", nodes}}));
    complain(fmt::format("{} nodes answer to the name {}: {}; give each its own, or send to an id",
                         nodes.size(), name, fmt::join(nodes, ", ")));
  }
  const std::vector<Absentee> absentees = roll_.absentees();
  for (const Absentee& each : absentees) {
    if (json_) {
      print(json_line({{"event", "unconfirmed"},
                       {"name", each.name},
                       {"node", each.node},
                       {"reason", each.reason}}));
    }
    complain(explain(each, only_subscribers_));
  }
  if (absentees.empty() && !roll_.has_confirmation()) {
    complain("no other node is reachable, and none has confirmed; try 'rldpctl doctor'");
  }
  return is_complete() ? exit_ok : exit_timeout;
}

}  // namespace rldp::cli
