#pragma once

// ChaCha20-Poly1305 under a key for each sender's run, with the frame counter as the nonce. A run's
// id is random, so no nonce repeats under a key, whatever was restarted or cloned.

#include "protocol/link/key.hpp"
#include "protocol/wire/header.hpp"

namespace rldp {

/// Tells a network's key from others, and nothing about it.
wire::KeyHint hint_of(const Key& network_key);
Key sender_key(const Key& network_key, NodeId sender);

/// Replaces `frame`.
void seal(const wire::Header& header, ByteView plaintext, const Key& key, Bytes& frame);
/// The header's counter is the whole one. Returns whether the frame is authentic.
bool unseal(const wire::Header& header, ByteView frame, const Key& key, Bytes& plaintext);

}  // namespace rldp
