#include "daemon/state/record.hpp"

#include <sodium.h>

#include <array>
#include <cstddef>
#include <memory>

#include "daemon/state/database.hpp"
#include "protocol/base/limits.hpp"
#include "protocol/wire/cursor.hpp"

namespace rldp::daemon {
namespace {

enum RecordFlag : std::uint8_t { is_for_us = 1, wants_receipts = 2, has_interest = 4 };

void read_audience(wire::Reader& in, bool with_interest, Audience& audience) {
  if (with_interest) audience.interest = in.fixed<AudienceKey>();
  audience.to.resize(in.varint(max_addressees));
  for (Addressee& addressee : audience.to) addressee = in.fixed<Addressee>();
}

}  // namespace

std::int64_t checksum_of(ByteView bytes) {
  const std::array<std::uint8_t, crypto_shorthash_KEYBYTES> key{};
  std::array<std::uint8_t, crypto_shorthash_BYTES> hash{};
  crypto_shorthash(hash.data(), bytes.data(), bytes.size(), key.data());
  return wire::Reader(hash).fixed<std::int64_t>();
}

Bytes write_record(const KeptMessage& kept) {
  const Message& message = *kept.message;
  const MessageOptions& options = message.options;
  const auto flag = [](bool is_set, RecordFlag bit) { return is_set ? unsigned{bit} : 0U; };
  Bytes record;
  wire::Writer out(record);
  out.fixed(message.node);
  out.fixed(message.seq);
  out.text(message.source);
  out.text(message.topic);
  out.fixed(message.channel);
  out.fixed(options.priority);
  out.fixed(options.lifetime.value_or(max_lifetime).count());
  out.varint(kept.data_bytes);
  out.fixed(flag(kept.is_for_us, is_for_us) | flag(options.receipts, wants_receipts) |
                flag(options.audience.interest.has_value(), has_interest),
            1);
  if (options.audience.interest) out.fixed(*options.audience.interest);
  out.varint(options.audience.to.size());
  for (const Addressee addressee : options.audience.to) out.fixed(addressee);
  out.fixed(checksum_of(record));
  return record;
}

KeptMessage read_record(ByteView record, Time born) {
  auto message = std::make_shared<Message>();
  KeptMessage kept{message};
  MessageOptions& options = message->options;
  wire::Reader in(record);
  message->node = in.fixed<NodeId>();
  message->seq = in.fixed<Sequence>();
  message->source = in.text(max_topic_bytes);
  message->topic = in.text(max_topic_bytes);
  message->channel = in.fixed<Channel>();
  message->born = born;
  options.priority = in.fixed<Priority>();
  options.lifetime = Duration{in.fixed<Duration::rep>()};
  kept.data_bytes = in.varint(max_message_bytes);
  const auto flags = in.fixed<std::uint8_t>();
  kept.is_for_us = (flags & is_for_us) != 0;
  options.receipts = (flags & wants_receipts) != 0;
  options.durable = options.is_kept = true;
  read_audience(in, (flags & has_interest) != 0, options.audience);
  const auto checksum = in.fixed<std::int64_t>();
  if (!in.ok() || checksum != checksum_of(record.first(record.size() - sizeof(checksum)))) {
    throw DiskFault(DiskFault::Kind::damaged, "a message's fields fail their checksum");
  }
  return kept;
}

}  // namespace rldp::daemon
