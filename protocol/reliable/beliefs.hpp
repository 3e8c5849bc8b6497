#pragma once

#include <deque>
#include <map>

#include "protocol/reliable/belief.hpp"
#include "protocol/reliable/packet_store.hpp"
#include "protocol/reliable/price.hpp"
#include "protocol/reliable/send_queue.hpp"
#include "protocol/reliable/ways.hpp"

namespace rldp::reliable {

/// A request is answered with no more than this many packets.
inline constexpr std::size_t max_packets_a_request = 256;

/// A packet that we hold and that some node near us may still lack.
struct OpenPacket {
  Belief belief;
  std::size_t bytes = 0;
  wire::TrafficClass traffic_class = 0;
  /// When it came or was last asked for, and the time from then in which it should be passed on.
  Time since;
  Duration budget{};
  /// What it then had left to live.
  Duration life_left{};
  /// Its budget when it was new.
  Duration whole_budget{};
  /// How long the gain that it needs takes to fall. It is drawn, so that equals take turns.
  Duration fall_time{};
  /// It waits until then for others to be heard, and until then for other repairs to be coded with.
  Time not_before = long_ago;
  Time gathers_until = long_ago;

  /// Who is known to have sent it, the latest last.
  wire::NodeList carriers;
  /// Who has asked us for it, and more likely than not still lacks it.
  wire::NodeList askers;
  /// The first relay that our first frame named, until it is heard, and when that frame went.
  std::optional<std::pair<ShortId, Time>> timed_relay;
  /// How many of our frames have held it or mentioned it.
  unsigned tellings = 0;
  bool was_sent = false;
  /// It has been counted among the rows that wait for a fuller frame, or it fills that frame.
  bool is_gathered = false;
  bool fills_frame = false;
  Time sent_at = long_ago;
  bool is_own = false;
  /// We were named as its relay, or are the only way to some neighbour, which counts as that.
  bool is_named = false;
  bool is_only_way = false;
  /// A neighbour waits to hear that we have it.
  bool owes_mention = false;
  /// It is for a node that is catching up, from the air that is left over.
  bool is_late = false;
  /// No more than this can be gained, unless some event has been noted since.
  float gain_bound = 0;

  /// Its audience's keys, mixed into one, if it goes only along the ways to them. Only the
  /// neighbours that we answer for are then believed to lack it.
  std::optional<std::uint32_t> pruned_for;
  /// Our children that seem out of reach, and the neighbours that lie on a detour to some child.
  wire::NodeList lost;
  wire::NodeList stand_ins;

  SendQueue::Place place;

  Priority priority() const { return wire::priority_of_class(traffic_class); }
  bool is_to_be_relayed() const { return (is_own || is_named) && !was_sent; }
  bool is_owed() const { return (is_own && !was_sent) || !askers.empty(); }
};

/// Keeps the belief for each open packet true to what is heard, and has the scheduler look at a
/// packet again whenever its gain may have risen.
class Beliefs {
 public:
  using Packets = std::map<PacketId, OpenPacket>;

  Beliefs(const Context& context, PacketStore& store, Price& price, SendQueue& queue, Ways& ways)
      : context_(context), store_(store), price_(price), queue_(queue), ways_(ways) {}

  /// Brings the beliefs in line with the neighbourhood. It comes before any other call.
  void follow_view(Time now);
  const TwoHopView& view() const { return *view_; }
  /// Whom the first chances of each belief are about.
  std::span<const ShortId> neighbors() const { return {view_ids_.data(), neighbor_count_}; }

  void add_own(PacketId id, Time now);
  /// The packet has just come from a neighbour. `row` is the frame's row if it led that.
  void add(PacketId id, const wire::Row* row, ShortId from, Time now);
  /// We hold the row's first member.
  void hear(const wire::Row& row, ShortId from, Time now);
  /// A neighbour has mentioned a packet, or mixed it into a row.
  void hear_mention(PacketId id, ShortId from, Time now);
  /// `wanted` are the packets that we hold and are to send for it, if it is put to us.
  void hear_request(const wire::Nack& nack, ShortId asker, std::span<const Sequence> wanted,
                    Time now);
  /// Our own frame holds the packet, or else mentions it.
  void count_sent(PacketId id, OpenPacket& packet, const wire::Row* row, Time now);

  /// Whom a row with a pruned packet names. Our own id stands before the children that are lost.
  wire::NodeList name_children(PacketId id, OpenPacket& packet, Time now);

  /// What a mention counts for: the chance that a request would still be answered in time.
  float mention_weight(const OpenPacket& packet, Time now) const;
  bool is_to_be_relayed(PacketId id) const;
  OpenPacket* find(PacketId id);
  const Packets& packets() const { return packets_; }
  void close(PacketId id);
  void expire(Time now);

 private:
  /// A neighbour's last request for a stream, in case what it asked us for has yet to come.
  struct Wish {
    std::vector<wire::SequenceRange> ranges;
    bool is_put_to_us = false;
    Time heard;
  };

  OpenPacket* open(PacketId id, Belief belief, Time now);
  void restart_budget(PacketId id, OpenPacket& packet, Time now);
  void add_asker(PacketId id, OpenPacket& packet, ShortId asker, Time now);
  void add_wishes(PacketId id, OpenPacket& packet, Time now);
  void count_carriers(OpenPacket& packet, const wire::Row& row, Index sender);
  void take_turn(OpenPacket& packet, const wire::Row& row, bool is_repeated, Time now);
  void expect_relays(OpenPacket& packet, const wire::NodeList& relays, bool counts_on_them,
                     Time now);
  /// Whoever hears of a packet also learns of those before it. No sender is this node.
  void mention_earlier(PacketId id, std::optional<Index> sender, Time now);
  void aim_at_children(PacketId id, OpenPacket& packet, Time now);
  void hear_pruned(OpenPacket& packet, const wire::Row& row, ShortId from, Time now);
  void call_stand_ins(OpenPacket& packet, ShortId child, Time now);
  void note_holder(OpenPacket& packet, Index holder);

  Context context_;
  PacketStore& store_;
  Price& price_;
  SendQueue& queue_;
  Ways& ways_;
  const TwoHopView* view_ = nullptr;
  std::uint64_t view_version_ = 0;
  /// Among the neighbours. It is zero on radios.
  Duration longest_round_trip_{};
  std::vector<ShortId> view_ids_;
  std::size_t neighbor_count_ = 0;
  Packets packets_;
  std::map<std::pair<StreamId, ShortId>, Wish> wishes_;
};

}  // namespace rldp::reliable
