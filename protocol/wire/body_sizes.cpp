#include "protocol/wire/body.hpp"
#include "protocol/wire/fields.hpp"
#include "protocol/wire/sections.hpp"

namespace rldp::wire {
namespace {

constexpr std::size_t marks_item_bytes = section_header_bytes + 4;

std::size_t ranges_bytes(const std::vector<SequenceRange>& ranges) {
  std::size_t size = varint_bytes(ranges.size());
  Sequence previous = 0;
  for (const SequenceRange& range : ranges) {
    size += varint_bytes(range.first - previous) + varint_bytes(range.last - range.first);
    previous = range.last;
  }
  return size;
}

}  // namespace

std::size_t size_bound(const Row& row) {
  std::size_t size = section_header_bytes + 3 + row.payload.size() +
                     sizeof(ShortId) * (row.relays.size() + row.carriers.size());
  PacketId previous;
  for (const Member& member : row.members) {
    size += varint_bytes(member.id.seq << 1) + varint_bytes(whole_ms(member.age)) + 1 +
            (follows(member.id, previous) ? 0 : sizeof(StreamId));
    previous = member.id;
  }
  if (!any_options(row.members)) return size;
  for (const Member& member : row.members) size += size_bound(member.options);
  return size + section_header_bytes;
}

std::size_t size_bound(const Nack& nack) {
  return section_header_bytes + sizeof(ShortId) + sizeof(StreamId) +
         varint_bytes(whole_ms(nack.horizon)) + ranges_bytes(nack.ranges);
}

std::size_t size_bound(const Perished& perished) {
  return section_header_bytes + sizeof(StreamId) + ranges_bytes(perished.ranges);
}

std::size_t size_bound(const Advert& advert) {
  return section_header_bytes + sizeof(StreamId) + varint_bytes(advert.id.seq << 1) +
         varint_bytes(whole_ms(advert.age)) +
         (advert.marks.empty() ? 0 : marks_item_bytes + encode_marks(advert.marks).size());
}

std::size_t size_bound(const Source& source) {
  return section_header_bytes + sizeof(NodeId) + 1 + source.name.size();
}

std::size_t size_bound(const Note& note) {
  return section_header_bytes + varint_bytes(static_cast<std::uint16_t>(note.kind)) +
         note.bytes.size();
}

}  // namespace rldp::wire
