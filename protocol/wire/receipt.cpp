#include "protocol/wire/receipt.hpp"

#include "protocol/base/limits.hpp"
#include "protocol/wire/fields.hpp"
#include "protocol/wire/list_codec.hpp"
#include "protocol/wire/row.hpp"

namespace rldp::wire {
namespace {
constexpr std::size_t max_listed_receipts = 256;
}

void write_receipts(Writer& out, std::span<const Receipt> receipts) {
  write_list(out, receipts, [&](const Receipt& receipt) {
    out.varint(receipt.seq);
    out.fixed(receipt.node);
    out.text(receipt.source);
    out.varint(receipt.subscribers);
  });
}

std::vector<Receipt> read_receipts(Reader& in) {
  std::vector<Receipt> receipts;
  read_list(in, max_listed_receipts, receipts, [&] {
    return Receipt{in.varint(max_sequence), in.fixed<NodeId>(),
                   std::string(in.text(max_name_bytes)), in.varint<unsigned>(UINT32_MAX)};
  });
  return receipts;
}

std::size_t size_bound(const Receipt& receipt) {
  return varint_bytes(receipt.seq) + sizeof(NodeId) + 1 + receipt.source.size() +
         varint_bytes(receipt.subscribers);
}

}  // namespace rldp::wire
