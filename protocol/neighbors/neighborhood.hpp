#pragma once

#include <deque>
#include <map>

#include "protocol/base/random.hpp"
#include "protocol/base/stats.hpp"
#include "protocol/link/link.hpp"
#include "protocol/neighbors/link_lists.hpp"
#include "protocol/neighbors/sightings.hpp"
#include "protocol/neighbors/two_hop_view.hpp"

namespace rldp {

inline constexpr std::size_t max_neighbors = wire::max_hello_links;

/// Who is heard, and who has proven to be live by echoing a challenge from one of our hellos.
class Neighborhood {
 public:
  Neighborhood(ShortId self, Random& random, Stats& stats)
      : self_(self), random_(random), stats_(stats) {}

  struct HelloOutcome {
    bool newly_proven = false;
    /// The sender waits for an echo from us.
    bool needs_echo = false;
    /// The sender is new, and may be our only way to a part of the network.
    bool is_urgent = false;
    /// The sender is new, has traffic or has lost track, so our next hello should not be a slow
    /// one.
    bool needs_usual_interval = false;
  };
  HelloOutcome handle_hello(NodeId sender, wire::Hello hello, const Port& port, Time now);
  /// Counts a frame towards its link's quality. Returns whether the sender is proven.
  bool handle_frame(const Opened& frame, const Port& port, Time now);
  /// Data was sent or heard.
  void notice_traffic(Time now);
  bool has_traffic(Time now) const;
  void expire(Time now);
  /// These neighbours, and no others, are kept out of the view, and hellos list them as one-way.
  void leave_out(std::span<const ShortId> nodes);
  /// Where a neighbour whose data may pass some by lists us as one-way, we give up the link too.
  void note_selective(ShortId node, bool is_selective);
  /// No longer frames are sent while this neighbour is there. An empty limit lifts it.
  void limit_frames(ShortId node, std::optional<std::size_t> bytes);
  void count_round_trip(ShortId node, Duration taken, Time now);
  /// That of a node which is no neighbour has no delays.
  const LinkTiming& timing_of(ShortId node) const;

  /// How far hellos may slow down, as things stand, with no neighbour taking us for gone.
  unsigned max_slowdown(wire::Mode mode, Time now) const;
  /// Fills in all that a hello says of other nodes, and a new challenge.
  void write_hello(wire::Hello& hello, Time now);
  /// How to seal a frame so that every neighbour can take it. Hellos also suit unproven nodes.
  Link::Envelope envelope(bool is_hello, std::span<const wire::KeyHint> keys, std::size_t mtu,
                          Time now) const;

  /// Whether the link to an urgent newcomer has yet to come up.
  bool has_urgent_handshake(Time now) const;
  /// Whether any neighbour takes our frames yet.
  bool is_listed() const;
  /// Whether a proven neighbour that is present runs version 0.1.
  bool has_outdated_neighbor(Time now) const;
  /// Whether any node of the network does, as far as is known.
  bool is_mixed(Time now) const { return sightings_.any(now); }
  /// Whether any node runs version 0.1 or 0.2, as far as is known.
  bool has_older_node(Time now) const { return is_mixed(now) || older_sightings_.any(now); }
  /// Whether the network is mixed, and a neighbour's last hello did not say so.
  bool has_uninformed_neighbor(Time now) const;
  /// Whether a node was lately turned away, as the table was full of live neighbours.
  bool is_crowded(Time now) const { return now - turned_away_at_ < session_timeout; }
  const Sightings& sightings() const { return sightings_; }
  const Sightings& older_sightings() const { return older_sightings_; }
  const std::map<ShortId, Neighbor>& table() const { return table_; }
  /// Valid until the next call.
  const TwoHopView& view(Time now) const;

 private:
  bool is_urgent(const Neighbor& newcomer, Time now) const;
  bool take_proof(Neighbor& neighbor, const wire::Hello& hello, Time now);
  bool heed(Neighbor& neighbor, Time now);
  void note_version(const Neighbor& neighbor, Time now);
  void write_links(wire::Hello& hello, Time now);
  void write_echoes(wire::Hello& hello, Time now);
  void write_requests(wire::Hello& hello, Time now) const;
  bool make_room(Time now);
  bool is_fresh(wire::Challenge challenge, Time now) const;

  ShortId self_;
  Random& random_;
  Stats& stats_;
  std::map<ShortId, Neighbor> table_;
  std::deque<std::pair<wire::Challenge, Time>> challenges_;
  Sightings sightings_;
  Sightings older_sightings_;
  AnnouncedLinks announced_;
  /// How many of the next hellos carry the whole list of links.
  unsigned whole_lists_owed_ = 0;
  Time whole_list_at_ = long_ago;
  bool has_slow_neighbor_ = false;
  Time traffic_at_ = long_ago;
  Time changed_at_ = long_ago;
  Time turned_away_at_ = long_ago;
  mutable TwoHopView view_;
  mutable Time view_built_ = long_ago;
};

}  // namespace rldp
