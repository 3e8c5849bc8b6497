#include "protocol/link/fragments.hpp"

#include <algorithm>

#include "protocol/wire/body.hpp"
#include "protocol/wire/cursor.hpp"

namespace rldp {
namespace {
constexpr std::size_t fragment_prefix_bytes = 2;
constexpr std::size_t max_unfinished_bodies = 8;
/// A body is given up once one that began this many frames away is heard.
constexpr std::uint64_t farthest_reordering = 64;
}  // namespace

std::vector<Bytes> cut_into_fragments(ByteView body, std::size_t room) {
  const std::size_t capacity = room - fragment_prefix_bytes;
  std::vector<Bytes> fragments((body.size() + capacity - 1) / capacity);
  for (std::size_t index = 0; index < fragments.size(); ++index) {
    const std::size_t begin = body.size() * index / fragments.size();
    const std::size_t end = body.size() * (index + 1) / fragments.size();
    wire::Writer out(fragments[index]);
    out.fixed(index, 1);
    out.fixed(fragments.size(), 1);
    out.bytes(body.subspan(begin, end - begin));
  }
  return fragments;
}

std::optional<Bytes> FragmentJoiner::add(std::uint64_t counter, ByteView fragment) {
  wire::Reader in(fragment);
  const auto index = in.fixed<std::size_t>(1);
  const auto count = in.fixed<std::size_t>(1);
  const ByteView part = in.rest();
  if (index >= count || part.empty() || (part.size() - 1) * count > wire::max_body_bytes) {
    return std::nullopt;
  }
  const std::uint64_t first = counter - index;
  std::erase_if(bodies_, [&](const auto& entry) {
    return std::min(entry.first - first, first - entry.first) > farthest_reordering;
  });
  if (bodies_.size() == max_unfinished_bodies && !bodies_.contains(first))
    bodies_.erase(bodies_.begin());
  std::vector<Bytes>& parts = bodies_[first];
  if (parts.size() != count) parts.assign(count, {});
  parts[index] = to_bytes(part);
  if (std::ranges::any_of(parts, [](const Bytes& held) { return held.empty(); }))
    return std::nullopt;
  Bytes body;
  for (const Bytes& held : parts) wire::Writer(body).bytes(held);
  bodies_.erase(first);
  return body;
}

}  // namespace rldp
