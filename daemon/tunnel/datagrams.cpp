#include "daemon/tunnel/datagrams.hpp"

#include <algorithm>

namespace rldp::daemon {

std::size_t Datagram::bytes() const {
  std::size_t sum = 0;
  for (const Bytes& frame : frames) sum += frame.size();
  return sum;
}

bool FragmentGatherer::Partial::fits(const IpFragment& fragment) const {
  const std::size_t end = fragment.offset + fragment.bytes;
  const auto next = parts.lower_bound(fragment.offset);
  if (next != parts.end() && (fragment.last || next->first < end)) return false;
  if (next != parts.begin() && std::prev(next)->second.end > fragment.offset) return false;
  return end <= total;
}

std::optional<Datagram> FragmentGatherer::add(ByteView frame, const PacketFacts& facts,
                                              const Origin& origin, Time born, Time now) {
  if (!facts.fragment) return Datagram{facts, {to_bytes(frame)}, born};
  const IpFragment& fragment = *facts.fragment;
  const Partials::key_type key{origin, facts.flow.endpoints, fragment.datagram};
  // A clash means that the id has come round again, and the older datagram is past hope.
  if (const auto old = partials_.find(key); old != partials_.end() && !old->second.fits(fragment)) {
    drop(old);
  }
  while (partials_.size() >= max_datagrams || memory_ >= limit_.scaled(max_bytes)) {
    drop(std::ranges::min_element(partials_, {}, [](auto& each) { return each.second.begun; }));
  }

  const auto [entry, is_new] = partials_.try_emplace(key);
  Partial& partial = entry->second;
  if (is_new) partial.begun = now;
  partial.datagram.born = is_new ? born : std::min(born, partial.datagram.born);
  if (fragment.offset == 0) partial.datagram.facts = facts;
  if (fragment.last) partial.total = fragment.offset + fragment.bytes;
  partial.parts[fragment.offset] = {fragment.offset + fragment.bytes, to_bytes(frame)};
  partial.covered += fragment.bytes;
  partial.memory += frame.size();
  memory_ += frame.size();
  if (partial.covered != partial.total) return std::nullopt;

  Datagram whole = std::move(partial.datagram);
  for (auto& [offset, part] : partial.parts) whole.frames.push_back(std::move(part.frame));
  memory_ -= partial.memory;
  partials_.erase(entry);
  return whole;
}

void FragmentGatherer::expire(Time now) {
  if (now - swept_at_ < std::chrono::seconds(1)) return;
  swept_at_ = now;
  for (auto each = partials_.begin(); each != partials_.end();) {
    each = now - each->second.begun >= patience_ ? drop(each) : std::next(each);
  }
}

FragmentGatherer::Partials::iterator FragmentGatherer::drop(Partials::iterator partial) {
  counts_.tunnel_packets_incomplete += partial->second.parts.size();
  memory_ -= partial->second.memory;
  return partials_.erase(partial);
}

}  // namespace rldp::daemon
