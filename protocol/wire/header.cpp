#include "protocol/wire/header.hpp"

#include "protocol/base/limits.hpp"
#include "protocol/wire/cursor.hpp"

namespace rldp::wire {
namespace {
constexpr unsigned long_flag = 1;
constexpr unsigned fragment_flag = 2;
constexpr std::size_t short_counter_bytes = 3;
}  // namespace

void encode(const Header& header, Bytes& out) {
  out.clear();
  Writer writer(out);
  writer.fixed(unsigned{wire_version} << 4 | (header.is_long ? long_flag : 0) |
                   (header.is_fragment ? fragment_flag : 0),
               1);
  if (header.is_long) {
    writer.fixed(header.key);
    writer.fixed(header.sender);
    writer.fixed(header.counter);
  } else {
    writer.fixed(short_id(header.sender));
    writer.fixed(header.counter, short_counter_bytes);
  }
}

std::optional<Header> parse_header(ByteView frame) {
  Reader in(frame);
  const auto flags = in.fixed<unsigned>(1);
  Header header{.is_long = (flags & long_flag) != 0, .is_fragment = (flags & fragment_flag) != 0};
  if (header.is_long) {
    header.key = in.fixed<KeyHint>();
    header.sender = in.fixed<NodeId>();
    header.counter = in.fixed<std::uint64_t>();
  } else {
    header.sender = NodeId{in.fixed<std::uint64_t>(sizeof(ShortId)) << 32};
    header.counter = in.fixed<std::uint64_t>(short_counter_bytes);
  }
  in.bytes(tag_bytes);
  if (!in.ok()) return std::nullopt;
  return header;
}

std::uint64_t widen_counter(std::uint64_t low_bits, std::uint64_t last) {
  constexpr std::uint64_t period = std::uint64_t{1} << (8 * short_counter_bytes);
  const std::uint64_t ahead = (low_bits - last) % period;
  return last + ahead - (ahead < period / 2 ? 0 : period);
}

}  // namespace rldp::wire
