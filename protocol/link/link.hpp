#pragma once

#include <map>
#include <optional>
#include <vector>

#include "protocol/base/stats.hpp"
#include "protocol/base/time.hpp"
#include "protocol/link/fragments.hpp"
#include "protocol/link/key.hpp"
#include "protocol/link/lateness.hpp"
#include "protocol/link/replay_window.hpp"
#include "protocol/wire/header.hpp"

namespace rldp {

/// A session outlives every challenge that its sender could have echoed, so that a hello which
/// proved it live cannot do so again once its counter is forgotten.
inline constexpr Duration session_timeout = std::chrono::seconds(12);

/// A frame that was authentic and had not been heard before.
struct Opened {
  NodeId sender{};
  /// How many of the sender's frames went unheard just before it.
  std::uint64_t missed = 0;
  /// Empty while fragments are missing. Valid until the next open().
  ByteView body;
  /// If a later frame came first, and so this one was counted as missed: how long ago.
  std::optional<Duration> lateness;
};

/// Turns bodies into sealed frames and back, with a session for each sender heard lately. A frame
/// that does not open changes nothing but a counter.
class Link {
 public:
  Link(NodeId self, std::vector<Key> keys, std::uint64_t first_counter, Stats& stats);

  void set_keys(std::vector<Key> keys);
  /// The preferred key's hint comes first.
  const std::vector<wire::KeyHint>& key_hints() const { return hints_; }
  /// A link with the same keys, whose frames seem to come from another node.
  Link under_alias(NodeId alias) const { return {alias, network_keys_, 0, stats_}; }

  std::optional<Opened> open(ByteView frame, Time now);
  /// Of the frame that open() was last given, if a trusted sender sealed it, new or not.
  const std::optional<wire::Header>& authentic_header() const { return authentic_header_; }
  /// The sender's last frame proved it live: all before that frame may be recordings. A trusted
  /// session is never dropped to make room.
  void trust(NodeId sender);
  void expire(Time now);

  struct Envelope {
    bool is_hello = false;
    /// An index into key_hints().
    std::size_t key = 0;
    std::size_t mtu = 0;
  };
  /// Replaces `frames`, and keeps their buffers. A long body goes in fragments.
  void seal_body(ByteView body, const Envelope& envelope, std::vector<Bytes>& frames);

 private:
  struct Session {
    NodeId node{};
    /// One for each network key.
    std::vector<Key> keys;
    ReplayWindow window;
    FragmentJoiner fragments;
    Time last_heard;
    bool trusted = false;
    Lateness lateness;
  };

  std::vector<Key> keys_of(NodeId sender) const;
  Session* open_long(const wire::Header& header, ByteView frame);
  Session* open_short(wire::Header& header, ByteView frame);
  bool make_room();

  NodeId self_;
  Stats& stats_;
  std::vector<Key> network_keys_;
  std::vector<wire::KeyHint> hints_;
  std::vector<Key> own_keys_;
  std::uint64_t counter_;
  std::map<ShortId, Session> sessions_;
  Bytes plaintext_;
  std::optional<wire::Header> authentic_header_;
};

}  // namespace rldp
