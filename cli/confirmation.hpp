#pragma once

#include <chrono>
#include <cstdint>
#include <rldp/client.hpp>

#include "cli/commands.hpp"
#include "cli/roll_call.hpp"

namespace rldp::cli {

/// What --confirm does: it prints receipts, waits for those that are due, and names who gave none.
/// A ping costs air all over the network, so named nodes are pinged only if they are slow.
class Confirmation {
 public:
  /// To be made before the first message is sent on `sender`.
  Confirmation(const Globals& globals, client::Connection& sender,
               const client::Distribution& distribution, double wait_s);

  void add_message() { roll_.add_message(); }
  /// Passes over events that are no receipts.
  void handle(const client::AnyEvent& event);
  /// Prints receipts until there is something to read from this descriptor.
  void await_input(int input);
  /// After the last message. Returns the exit status.
  int await_receipts();

 private:
  enum class Ping : std::uint8_t { not_sent, sent, answered };

  void start_ping();
  void take_ping(std::chrono::milliseconds timeout);
  void take_status();
  void take_events();
  /// Returns whether `input` is ready.
  bool wait(double seconds, int input = -1) const;
  bool is_complete() const;
  int report() const;

  client::Connection& sender_;
  /// A connection's requests are carried out in order, so a ping needs its own.
  client::Connection asker_;
  bool json_;
  bool is_for_all_;
  bool only_subscribers_;
  double wait_s_;
  RollCall roll_;
  Ping ping_ = Ping::not_sent;
};

}  // namespace rldp::cli
