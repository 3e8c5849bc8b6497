#pragma once

#include <array>
#include <deque>

#include "protocol/air/outlets.hpp"
#include "protocol/algorithms/algorithm.hpp"
#include "protocol/engine/engine.hpp"
#include "protocol/engine/handover.hpp"
#include "protocol/measure/measuring.hpp"
#include "protocol/neighbors/hello_timer.hpp"
#include "protocol/roster/roster.hpp"
#include "protocol/stores/kept_messages.hpp"
#include "protocol/stores/latest_values.hpp"

namespace rldp {

/// The engine's parts, from the wire up. They refer to each other, so they stay at one address.
class Engine::Layers {
  friend class Engine;

 public:
  Layers(EngineConfig config, Time now);

 private:
  void handle_hello(NodeId sender, wire::Hello hello, const Port& port, Time now);
  void notice_traffic(const wire::Body& body, Time now);
  void sweep(Time now);
  bool has_roster() const { return algorithm_->mode() == wire::Mode::reliable; }
  void hasten_hello(roster::Roster::Urgency urgency, Time now);
  /// The fragments of a body are all about as long.
  void show_air_use(const wire::Body& body, std::size_t frames, std::size_t frame_bytes, Time now);
  bool can_send(std::size_t bytes, Priority priority, Time now) const;
  SendStatus check(Channel channel, std::string_view topic, std::size_t data_bytes,
                   const MessageOptions& options, Time now);
  SendResult send(Channel channel, std::string_view topic, ByteView data, MessageOptions options,
                  Time born, Time now);
  /// Takes the events through the stores, which may leave tasks and work.
  void collect_events();
  void fetch_due();
  void send_due(Time now);
  void cut_pieces(Time now);
  void note_what_is_held_back(Time now);
  /// When a message that the host holds back, or the next piece of a large one, can go.
  Time sending_deadline() const;
  void send_hello(Time now);
  void send_volley(Time now);
  void send_size_queries(Time now);
  void send_data(Duration queue_wait, Time now);
  /// Seals the body for every interface. The outlets may add notes to it.
  void post(wire::Body& body, const Link::Envelope& envelope, bool is_periodic, Time now);
  bool compose(wire::Body& body, std::size_t room, Time now);
  Time data_deadline() const;
  Time frame_deadline(InterfaceMask with_room) const;
  /// Until then no neighbour would take our data.
  Time data_allowed_at() const { return is_listed_ ? long_ago : started_ + hello_interval; }

  Time started_;
  std::string name_;
  MemoryLimit memory_;
  Duration catch_up_;
  Stats stats_;
  Random random_;
  NodeId id_;
  Link link_;
  AirMeter air_;
  Neighborhood neighborhood_;
  Outlets outlets_;
  measure::Measuring measuring_;
  HelloTimer hello_timer_;
  roster::Roster roster_;
  Inbox inbox_;
  Outbox outbox_;
  stores::LatestValues latest_;
  stores::KeptMessages kept_;
  Handover handover_;
  std::unique_ptr<Algorithm> algorithm_;

  std::size_t mtu_ = max_mtu;
  bool is_listed_ = false;
  bool is_leaving_ = false;
  /// The stranger for whom hellos are being repeated.
  std::optional<NodeId> greeted_;
  bool sent_value_note_ = false;
  Time swept_at_;
  /// What the host last saw: for which priorities it may be holding messages back, and how many
  /// large ones were under way.
  std::array<bool, priorities.size()> was_busy_{};
  std::size_t large_count_ = 0;
  /// The next messages of the engine's own: one with receipts, and one with kept data.
  std::array<std::optional<Message>, 2> due_;
  /// The host drains these after every call.
  std::deque<Event> events_;
  Bytes body_bytes_;
  std::deque<Bytes> notes_to_send_;
  std::deque<HostNote> notes_heard_;
  std::function<void(const AirUse&)> air_watcher_;
};

}  // namespace rldp
