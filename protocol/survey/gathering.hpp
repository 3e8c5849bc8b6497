#pragma once

#include <deque>
#include <set>

#include "protocol/base/random.hpp"
#include "protocol/survey/notes.hpp"

namespace rldp::survey {

/// Leaves room for a note's other fields.
inline constexpr std::size_t max_bundle_bytes = 1350;

/// One node's part in bringing the answers to one question back. Invitations spread from the asker
/// and make a tree. Each node sends what it holds a little before its parent does, until it has a
/// receipt. A parent has always invited before its child, so the tree has no loop.
class Gathering {
 public:
  struct Peer {
    /// The frames that it takes to pass it a bundle, in sixteenths.
    std::uint32_t cost = 0;
    /// The share of our frames that it misses.
    double loss = 0;
    /// How many of its neighbours are out of our range.
    std::size_t reaches = 0;
    bool is_heard = false;
  };
  /// The two-way neighbours.
  using Peers = std::map<ShortId, Peer>;
  using Content = decltype(SurveyNote::content);

  Gathering(ShortId self, Question question, Peers peers, Random& random, Time unheld_arrival);

  /// This node is the asker.
  void lead(Duration gathering_time, Time now);
  /// The question came from this neighbour, which will do as a parent if none invites us.
  void follow(ShortId via, Duration gathering_time, Time asked, Time now);
  void add(Entry entry);

  void handle(ShortId from, const Invitation& invitation, Time now);
  void handle(ShortId from, Bundle bundle, Time now);
  void handle(ShortId from, const Receipts& receipts, Time now);

  /// The next thing to say to the neighbours.
  std::optional<Content> poll(Time now);
  /// Entries that go no further by notes: at the asker all, and elsewhere those that the parent
  /// would not take.
  std::vector<Entry> take_stranded(Time now);
  Time deadline() const;

 private:
  enum class Stage : std::uint8_t { choosing, attached, stranded };

  std::optional<Invitation> invite(Time now);
  bool may_have_missed_anyone() const;
  Bundle next_bundle(Time now);
  Time bundle_deadline() const { return held_.empty() ? never : leaves_at_; }
  Duration::rep crowd() const { return static_cast<Duration::rep>(peers_.size()); }

  ShortId self_;
  Peers peers_;
  Random& random_;
  /// What we invite with, once we have a parent.
  Invitation own_;
  Stage stage_ = Stage::choosing;
  std::optional<ShortId> parent_;
  std::set<ShortId> inviters_;
  unsigned invitations_sent_ = 0;
  Time invite_at_ = never;

  std::set<NodeId> seen_;
  std::deque<Entry> held_;
  std::size_t held_bytes_ = 0;
  /// How many entries the parent has taken, and how many it has been sent.
  std::uint32_t passed_ = 0;
  std::uint32_t offered_ = 0;
  unsigned tries_ = 0;
  Time leaves_at_ = never;

  Receipts receipts_;
  Time receipts_at_ = never;
};

}  // namespace rldp::survey
