#pragma once

#include <string>
#include <vector>

#include "protocol/base/ids.hpp"
#include "protocol/wire/cursor.hpp"

namespace rldp {

/// Another node has the whole of the message with this number. It comes once for each node.
struct Receipt {
  Sequence seq = 0;
  NodeId node{};
  /// That node's name, which is not safe to print as it is.
  std::string source;
  /// How many programs it was given to there.
  unsigned subscribers = 0;
};

namespace wire {

void write_receipts(Writer& out, std::span<const Receipt> receipts);
std::vector<Receipt> read_receipts(Reader& in);
std::size_t size_bound(const Receipt& receipt);

}  // namespace wire
}  // namespace rldp
