#include "protocol/roster/roster_note.hpp"

#include <limits>

#include "protocol/base/limits.hpp"
#include "protocol/wire/fields.hpp"
#include "protocol/wire/list_codec.hpp"

namespace rldp::roster {
namespace {

constexpr std::size_t max_items = 256;

RevisedDescription read_description(wire::Reader& in) {
  RevisedDescription read;
  read.description.node = in.fixed<NodeId>();
  read.revision = in.fixed<Revision>();
  read.description.faults = in.varint(std::numeric_limits<Faults>::max());
  read.description.version = in.text(max_version_bytes);
  read.description.name = in.text(max_name_bytes);
  return read;
}

}  // namespace

Bytes encode_note(const RosterNote& note) {
  Bytes bytes;
  wire::Writer out(bytes);
  out.varint(note.summary.roll);
  out.fixed(note.summary.fingerprint);
  if (note.is_only_summary()) return bytes;
  wire::write_list(out, note.answers, [&](const RollAnswer& answer) {
    out.fixed(answer.node);
    out.fixed(answer.revision);
  });
  wire::write_ids(out, note.wanted);
  wire::write_list(out, note.descriptions, [&](const RevisedDescription& each) {
    out.fixed(each.description.node);
    out.fixed(each.revision);
    out.varint(each.description.faults);
    out.text(each.description.version);
    out.text(each.description.name);
  });
  return bytes;
}

std::optional<RosterNote> parse_note(ByteView bytes) {
  wire::Reader in(bytes);
  RosterNote note{{in.varint(std::numeric_limits<RollNumber>::max()), in.fixed<std::uint32_t>()}};
  if (!in.empty()) {
    wire::read_list(in, max_items, note.answers, [&] {
      return RollAnswer{in.fixed<ShortId>(), in.fixed<Revision>()};
    });
    wire::read_ids(in, max_items, note.wanted);
    wire::read_list(in, max_items, note.descriptions, [&] { return read_description(in); });
  }
  if (!in.ok()) return std::nullopt;
  return note;
}

std::size_t size_bound(const NodeDescription& description) {
  return sizeof(NodeId) + sizeof(Revision) + wire::varint_bytes(description.faults) + 2 +
         description.version.size() + description.name.size();
}

}  // namespace rldp::roster
