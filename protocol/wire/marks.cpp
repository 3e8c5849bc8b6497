#include "protocol/wire/marks.hpp"

#include "protocol/wire/fields.hpp"

namespace rldp::wire {
namespace {

enum MarkFlag : std::uint8_t { own_mark = 1, with_life = 2, with_key = 4, flooded_mark = 8 };
constexpr unsigned mark_flag_bits = 4;
/// A shorter distance than the true one only makes a node ask.
constexpr Sequence farthest_back = Sequence{1} << 31;

}  // namespace

Bytes encode_marks(const Marks& marks) {
  Bytes bytes;
  Writer out(bytes);
  for (const Mark& mark : marks) {
    const bool has_key = kind_of(mark.key) != KeyKind::special;
    const auto flag = [](bool is_set, MarkFlag bit) { return is_set ? unsigned{bit} : 0U; };
    out.varint(std::min(mark.back, farthest_back) << mark_flag_bits | flag(mark.is_own, own_mark) |
               flag(mark.life.has_value(), with_life) | flag(has_key, with_key) |
               flag(mark.key == flooded_key, flooded_mark));
    if (has_key) out.fixed(mark.key);
    if (mark.life) out.varint(whole_ms(*mark.life));
  }
  return bytes;
}

Marks read_marks(Reader& in) {
  Marks marks;
  while (!in.empty()) {
    const Sequence code = in.varint((farthest_back + 1) << mark_flag_bits);
    Mark& mark = marks.emplace_back(Mark{(code & flooded_mark) != 0 ? flooded_key : everyone_key,
                                         code >> mark_flag_bits, (code & own_mark) != 0});
    if ((code & with_key) != 0) mark.key = in.fixed<AudienceKey>();
    if ((code & with_life) != 0) mark.life = read_age(in);
  }
  return marks;
}

}  // namespace rldp::wire
