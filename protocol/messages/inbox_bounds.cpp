// How the inbox keeps within its memory.

#include <algorithm>

#include "protocol/messages/inbox.hpp"

namespace rldp {
namespace {

/// Each start of a node that sends takes one or two. They do not expire, since a quiet source's
/// next message must not look like the end of a long gap.
constexpr std::size_t max_streams = 8192;
constexpr std::size_t max_waiting_bytes = std::size_t{64} << 20;
constexpr std::size_t max_ledger_bytes = std::size_t{16} << 20;

}  // namespace

/// Drops a sixteenth of the streams: first those of which nothing ever came, then the stalest.
void Inbox::make_room() {
  std::vector<std::tuple<bool, Time, StreamId>> weakest_first;
  weakest_first.reserve(streams_.size());
  for (const auto& [id, stream] : streams_) {
    weakest_first.emplace_back(stream.ledger.has_any(), stream.last_active, id);
  }
  std::sort(weakest_first.begin(), weakest_first.end());
  weakest_first.resize(streams_.size() / 16);
  for (const auto& [heard, last_active, id] : weakest_first) {
    give_up_all(id, streams_.at(id));
    streams_.erase(id);
    ++stats_.dropped_over_limit;
  }
}

Inbox::Stream& Inbox::open(StreamId id, Time now) {
  if (streams_.size() == limit_.scaled(max_streams) && !streams_.contains(id)) make_room();
  const auto [entry, is_new] = streams_.try_emplace(id);
  if (is_new) {
    entry->second.node = NodeId{static_cast<std::uint64_t>(owner_of(id)) << 32};
    entry->second.last_active = now;
  }
  return entry->second;
}

void Inbox::keep_waiting_bounded() {
  while (waiting_bytes_ > limit_.scaled(max_waiting_bytes)) {
    auto& [fullest_id, fullest] =
        *std::max_element(streams_.begin(), streams_.end(), [](const auto& a, const auto& b) {
          return a.second.waiting.memory() < b.second.waiting.memory();
        });
    give_up_all(fullest_id, fullest);
  }
}

/// The ledgers are added up seldom enough for that to cost about one step a change. Over their
/// bound, those that hold more than an even share of half of it lose their holes.
void Inbox::keep_ledgers_bounded() {
  if (++ledger_changes_ < limit_.scaled(max_streams)) return;
  ledger_changes_ = 0;
  std::size_t bytes = 0;
  for (const auto& [id, stream] : streams_) bytes += stream.ledger.memory();
  if (bytes <= limit_.scaled(max_ledger_bytes)) return;
  const std::size_t share = limit_.scaled(max_ledger_bytes) / 2 / streams_.size();
  for (auto& [id, stream] : streams_) {
    stream.ledger.shrink();
    if (stream.ledger.memory() <= share) continue;
    give_up(id, stream, stream.ledger.newest());
    stream.ledger.shrink();
    ++stats_.dropped_over_limit;
  }
}

}  // namespace rldp
