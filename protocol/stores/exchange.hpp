#pragma once

#include <deque>
#include <functional>
#include <utility>
#include <vector>

#include "protocol/base/stats.hpp"
#include "protocol/stores/fetcher.hpp"

namespace rldp::stores {

/// Compares one store with the neighbours': it tells its summary, asks, and answers. Latest values
/// and kept messages each have one, since version 0.2 compares only the former. While the store is
/// empty it says nothing.
class Exchange {
 public:
  /// Gives a note to the store's owner, and returns whether the store has gained by it.
  using Take = std::function<bool(const ValueNote& note)>;

  Exchange(ShortId self, wire::NoteKind kind, const StoreIndex& store,
           const Neighborhood& neighborhood, Random& random, Stats& stats)
      : self_(self),
        kind_(kind),
        store_(store),
        stats_(stats),
        fetcher_(store, neighborhood, random) {}

  /// The ages in the body count from when it `arrived`. Returns whether its sender is new or has
  /// revised its store.
  bool handle(const wire::Body& body, ShortId from, Time arrived, Time now, const Take& take);
  /// The store has gained something that the neighbours may lack too.
  void revise(Time now);
  bool is_catching_up() const { return fetcher_.is_catching_up(); }

  void extend_hello(wire::Body& body, Time now);
  /// When poll() next has something to do.
  Time deadline() const;
  /// Adds a note to an empty body, and returns whether it did.
  bool poll(wire::Body& body, std::size_t room, Time now);
  void add_note(wire::Body& body, ValueNote note, Time now);

 private:
  Time announce_at() const;
  bool take_announcement(Time now);

  ShortId self_;
  wire::NoteKind kind_;
  const StoreIndex& store_;
  Stats& stats_;
  Fetcher fetcher_;
  std::uint8_t revision_ = 0;
  bool revision_was_told_ = true;
  /// A new revision is announced between hellos, a few times in case of loss.
  unsigned announcements_left_ = 0;
  Time next_announcement_;
  TokenBucket announcements_{2, 6};
  /// The neighbours' queries, one of each.
  std::deque<std::pair<ShortId, std::vector<Holding>>> queries_;
};

}  // namespace rldp::stores
