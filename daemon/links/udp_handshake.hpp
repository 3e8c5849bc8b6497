#pragma once

// docs/links.md gives the bytes.

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <vector>

#include "daemon/links/endpoint.hpp"
#include "protocol/base/bytes.hpp"
#include "protocol/base/time.hpp"
#include "protocol/link/key.hpp"

namespace rldp::daemon {

/// A datagram's first byte. Any other begins a whole frame, whose first four bits are its version.
enum class DatagramKind : std::uint8_t { call = 0xF0, answer, confirmation, fragment };

/// Drawn for each run of a daemon.
enum class PeerId : std::uint64_t {};

/// Finds out at which addresses holders of the network's key are listening now.
///
/// Every greeting has a challenge that suits only the address to which it is sent, and echoes the
/// last one from there. So an echo shows that its sender has the key and has just been reached at
/// that address, which no recording can show. It has no socket or clock.
class UdpHandshake {
 public:
  UdpHandshake();

  /// None makes an open network.
  void set_keys(const std::vector<Key>& network_keys);
  /// `echo` is the last challenge from there, or 0.
  Bytes call(const Endpoint& to, std::uint64_t echo, Time now);

  struct Outcome {
    /// Empty if nothing is to be said.
    Bytes reply;
    /// Who has proven to be at the address.
    std::optional<PeerId> peer;
    std::uint64_t challenge = 0;
    /// It is a call of our own, which has come back.
    bool is_own = false;
  };
  Outcome handle(ByteView datagram, const Endpoint& from, Time now);
  /// Whether we have lately sent this challenge to that address.
  bool is_challenge_for(const Endpoint& endpoint, std::uint64_t challenge, Time now) const;

 private:
  struct Seen {
    std::uint64_t counter = 0;
    Time proven_at = long_ago;
  };

  Bytes greet(DatagramKind kind, bool wants_proof, const Endpoint& to, std::uint64_t echo,
              Time now);
  std::uint64_t challenge_for(const Endpoint& endpoint, Time now) const;
  bool is_authentic(ByteView datagram) const;
  Seen& seen_of(PeerId peer);

  Key secret_ = Key::generate();
  PeerId self_{};
  std::vector<Key> keys_;
  std::uint64_t counter_ = 0;
  std::map<PeerId, Seen> seen_;
};

}  // namespace rldp::daemon
