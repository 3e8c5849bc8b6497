#include "protocol/stores/value_note.hpp"

#include "protocol/base/limits.hpp"
#include "protocol/wire/body.hpp"
#include "protocol/wire/fields.hpp"
#include "protocol/wire/list_codec.hpp"

namespace rldp::stores {
namespace {

using wire::Reader;
using wire::Writer;

enum ContentType : std::uint8_t {
  query_type = 1,
  answer_type,
  kept_answer_type,
  request_type,
  reply_type
};
enum KeptFlag : std::uint8_t {
  kept_durable = 1,
  kept_receipts = 2,
  kept_given_up = 4,
  kept_with_data = 8
};
/// Stands in the place of a list's length.
constexpr std::uint8_t parts_follow = 0xFF;

KeyRange read_range(Reader& in) {
  const KeyRange range{in.varint(UINT64_MAX)};
  in.require(range.is_valid());
  return in.ok() ? range : KeyRange{};
}

void write_query(Writer& out, const ValueQuery& query) {
  out.fixed(query_type);
  out.fixed(query.addressee);
  for (const Holding& holding : query.holdings) {
    out.varint(holding.range.path);
    if (const auto* list = std::get_if<Holding::List>(&holding.content)) {
      out.fixed(list->size(), 1);
      for (const Listed& listed : *list) {
        out.fixed(listed.tag);
        out.varint(listed.seq);
      }
    } else {
      out.fixed(parts_follow);
      for (const Fingerprint part : std::get<Holding::Parts>(holding.content)) out.fixed(part);
    }
  }
}

ValueQuery read_query(Reader& in) {
  ValueQuery query{.addressee = in.fixed<ShortId>()};
  while (!in.empty()) {
    in.require(query.holdings.size() < max_query_ranges);
    Holding& holding = query.holdings.emplace_back(Holding{.range = read_range(in)});
    const auto length = in.fixed<std::uint8_t>();
    if (length == parts_follow) {
      in.require(holding.range.has_parts());
      auto& parts = holding.content.emplace<Holding::Parts>();
      for (Fingerprint& part : parts) part = in.fixed<Fingerprint>();
    } else {
      in.require(length <= max_listed);
      for (Listed& listed : holding.content.emplace<Holding::List>(length)) {
        listed = {in.fixed<std::uint32_t>(), in.varint(wire::max_sequence)};
      }
    }
  }
  return query;
}

void write_value(Writer& out, const Message& value, Time now) {
  out.fixed(value.node);
  out.varint(value.seq);
  out.fixed(value.options.priority);
  out.varint(wire::whole_ms(value.expiry() - value.born));
  out.varint(wire::whole_ms(now - value.born));
  out.text(value.source);
  out.text(value.topic);
  out.varint(value.data.size());
  out.bytes(value.data);
}

Value read_value(Reader& in, ShortId from, Time now) {
  Message value{.node = in.fixed<NodeId>(), .seq = in.varint(wire::max_sequence), .via = from};
  const auto priority = in.varint(static_cast<std::uint8_t>(Priority::low));
  value.options = {wire::read_age(in), static_cast<Priority>(priority), true};
  value.born = now - wire::read_age(in);
  value.source = in.text(max_name_bytes);
  value.topic = in.text(max_topic_bytes);
  value.data = to_bytes(in.bytes(in.varint(wire::max_packet_bytes)));
  in.require(value.seq != 0 && is_value(value));
  return std::make_shared<Message>(std::move(value));
}

bool has_data_in_note(const KeptMessage& kept) {
  return kept.data_bytes <= max_held_data_bytes && kept.message->data.size() == kept.data_bytes &&
         !kept.is_given_up;
}

void write_kept(Writer& out, const KeptMessage& kept, Time now) {
  const Message& message = *kept.message;
  const MessageOptions& options = message.options;
  out.fixed(message.node);
  out.varint(message.seq);
  out.fixed((options.durable ? kept_durable : 0) | (options.receipts ? kept_receipts : 0) |
                (kept.is_given_up ? kept_given_up : 0) |
                (has_data_in_note(kept) ? kept_with_data : 0),
            1);
  out.fixed(message.channel);
  out.fixed(options.priority);
  out.varint(wire::whole_ms(message.expiry() - message.born));
  out.varint(wire::whole_ms(now - message.born));
  out.text(message.source);
  out.text(message.topic);
  wire::write_ids(out, options.audience.to);
  out.varint(kept.data_bytes);
  if (has_data_in_note(kept)) out.bytes(message.data);
}

KeptMessage read_kept(Reader& in, ShortId from, Time now) {
  Message message{.node = in.fixed<NodeId>(), .seq = in.varint(wire::max_sequence), .via = from};
  const auto flags = in.fixed<std::uint8_t>();
  message.channel = in.fixed<Channel>();
  const auto priority = in.varint(static_cast<std::uint8_t>(Priority::low));
  const Duration lifetime = wire::read_age(in);
  message.options = {.lifetime = lifetime,
                     .priority = static_cast<Priority>(priority),
                     .receipts = (flags & kept_receipts) != 0,
                     .durable = (flags & kept_durable) != 0,
                     .is_kept = true};
  message.born = now - wire::read_age(in);
  message.source = in.text(max_name_bytes);
  message.topic = in.text(max_topic_bytes);
  wire::read_ids(in, max_addressees, message.options.audience.to);
  const bool has_data = (flags & kept_with_data) != 0;
  const std::size_t bytes = in.varint(has_data ? max_held_data_bytes : max_message_bytes);
  if (has_data) message.data = to_bytes(in.bytes(bytes));
  in.require(message.seq != 0 && lifetime <= max_lifetime);
  return {.message = std::make_shared<Message>(std::move(message)),
          .data_bytes = bytes,
          .is_given_up = (flags & kept_given_up) != 0};
}

void write_answer(Writer& out, const ValueAnswer& answer, Time now) {
  out.fixed(answer.kept.empty() ? answer_type : kept_answer_type);
  out.fixed(answer.asker);
  out.varint(answer.verdicts.size());
  for (const RangeVerdict& verdict : answer.verdicts) {
    out.varint(verdict.range.path);
    out.fixed(verdict.differing_parts);
  }
  out.varint(answer.tombstones.size());
  for (const Tombstone& tombstone : answer.tombstones) {
    out.fixed(tombstone.key);
    out.varint(tombstone.seq);
  }
  for (const Value& value : answer.values) write_value(out, *value, now);
  for (const KeptMessage& kept : answer.kept) write_kept(out, kept, now);
}

ValueAnswer read_answer(Reader& in, bool holds_kept, ShortId from, Time now) {
  ValueAnswer answer{.asker = in.fixed<ShortId>()};
  answer.verdicts.resize(in.varint(max_query_ranges));
  for (RangeVerdict& verdict : answer.verdicts) {
    verdict = {read_range(in), in.fixed<std::uint16_t>()};
    in.require(verdict.differing_parts == 0 || verdict.range.has_parts());
  }
  answer.tombstones.resize(in.varint(max_query_ranges * max_listed));
  for (Tombstone& tombstone : answer.tombstones) {
    tombstone = {in.fixed<TopicKey>(), in.varint(wire::max_sequence)};
  }
  while (holds_kept && !in.empty()) answer.kept.push_back(read_kept(in, from, now));
  while (!in.empty()) answer.values.push_back(read_value(in, from, now));
  return answer;
}

std::size_t text_and_data_bytes(const Message& value) {
  return value.source.size() + value.topic.size() + value.data.size();
}

}  // namespace

bool is_value(const Message& message) {
  const MessageOptions& options = message.options;
  return options.latest && !options.is_kept && options.audience.to.empty() && options.lifetime &&
         *options.lifetime <= max_lifetime && message.channel == Channel::application &&
         text_and_data_bytes(message) <= wire::max_packet_bytes;
}

Bytes encode_note(const ValueNote& note, Time now) {
  Bytes bytes;
  Writer out(bytes);
  out.fixed(note.summary.root);
  out.fixed(note.summary.revision);
  if (const auto* query = std::get_if<ValueQuery>(&note.content)) write_query(out, *query);
  if (const auto* answer = std::get_if<ValueAnswer>(&note.content)) write_answer(out, *answer, now);
  if (const auto* request = std::get_if<DataRequest>(&note.content)) {
    out.fixed(request_type);
    out.fixed(request->addressee);
    wire::write_ids(out, request->keys);
  }
  if (const auto* reply = std::get_if<DataReply>(&note.content)) {
    out.fixed(reply_type);
    out.fixed(reply->asker);
    if (reply->key) out.fixed(*reply->key);
  }
  return bytes;
}

std::optional<ValueNote> parse_note(ByteView bytes, ShortId from, Time now) {
  Reader in(bytes);
  ValueNote note{.summary = {in.fixed<Fingerprint>(), in.fixed<std::uint8_t>()}};
  // What a later version puts here is passed over.
  const std::uint8_t type = in.empty() ? std::uint8_t{0} : in.fixed<std::uint8_t>();
  if (type == query_type) note.content = read_query(in);
  if (type == answer_type || type == kept_answer_type)
    note.content = read_answer(in, type == kept_answer_type, from, now);
  if (type == request_type) {
    auto& request = note.content.emplace<DataRequest>(DataRequest{in.fixed<ShortId>()});
    wire::read_ids(in, max_requested_keys, request.keys);
  }
  if (type == reply_type) {
    auto& reply = note.content.emplace<DataReply>(DataReply{in.fixed<ShortId>()});
    if (!in.empty()) reply.key = in.fixed<TopicKey>();
  }
  if (!in.ok()) return std::nullopt;
  return note;
}

std::size_t size_bound(const Holding& holding) {
  std::size_t bytes = wire::varint_bytes(holding.range.path) + 1;
  const auto* list = std::get_if<Holding::List>(&holding.content);
  if (list == nullptr) return bytes + sizeof(Holding::Parts);
  for (const Listed& listed : *list) bytes += sizeof listed.tag + wire::varint_bytes(listed.seq);
  return bytes;
}

std::size_t size_bound(const KeptMessage& kept) {
  // The flags, the channel, the count of addressees and a longer length.
  constexpr std::size_t more_bytes = 5;
  const Message& message = *kept.message;
  return size_bound(message) - (has_data_in_note(kept) ? 0 : message.data.size()) + more_bytes +
         sizeof(Addressee) * message.options.audience.to.size();
}

std::size_t size_bound(const Message& value) {
  // The node, the priority, two times and three lengths.
  constexpr std::size_t fixed_bytes = 8 + 1 + 2 * 4 + 4;
  return fixed_bytes + wire::varint_bytes(value.seq) + text_and_data_bytes(value);
}

}  // namespace rldp::stores
