#pragma once

// Sends and receives messages through the local rldpd.
//
//   rldp::client::Connection daemon;
//   daemon.subscribe({.topic = "chat"});
//   daemon.send("chat", "hello");
//   rldp::client::Event event = daemon.receive();

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace rldp::client {

/// `node` and `seq` identify a message for good. The strings come from another node, so escape
/// them before they go to a page, and use printable() for a terminal.
struct Message {
  std::string topic;
  std::string source;
  std::string node;
  std::uint64_t seq = 0;
  std::string data;
};

/// `count` messages of one node, from `first` to `last`, will not arrive. If nothing ever came from
/// that node and no neighbour named it, `source` is empty and `node` has only its first 8 digits.
struct Gap {
  enum class Cause : std::uint8_t {
    /// The network gave up on them. Their topics are unknown.
    network,
    /// This subscriber fell too far behind.
    slow_subscriber,
  };

  Cause cause = Cause::network;
  std::string source;
  std::string node;
  std::uint64_t first = 0;
  std::uint64_t last = 0;
  std::uint64_t count = 0;
};

/// How many bytes of a message have gone on the air. The last one has `sent == total`.
struct Progress {
  std::uint64_t seq = 0;
  std::uint64_t sent = 0;
  std::uint64_t total = 0;
};

/// Matches a posted request with its reply.
enum class Ticket : std::uint64_t {};

/// The daemon's answer to a posted request.
struct Reply {
  Ticket ticket{};
  /// Empty on success, else a code such as "too_large", which `message` explains.
  std::string error;
  std::string message;
  /// The number given to a message that was sent.
  std::uint64_t seq = 0;
  /// The whole reply.
  std::string json;
};

using Event = std::variant<Message, Gap, Progress, Reply>;

/// Another node has the whole of a message that this connection sent with `receipts`.
struct Receipt {
  std::uint64_t seq = 0;
  std::string source;
  std::string node;
  /// How many programs it was given to there.
  std::uint64_t subscribers = 0;
};

/// An event that has no type here, such as the "file" that follows the request {"op":"files"}.
struct OtherEvent {
  std::string kind;
  /// The whole event.
  std::string json;
};

/// Every kind of event. Those that later versions add come as OtherEvent.
using AnyEvent = std::variant<Message, Gap, Progress, Reply, Receipt, OtherEvent>;

struct Subscription {
  /// All topics if absent.
  std::optional<std::string> topic{};
  /// Holds each message back until its source's earlier ones are delivered or given up.
  bool ordered = false;
};

struct SendOptions {
  /// Asks for Progress events after the reply.
  bool progress = false;
};

enum class Priority : std::uint8_t { high, normal, low };

/// How the network is to carry a message.
struct Handling {
  /// From 1 ms to 24 hours, counted from the call. It is never delivered later, and its expiry is
  /// no gap.
  std::optional<std::chrono::milliseconds> lifetime{};
  Priority priority = Priority::normal;
  /// It replaces this node's earlier such message on the topic, and is kept for nodes that come
  /// later, for its lifetime or else 10 minutes. It must fit one packet: about 1,300 bytes.
  bool latest = false;
};

/// Whom a message is for, whether nodes keep it, and whether they confirm it.
struct Distribution {
  /// The names or ids of the only nodes that deliver it, up to 64. Every node if empty.
  std::vector<std::string> to{};
  /// It need not travel to nodes that have no subscriber to its topic.
  bool only_subscribers = false;
  /// Asks for a Receipt from each node that gets it. They come through receive_any().
  bool receipts = false;
  /// The reply comes once it is on disk. Nodes keep it and pass it on when they meet, for its
  /// lifetime or else 24 hours.
  bool durable = false;
};

/// Where a durable message stands among those that this node holds.
struct StorePlace {
  /// The node numbers them in the order in which it got them, and never uses a number again.
  std::uint64_t cursor = 0;
  /// What to resume after, once this message is dealt with. It is the cursor, unless an ordered
  /// subscription still holds back an earlier one. Resuming then gives some messages again.
  std::uint64_t resume_after = 0;
};

/// Where a subscription takes up the durable messages that this node holds.
struct Resumption {
  /// The last `resume_after` of this subscription's topic, or 0 for all that are held.
  std::uint64_t after = 0;
  /// Gives the latest values that are held, too.
  bool current = false;
};

/// A call failed, and the connection is still good. what() gives the cause and the cure.
class Error : public std::runtime_error {
 public:
  Error(const std::string& code, const std::string& message)
      : std::runtime_error(message), code_(std::make_shared<std::string>(code)) {}

  /// The daemon's code, or "timeout", "unread_events", "unsupported", "unreachable" or
  /// "disconnected".
  const std::string& code() const noexcept { return *code_; }

 private:
  std::shared_ptr<const std::string> code_;  // Copying an exception must not throw.
};

/// The daemon is out of reach, or went away. Make a new Connection to go on.
class Disconnected : public Error {
 public:
  using Error::Error;
};

/// Makes any bytes one line that is safe on a terminal, with escapes such as \n and \x1b.
std::string printable(std::string_view bytes);

/// $RLDP_SOCKET, or /run/rldp/rldp.sock.
std::string default_socket_path();

/// One connection to rldpd, for one thread at a time. It raises no SIGPIPE.
class Connection {
 public:
  explicit Connection(const std::string& socket_path = default_socket_path());
  Connection(Connection&&) noexcept;
  Connection& operator=(Connection&&) noexcept;
  ~Connection();

  /// A blocking call with no timeout of its own, other than receive(), throws "timeout" once the
  /// daemon has given no sign of life for this long: 10 s unless set, and at least 1 s.
  void set_patience(std::chrono::milliseconds patience);

  // Blocking calls. A refusal throws Error. Events that come meanwhile are kept for receive();
  // once 64 MiB of them are unread, further requests throw "unread_events" and send nothing.

  /// Waits while the air is full, and returns the message's number.
  std::uint64_t send(std::string_view topic, std::string_view data, SendOptions options = {});
  /// Throws "expired" if the wait leaves too little of the lifetime, or if the daemon has not
  /// answered half a second after its end. Calls require() for each option used.
  std::uint64_t send_with(std::string_view topic, std::string_view data, const Handling& handling,
                          SendOptions options = {});
  /// As send_with(), for some nodes only, with receipts, or durably.
  std::uint64_t send_as(std::string_view topic, std::string_view data,
                        const Distribution& distribution, const Handling& handling = {},
                        SendOptions options = {});
  void subscribe(const Subscription& subscription = {});
  /// Gives the latest values that are held now, and then all as usual. Calls require("latest").
  void subscribe_current(const Subscription& subscription = {});
  /// Gives the durable messages past a cursor, and then all as usual. Calls require("durable").
  void subscribe_after(const Resumption& resumption, const Subscription& subscription = {});
  /// Throws "unsupported" unless the daemon has the feature, such as "lifetime", "priority",
  /// "latest", "to" or "files". An older one would ignore the option. It asks only once.
  void require(std::string_view feature,
               std::optional<std::chrono::milliseconds> timeout = std::nullopt);
  /// Any request of the socket, such as {"op":"status"}, on one line. Returns the reply's JSON.
  std::string request(std::string_view json,
                      std::optional<std::chrono::milliseconds> timeout = std::nullopt);
  Event receive();
  std::optional<Event> receive(std::chrono::milliseconds timeout);
  /// Also gives the kinds that receive() and poll() discard. With a timeout of 0, it is poll().
  std::optional<AnyEvent> receive_any(std::chrono::milliseconds timeout);
  /// How old the last Message was when receive() or poll() gave it. Nothing before the first, or
  /// from a daemon of version 0.1.
  std::optional<std::chrono::milliseconds> last_age() const;
  /// The place of the last Message, if that was durable. After a Gap, that of the durable messages
  /// which the store's quota pushed out, if that is what the gap names.
  std::optional<StorePlace> last_place() const;

  // For the caller's own event loop: none of these blocks. Wait until fd() is readable, or
  // writable while unsent_bytes() is not 0, then call poll() until it gives nothing. Do the same
  // after a blocking call. Each posted request is answered by a Reply event, in order. Call
  // require() yourself before you post an option.

  Ticket post_send(std::string_view topic, std::string_view data, SendOptions options = {});
  Ticket post_send_with(std::string_view topic, std::string_view data, const Handling& handling,
                        SendOptions options = {});
  Ticket post_subscribe(const Subscription& subscription = {});
  Ticket post_subscribe_current(const Subscription& subscription = {});
  Ticket post_request(std::string_view json);
  std::optional<Event> poll();
  int fd() const;
  /// Grows while the air is full: stop posting when it is more than you care to hold.
  std::size_t unsent_bytes() const;

  // These two call require() themselves, since an older daemon would send a message for one node to
  // all. So they wait if the daemon has not yet answered anything on this connection.

  Ticket post_send_as(std::string_view topic, std::string_view data,
                      const Distribution& distribution, const Handling& handling = {},
                      SendOptions options = {});
  Ticket post_subscribe_after(const Resumption& resumption, const Subscription& subscription = {});

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace rldp::client
