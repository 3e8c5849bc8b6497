#include "protocol/base/ids.hpp"

namespace rldp {
namespace {
constexpr std::size_t node_id_digits = 16;
}

std::string to_string(NodeId node) {
  std::string text(node_id_digits, '0');
  auto bits = static_cast<std::uint64_t>(node);
  for (auto digit = text.rbegin(); bits != 0; ++digit, bits >>= 4) {
    *digit = "0123456789abcdef"[bits & 15];
  }
  return text;
}

}  // namespace rldp
