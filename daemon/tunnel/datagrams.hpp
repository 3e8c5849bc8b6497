#pragma once

#include <map>
#include <optional>
#include <tuple>
#include <vector>

#include "daemon/os/counts.hpp"
#include "daemon/tunnel/packets.hpp"
#include "daemon/tunnel/topics.hpp"
#include "protocol/base/memory_limit.hpp"

namespace rldp::daemon {

/// What a program sent in one call: one frame, or all of its fragments in order.
struct Datagram {
  /// Those of the first frame.
  PacketFacts facts;
  std::vector<Bytes> frames;
  /// When the tunnel of its source read it, on our clock.
  Time born;
  /// If any, it goes only towards the members of this group.
  std::optional<AudienceKey> interest{};

  std::size_t bytes() const;
};

/// Keeps fragments until their datagram is whole. Part of one is worth nothing to the air, and the
/// kernel drops a fragment that comes more than `ipfrag_max_dist` others after the rest of it.
class FragmentGatherer {
 public:
  /// Beyond either, the oldest part datagram is dropped.
  static constexpr std::size_t max_datagrams = 1024;
  static constexpr std::size_t max_bytes = std::size_t{8} << 20;

  /// Keeps apart the datagrams whose 16-bit ids are the same.
  struct Origin {
    NodeId node{};
    FlowPlace place;

    friend std::strong_ordering operator<=>(const Origin&, const Origin&) = default;
  };

  FragmentGatherer(Duration patience, Counts& counts, MemoryLimit limit = {})
      : patience_(patience), counts_(counts), limit_(limit) {}

  /// Gives the datagram that this frame is, or completes.
  std::optional<Datagram> add(ByteView frame, const PacketFacts& facts, const Origin& origin,
                              Time born, Time now);
  /// Drops what has waited too long.
  void expire(Time now);

 private:
  struct Part {
    std::size_t end = 0;
    Bytes frame;
  };
  struct Partial {
    Datagram datagram;
    /// By offset. They never overlap.
    std::map<std::size_t, Part> parts;
    std::size_t covered = 0;
    std::size_t total = SIZE_MAX;
    std::size_t memory = 0;
    Time begun;

    bool fits(const IpFragment& fragment) const;
  };
  using Partials = std::map<std::tuple<Origin, Endpoints, std::uint32_t>, Partial>;

  Partials::iterator drop(Partials::iterator partial);

  Duration patience_;
  Counts& counts_;
  MemoryLimit limit_;
  Partials partials_;
  std::size_t memory_ = 0;
  Time swept_at_ = long_ago;
};

}  // namespace rldp::daemon
