#pragma once

#include "daemon/api/durable_feed.hpp"
#include "daemon/api/file_session.hpp"
#include "daemon/api/line_queue.hpp"
#include "daemon/api/request_reader.hpp"
#include "daemon/api/subscriptions.hpp"

namespace rldp::daemon {

/// One client, without its socket.
struct Session {
  /// A question that is out on the network.
  struct OpenQuestion {
    Sequence seq = 0;
    Time ends;
  };

  /// The time that a client takes over a long line, counted only while others wait for its room.
  struct Dawdling {
    std::size_t bytes = 0;
    int ticks = 0;
  };

  Session(LineMemory& memory, Counts& counts)
      : requests(memory.limit),
        unsent_lines(memory, counts),
        feed(subscriptions, unsent_lines, memory) {}

  /// The client is gone. What it wrote before is still carried out.
  void hang_up();
  /// Whether nothing more will be read or written. A client that only shut its writing side, as
  /// socat does at the end of its input, keeps what it asked for.
  bool done() const;
  /// Whether this is a durable message of the client's whose reply waits for the disk.
  bool is_unanswered(Sequence seq) const;

  RequestReader requests;
  LineQueue unsent_lines;
  Subscriptions subscriptions;
  DurableFeed feed;
  FileSession files;
  std::vector<radio::MacAddress> ignored;
  /// The request that waits for the air or for answers. Later ones wait behind it.
  std::optional<Request> current;
  std::optional<OpenQuestion> question;
  /// The last progress told of a message that is still going out.
  std::optional<client::Progress> progress;
  bool awaits_receipts = false;
  /// Those that came before the reply that gives their `seq`: one for each node at most.
  std::vector<std::string> early_receipts;
  bool has_long_line_room = false;
  Dawdling dawdling;
  bool hung_up = false;
  /// It held too much memory, and is to be cut off.
  bool evicted = false;
};

}  // namespace rldp::daemon
