#pragma once

// The steps of comparing stores. Only the asker keeps state, so after a loss it just asks again.

#include "protocol/stores/value_note.hpp"

namespace rldp::stores {

/// Says what the store holds in the first of these ranges, and in more while they fit.
std::vector<Holding> describe(const StoreIndex& store, const std::deque<KeyRange>& ranges,
                              std::size_t room);

/// What the asker lacks, range by range until the room is used. The first value goes whatever the
/// room.
ValueAnswer compare(const StoreIndex& store, const std::vector<Holding>& holdings,
                    std::size_t room);

/// Replaces each range that has a verdict by its parts that differ. Returns whether any had one.
bool descend(std::deque<KeyRange>& ranges, const std::vector<RangeVerdict>& verdicts);

}  // namespace rldp::stores
