#include "daemon/links/udp_handshake.hpp"

#include <sodium.h>

#include <algorithm>
#include <array>

#include "protocol/base/limits.hpp"
#include "protocol/wire/cursor.hpp"

namespace rldp::daemon {
namespace {

/// A challenge holds for its own period and the next.
constexpr Duration challenge_period = std::chrono::seconds(15);
/// The recordings of a run that has been forgotten draw an answer, but still prove nothing.
constexpr std::size_t max_remembered_runs = 256;

using GreetingTag = std::array<std::uint8_t, crypto_verify_16_BYTES>;
constexpr std::size_t greeting_fields_bytes = 2 + 4 * sizeof(std::uint64_t);
/// There is a tag under each key, as a caller cannot know which one the other end holds.
constexpr std::size_t greeting_bytes = greeting_fields_bytes + max_keys * sizeof(GreetingTag);

GreetingTag tag_under(const Key& key, ByteView bytes) {
  GreetingTag tag{};
  crypto_generichash(tag.data(), tag.size(), bytes.data(), bytes.size(), key.bytes().data(),
                     Key::size);
  return tag;
}

}  // namespace

UdpHandshake::UdpHandshake() {
  randombytes_buf(&self_, sizeof self_);
}

void UdpHandshake::set_keys(const std::vector<Key>& network_keys) {
  keys_ = network_keys;
  keys_.resize(max_keys, keys_.empty() ? Key{} : keys_.front());
  const ByteView purpose = as_bytes("rldp1 udp");
  for (Key& key : keys_) {
    const Key network_key = key;
    crypto_generichash(key.bytes().data(), Key::size, purpose.data(), purpose.size(),
                       network_key.bytes().data(), Key::size);
  }
}

Bytes UdpHandshake::call(const Endpoint& to, std::uint64_t echo, Time now) {
  return greet(DatagramKind::call, true, to, echo, now);
}

Bytes UdpHandshake::greet(DatagramKind kind, bool wants_proof, const Endpoint& to,
                          std::uint64_t echo, Time now) {
  Bytes datagram;
  wire::Writer out(datagram);
  out.fixed(kind);
  out.fixed(wants_proof ? 1U : 0U, 1);
  out.fixed(self_);
  out.fixed(++counter_);
  out.fixed(challenge_for(to, now));
  out.fixed(echo);
  for (const Key& key : keys_) {
    out.bytes(tag_under(key, ByteView(datagram).first(greeting_fields_bytes)));
  }
  return datagram;
}

UdpHandshake::Outcome UdpHandshake::handle(ByteView datagram, const Endpoint& from, Time now) {
  if (!is_authentic(datagram)) return {};
  wire::Reader in(datagram);
  const auto kind = in.fixed<DatagramKind>();
  const bool wants_proof = (in.fixed<std::uint8_t>() & 1) != 0;
  const auto sender = in.fixed<PeerId>();
  const auto counter = in.fixed<std::uint64_t>();
  Outcome outcome{.challenge = in.fixed<std::uint64_t>(), .is_own = sender == self_};
  if (outcome.is_own) return outcome;
  Seen& seen = seen_of(sender);
  if (counter <= seen.counter) return {};
  seen.counter = counter;
  if (is_challenge_for(from, in.fixed<std::uint64_t>(), now)) {
    outcome.peer = sender;
    seen.proven_at = now;
  }
  if (kind == DatagramKind::call) {
    outcome.reply = greet(DatagramKind::answer, !outcome.peer, from, outcome.challenge, now);
  } else if (kind == DatagramKind::answer && wants_proof && outcome.peer) {
    outcome.reply = greet(DatagramKind::confirmation, false, from, outcome.challenge, now);
  }
  return outcome;
}

bool UdpHandshake::is_authentic(ByteView datagram) const {
  if (datagram.size() != greeting_bytes) return false;
  return std::ranges::any_of(keys_, [&](const Key& key) {
    const GreetingTag expected = tag_under(key, datagram.first(greeting_fields_bytes));
    for (std::size_t at = greeting_fields_bytes; at < greeting_bytes; at += expected.size()) {
      if (crypto_verify_16(expected.data(), &datagram[at]) == 0) return true;
    }
    return false;
  });
}

UdpHandshake::Seen& UdpHandshake::seen_of(PeerId peer) {
  if (seen_.size() == max_remembered_runs && !seen_.contains(peer)) {
    seen_.erase(std::ranges::min_element(seen_, {},
                                         [](const auto& entry) { return entry.second.proven_at; }));
  }
  return seen_[peer];
}

std::uint64_t UdpHandshake::challenge_for(const Endpoint& endpoint, Time now) const {
  Bytes input;
  wire::Writer out(input);
  out.fixed(static_cast<std::uint64_t>(now.time_since_epoch() / challenge_period));
  out.fixed(endpoint.is_ipv6 ? 6U : 4U, 1);
  out.bytes(endpoint.address);
  out.fixed(endpoint.port);
  const GreetingTag tag = tag_under(secret_, input);
  return wire::Reader(tag).fixed<std::uint64_t>();
}

bool UdpHandshake::is_challenge_for(const Endpoint& endpoint, std::uint64_t challenge,
                                    Time now) const {
  return challenge == challenge_for(endpoint, now) ||
         challenge == challenge_for(endpoint, now - challenge_period);
}

}  // namespace rldp::daemon
