#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "protocol/air/size_search.hpp"
#include "protocol/neighbors/neighborhood.hpp"

namespace rldp {

/// Notices a link that drops long frames in silence, and tells the neighbourhood what does pass.
/// The sign is a neighbour that asks for one packet again and again, so a sound link pays nothing.
/// One neighbour is examined at a time.
class FrameLimits {
 public:
  explicit FrameLimits(Neighborhood& neighborhood) : neighborhood_(neighborhood) {}

  void note_sent(std::size_t frame_bytes, Time now);
  /// Takes a request that is addressed to this node. Returns whether it makes a suspect.
  bool note_request(const wire::Nack& nack, ShortId from, Time now);
  /// A neighbour whose link should be examined now.
  const Neighbor* take_suspect(Time now);
  void begin(SizeSearch search) { search_ = std::move(search); }

  /// A limit to keep to while the search goes on, so that the link is not filled in vain.
  std::optional<std::size_t> likely_limit() const {
    return search_ ? search_->likely_edge() : std::nullopt;
  }
  Time deadline() const { return search_ ? search_->deadline() : never; }
  struct Query {
    ShortId addressee{};
    std::uint8_t token = 0;
    std::size_t frame_bytes = 0;
  };
  /// Call it at the deadline. Tokens follow `last_token`.
  std::vector<Query> take_queries(std::uint8_t& last_token, Time now);
  void handle_answer(ShortId from, std::uint8_t token);

 private:
  struct Watch {
    PacketId wanted;
    unsigned repeats = 0;
    Time asked_at = long_ago;
    Time searched_at = long_ago;
  };

  Neighborhood& neighborhood_;
  /// Only for nodes in the table of neighbours.
  std::map<ShortId, Watch> watches_;
  std::optional<SizeSearch> search_;
  Time sent_long_frame_at_ = long_ago;
};

}  // namespace rldp
