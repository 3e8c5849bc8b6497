#include "daemon/tunnel/snooping.hpp"

#include <netinet/in.h>

#include <algorithm>

#include "protocol/wire/cursor.hpp"

namespace rldp::daemon {
namespace {

/// How the two protocols differ.
struct Dialect {
  std::uint8_t protocol;
  std::size_t address_bytes;
  /// From the type to the group, in a query or a report of one group.
  std::size_t bytes_before_group;
  std::uint8_t query;
  std::array<std::uint8_t, 2> reports_of_one_group;
  std::uint8_t report_of_records;
};

constexpr Dialect igmp_dialect{IPPROTO_IGMP, 4, 3, 0x11, {0x12, 0x16}, 0x22};
constexpr Dialect mld_dialect{IPPROTO_ICMPV6, 16, 7, 130, {131, 131}, 143};

enum class RecordType : std::uint8_t { is_include = 1, to_include = 3, block_sources = 6 };

void read_records(wire::Reader& in, std::size_t address_bytes, GroupTalk& talk) {
  in.bytes(5);
  for (auto records = in.fixed<std::size_t>(2); records > 0; --records) {
    const auto type = in.fixed<RecordType>();
    const auto extra_words = in.fixed<std::size_t>(1);
    const auto sources = in.fixed<std::size_t>(2);
    const auto group = prunable_group(in.bytes(address_bytes));
    in.bytes(sources * address_bytes + 4 * extra_words);
    if (!in.ok()) return;
    // A host that drops some sources may still want others.
    if (!group || type == RecordType::block_sources) continue;
    const bool includes = type == RecordType::is_include || type == RecordType::to_include;
    (includes && sources == 0 ? talk.left : talk.joined).push_back(*group);
  }
}

}  // namespace

GroupTalk read_group_talk(ByteView frame, const PacketFacts& facts) {
  const Dialect& dialect = facts.is_ipv6 ? mld_dialect : igmp_dialect;
  GroupTalk talk;
  if (facts.flow.protocol != dialect.protocol || facts.fragment) return talk;
  wire::Reader in(frame.first(facts.padding_at));
  in.bytes(facts.payload_at);
  const auto type = in.fixed<std::uint8_t>();
  if (type == dialect.report_of_records) {
    read_records(in, dialect.address_bytes, talk);
    return talk;
  }
  in.bytes(dialect.bytes_before_group);
  const ByteView address = in.bytes(dialect.address_bytes);
  if (!in.ok()) return talk;
  talk.is_general_query =
      type == dialect.query && std::ranges::all_of(address, [](auto byte) { return byte == 0; });
  const auto group = prunable_group(address);
  if (group && std::ranges::count(dialect.reports_of_one_group, type) > 0) {
    talk.joined = {*group};
    talk.speaks_for_others = true;
  }
  return talk;
}

}  // namespace rldp::daemon
