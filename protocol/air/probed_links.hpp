#pragma once

#include <array>
#include <map>
#include <span>

#include "protocol/air/island.hpp"

namespace rldp {

/// The fastest rate at which each node in range is reached, and who needs its link with us.
///
/// A link is not needed if a third node has stronger ones to both ends. Giving up all such links
/// at once splits nothing, as in a relative neighbourhood graph. The slow rates carry too far
/// for that test alone, so their links are needed only between the islands that faster ones form.
class ProbedLinks {
 public:
  struct Peer {
    /// The link's, as far as both ends know.
    LinkRate link_rate = 0;
    LinkRate rate_in_use = 0;
    /// Until then its probes count as fresh.
    Time fresh_until = long_ago;

   private:
    friend class ProbedLinks;
    /// The fastest frame heard of each of its last volleys, the newest first.
    std::array<LinkRate, 4> volleys{};
    std::size_t volleys_known = 0;
    std::uint8_t volley = 0;
    std::uint8_t count = 0;
    bool tries_rates = false;
    LinkRate probed = 0;
    std::optional<LinkRate> station;
    std::vector<ListedLinkRate> heard;
    Time heard_until = long_ago;
    LinkRate cap = 0;
    Time cap_until = long_ago;
    /// Its frames that were missed, less those of them that were probes.
    int missed_but_probes = 0;
    Islands islands;
    Time probed_at = long_ago;
    Time selective_at = long_ago;
    Time touched;
  };

  ProbedLinks(ShortId self, Time now) : self_(self), islands_{{{self, now}, {self, now}}} {}

  /// Returns whether our next volley would tell its sender something new.
  bool handle_probe(ShortId from, const Probe& probe, std::uint64_t missed, Time now);
  /// How many of the frames missed before an ordinary one were meant for us.
  std::uint64_t missed_data(ShortId from, std::uint64_t missed, Time now);
  void note_selective(ShortId from, Time now);
  /// Returns whether that changes the link rate which our probes list.
  bool set_station_rate(ShortId node, double rate, Time now);
  /// Real frames fare worse than the short probes: the link is taken for no stronger, for a while.
  void cap(ShortId node, LinkRate link_rate, Time now);
  /// Brings the link rates up to date. Returns whether an island changed.
  bool refresh(bool we_try_rates, Time now);

  const std::map<ShortId, Peer>& peers() const { return peers_; }
  ShortId self() const { return self_; }
  LinkRate link_rate_of(ShortId node) const;
  /// A peer's own links, if it has listed them lately.
  std::span<const ListedLinkRate> list_of(ShortId node, Time now) const;
  bool needs_us(ShortId node, Time now) const;
  /// Whether a node is in range that no fast links join to us.
  bool hears_other_island(Time now) const;
  /// Whether someone near chooses its rate, and so wants to know how well it is heard.
  bool is_asked(Time now) const { return now < asked_until_; }

  /// Fills in the islands.
  void describe(Probe& probe, Time now) const;
  std::vector<ListedLinkRate> list(Time now) const;

 private:
  Peer* find_or_add(ShortId node, Time now);
  static void count_volley(Peer& peer, const Probe& probe);
  static std::optional<LinkRate> link_rate_in(const Peer& peer, Time now);
  /// The weaker link of the best way to a peer through another, or 0.
  LinkRate detour(ShortId node, Time now) const;
  void judge(Peer& peer, Time now) const;

  ShortId self_;
  std::map<ShortId, Peer> peers_;
  bool we_try_rates_ = false;
  Time asked_until_ = long_ago;
  std::array<Island, island_link_rates.size()> islands_;
};

}  // namespace rldp
