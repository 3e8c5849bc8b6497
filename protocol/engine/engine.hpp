#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "protocol/base/limits.hpp"
#include "protocol/base/memory_limit.hpp"
#include "protocol/base/random.hpp"
#include "protocol/base/stats.hpp"
#include "protocol/engine/interface_report.hpp"
#include "protocol/engine/modes.hpp"
#include "protocol/engine/reports.hpp"
#include "protocol/link/interface_traits.hpp"
#include "protocol/link/key.hpp"
#include "protocol/measure/measurement.hpp"
#include "protocol/messages/outbox.hpp"
#include "protocol/roster/member.hpp"
#include "protocol/stores/keeping.hpp"
#include "protocol/wire/body.hpp"

namespace rldp {

struct EngineConfig {
  /// At most max_name_bytes.
  std::string name;
  /// Up to max_keys, the preferred one first. None makes an open network.
  std::vector<Key> keys;
  /// Fresh for every start: the node's id, and so its nonces, come from it.
  Seed seed{};
  /// From find_mode(), or a rival's own. The default mode if empty.
  AlgorithmFactory algorithm;
  /// How far back a node that was out of reach catches up.
  Duration catch_up = std::chrono::seconds(30);
  /// Where the counters that wrap begin, for tests to make them do so.
  std::uint64_t first_count = 0;
  MemoryLimit memory;
  /// Of a host that keeps durable messages on disk.
  std::optional<StateConfig> state;
};

enum class SendStatus : std::uint8_t {
  accepted,
  /// The air is full. Nothing was taken: offer it again when can_send() says so.
  busy,
  too_large,
  topic_too_long,
  /// The host held it back until too little of its lifetime was left.
  expired,
  /// The store has no room for another latest value or durable message of this node's.
  store_full,
  /// A latest value is for every node, and cannot be durable.
  conflicting_options,
  /// This mode has no audiences, receipts or durable messages.
  unsupported,
  /// A durable message needs EngineConfig::state.
  no_state,
};

struct SendResult {
  SendStatus status = SendStatus::accepted;
  Sequence seq = 0;
};

/// Bytes from a neighbour's host, for ours.
struct HostNote {
  ShortId from{};
  Bytes bytes;
};

inline constexpr std::size_t max_host_note_bytes = 1400;

/// A body that was sent or heard, with what its frames took.
struct AirUse {
  const wire::Body& body;
  /// With their Ethernet headers, as a capture shows them.
  std::size_t bytes = 0;
  Duration time{};
  Time now;
};

/// One node of the protocol. It has no socket, clock or thread: the same seed and the same calls
/// give the same bytes. Time never goes back from one call to the next.
///
/// After each handle_frame() or send(), when the link has room again, and at the deadline, a host:
///   1. calls handle_time();
///   2. offers the messages that it holds back, while can_send();
///   3. sends what poll_frame() gives for each interface, for as long as that one has room;
///   4. drains poll_store_task(), and then poll_event();
///   5. sleeps until deadline().
///
/// Keep the link's own queue to a frame or two. Frames are composed when they are polled, so the
/// engine sends hellos first, drops what overhearing has made needless, and learns from the wait
/// that the air is full.
class Engine {
 public:
  Engine(EngineConfig config, Time now);
  Engine(Engine&&) noexcept;
  Engine& operator=(Engine&&) noexcept;
  ~Engine();

  /// Takes what follows the Ethernet header. A bad frame is counted in stats(). `waited` is how
  /// long ago it arrived, which counts towards the age of all that it holds.
  void handle_frame(ByteView frame, const Port& port, Time now, Duration waited = {});
  void handle_time(Time now);

  /// Whether send() would not be busy. A large message on its way holds up only those of its
  /// priority and order of size.
  bool can_send(std::size_t topic_and_data_bytes, Time now,
                const MessageOptions& options = {}) const;
  /// `waited` is how long the host has held the message back, which counts towards its age.
  SendResult send(Channel channel, std::string_view topic, ByteView data, Time now,
                  MessageOptions options = {}, Duration waited = {});

  /// Whether the mode has audiences, receipts and durable messages.
  bool has_all_options() const;

  /// All that this node's programs listen to. Call it at each change.
  void set_interests(Interests interests);
  /// Call it for each Delivery from another node that asks for receipts, at once or later.
  void confirm(const Message& message, unsigned subscribers, Time now);

  std::optional<StoreTask> poll_store_task();
  /// At the start, for each message on disk. It has its data only up to max_held_data_bytes.
  void restore(const KeptMessage& kept, Time now);
  /// Answers a Load. Without data, the message counts as lost here.
  void handle_loaded(MessageId id, std::optional<Bytes> data, Time now);
  /// A Keep has failed. The message is fetched again later, and not delivered again.
  void handle_unkept(MessageId id, Time now);

  /// The next frame for an interface that has room, valid until the next call on the engine.
  std::optional<Frame> poll_frame(Time now, InterfaceIndex interface = 0);
  std::optional<Event> poll_event();

  /// Says something once to the neighbours' hosts, with no relay and no repair. Returns false if it
  /// is too long, or too many wait.
  bool send_note(Bytes bytes);
  /// Drain it with the events: only a few are kept.
  std::optional<HostNote> poll_note();

  /// Tests the links to the neighbours, which fills the air for up to a minute.
  measure::StartStatus start_measuring(Time now);
  void stop_measuring();
  /// Gives the result once. It becomes ready in handle_time(), or at once if no one can answer.
  std::optional<measure::Measurement> poll_measurement();

  /// When there is next something to do, which includes can_send() turning true. It may be past.
  /// Frames that are due count only for interfaces with room.
  Time deadline(InterfaceMask with_room = ~InterfaceMask{}) const;

  /// Adds an interface, or changes one. No traits take it away. At first there is interface 0.
  void set_interface(InterfaceIndex interface, std::optional<InterfaceTraits> traits, Time now);

  /// The rate at which unicast really goes to a station, in bits a second.
  void set_station_rate(const Port& station, double rate, Time now);

  /// The smallest MTU among the interfaces, from min_mtu up. Longer frames go in fragments.
  void set_mtu(std::size_t mtu);
  /// Frames under either key are accepted. They are sealed under the first that all neighbours
  /// hold.
  void set_keys(std::vector<Key> keys);
  /// An interface came up: look for neighbours at once, rather than with the next hello.
  void handle_link_up(Time now);

  /// The host is about to stop: it sends no more, and goes on until handover() is done.
  void begin_leaving(Time now);
  HandoverReport handover(Time now) const;

  /// Tells the whole network what is wrong here.
  void set_faults(Faults faults, Time now);
  /// The watcher must not call the engine.
  void watch_air(std::function<void(const AirUse&)> watcher);

  NodeId id() const;
  MemoryLimit memory() const;
  const Stats& stats() const;
  std::vector<NeighborReport> neighbors(Time now) const;
  NetworkReport network(Time now) const;
  /// Empty but in `reliable`. It lacks those that are behind a node of an earlier version.
  std::vector<NetworkMember> members(Time now) const;
  std::vector<InterfaceReport> interfaces(Time now) const;
  /// The latest values that are held now, our own among them.
  std::vector<std::shared_ptr<const Message>> current_values(Time now) const;
  std::vector<GenerationReport> generations() const;
  /// Nothing unless this message of ours is a large one that is still being cut up, or that has
  /// just expired before its end.
  std::optional<SendProgress> progress_of(Sequence seq) const;

 private:
  class Layers;
  std::unique_ptr<Layers> layers_;
};

}  // namespace rldp
