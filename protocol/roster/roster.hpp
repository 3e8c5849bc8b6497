#pragma once

#include <map>

#include "protocol/neighbors/neighborhood.hpp"
#include "protocol/roster/roster_note.hpp"

namespace rldp::roster {

/// Who is in the network, with no heartbeat. A node that loses a neighbour, and knows no other way
/// to it, calls the roll. Every node answers, and one that does not has gone. It all rides on
/// hellos, which carry only a summary while the neighbours agree.
class Roster {
 public:
  Roster(NodeDescription own, const Neighborhood& neighborhood, Stats& stats, Time now);

  /// How soon the neighbours should have our next hello.
  enum class Urgency : std::uint8_t { none, usual_interval, at_once };

  Urgency handle(const wire::Body& body, ShortId from, Time now);
  /// Looks for neighbours that are lost, and for nodes that have not answered. Call it often.
  Urgency sweep(Time now);
  void set_faults(Faults faults, Time now);
  /// Adds a note of at most `room` bytes, or else a bare summary.
  Urgency extend_hello(wire::Body& body, std::size_t room, Time now);

  /// All but this node, and those whose description has yet to come.
  std::vector<NetworkMember> members(Time now) const;

 private:
  struct Entry {
    Revision revision = 0;
    /// It may be of an earlier revision.
    std::optional<RevisedDescription> described;
    bool has_answered = false;
    bool is_reachable = false;
    /// When the first roll call came that it has not answered.
    Time doubted_since;
    Time linked_at = long_ago;
    /// How often its answer has been passed on, by us or at least once by another.
    unsigned times_told = 0;
    bool owes_description = false;
    Time ask_at;
  };

  /// A node that is a two-way neighbour, or lately was.
  struct Watched {
    Time linked_at;
    std::optional<RollSummary> summary;
  };

  void begin_roll(RollNumber roll, Time now);
  /// Null if the table is full.
  Entry* take_answer(RollAnswer answer, Time now);
  void take_description(RevisedDescription given, Time now);
  void revise_own(Revision revision, Time now);
  void watch_neighbors(Time now);
  bool has_lost_neighbor(Time now);
  void drop_silent(Time now);
  bool neighbors_disagree(Time now) const;
  void add_answers(RosterNote& note, std::size_t& room, Time now);
  void add_descriptions(RosterNote& note, std::size_t& room, Time now);

  NodeDescription own_;
  const Neighborhood& neighborhood_;
  Stats& stats_;
  RollSummary summary_;
  Time called_at_ = long_ago;
  /// When the roll was called, or last had a new answer.
  Time changed_at_;
  std::map<ShortId, Entry> entries_;
  /// Bounded by the neighbours that can come and go between two roll calls, and by max_members.
  std::map<ShortId, Watched> watched_;
};

}  // namespace rldp::roster
