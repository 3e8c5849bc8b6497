#pragma once

#include <map>
#include <optional>
#include <span>
#include <vector>

#include "protocol/base/token_bucket.hpp"
#include "protocol/reliable/motion_watch.hpp"
#include "protocol/reliable/price.hpp"
#include "protocol/reliable/unanswered.hpp"

namespace rldp::reliable {

/// While a source has audiences or wants receipts, each node knows its cheapest way to it. A node
/// of an audience asks the next one on that way, its parent, for the audience's packets, and the
/// parent asks its own. So the packets go down a tree, and receipts go up.
class Ways {
 public:
  struct Child {
    ShortId node{};
    bool forwards = false;
  };

  enum class Knowledge : std::uint8_t { sure, in_doubt, past_bounds };

  Ways(const Context& context, const Price& price)
      : context_(context), price_(price), unanswered_(context.neighborhood) {}

  /// We send a packet for these audiences, or one that wants receipts. Returns what is known of
  /// the ways to them.
  Knowledge announce(std::span<const AudienceKey> keys, bool wants_receipts, Time until, Time now);
  bool has_members(AudienceKey key) const;
  void hear(const wire::Way& told, ShortId from, Time now);
  /// A node that is not our parent has had to bring us a packet that was made at `born`.
  void hear_stand_in(ShortId source, ShortId stand_in, Time born, Time now);
  /// A row with one of its packets was heard.
  void note_use(ShortId source, Time now);
  void note_interests() { is_stale_ = !ways_.empty(); }
  void expire(Time now);

  std::optional<ShortId> parent(ShortId source) const;
  /// Chooses anew if the parent is lost.
  std::optional<ShortId> live_parent(ShortId source, Time now);
  double cost(ShortId source) const;
  /// Whether we can fetch from the source for this neighbour, without asking it back.
  bool can_fetch_for(ShortId source, ShortId neighbor) const;
  /// Whether we belong to the audience or lie on the way to it.
  bool carries(ShortId source, AudienceKey key) const;
  bool is_wanted_by(ShortId source, ShortId neighbor, const wire::Marks& marks) const;
  bool wants_any(ShortId source, ShortId neighbor) const;
  ShortList<Child, 4> children(ShortId source, const wire::Marks& marks, Time now) const;
  /// Up to two neighbours that are likely to reach one which we have lost.
  wire::NodeList stand_ins(ShortId lost, Time now) const;
  Unanswered& unanswered() { return unanswered_; }

  /// When a frame is owed.
  Time deadline() const;
  /// Adds the ways that are owed, and those that go with the body's other parts. Returns the bytes.
  std::size_t write(wire::Body& body, std::size_t room, Time now);

 private:
  struct Told {
    double cost = 0;
    std::optional<ShortId> parent;
    bool forwards = false;
    bool is_moving = false;
    /// The audiences that it has members of.
    std::vector<wire::Want> wants;
    Time heard;
  };

  struct Way {
    /// What we tell.
    wire::Way own;
    Time until = long_ago;
    std::optional<ShortId> parent;
    std::map<ShortId, Told> neighbors;
    /// The least that it has lately cost, and when.
    double least_cost = wire::max_way_cost;
    Time least_cost_at = long_ago;
    /// When a packet last came along it, or someone waited for one.
    Time used_at = long_ago;
    Time told_at = long_ago;
    Time ask_at = never;
    unsigned asks = 0;
    Time answer_at = never;
  };

  /// One of our own audiences.
  struct Use {
    Time since;
    Time until;
    Time sent_at = long_ago;
  };

  const Way* find(ShortId source) const;
  const Told* find(ShortId source, ShortId neighbor) const;
  bool is_child(ShortId neighbor, const Told& told, Time now) const;
  void update(Way& way, Time now, std::optional<ShortId> preferred = {});
  void choose_parent(Way& way, std::optional<ShortId> preferred, Time now) const;
  /// Returns whether an audience has its first member here.
  bool count_members(Way& way, Time now) const;
  Duration draw_wait(Time now) const;
  bool goes_with(const wire::Body& body, const Way& way, Time now) const;
  void note_told(Way& way, Time now);

  Context context_;
  const Price& price_;
  Unanswered unanswered_;
  std::map<ShortId, Way> ways_;
  std::map<AudienceKey, Use> uses_;
  bool is_stale_ = false;
  /// Past this, asking is left to the hellos.
  TokenBucket asks_{15, 40};
  MotionWatch motion_;
};

}  // namespace rldp::reliable
