#pragma once

// The parts of a frame, made up from a fuzzer's input so that they mostly parse and often meet.

#include <cmath>

#include "protocol/coding/field.hpp"
#include "protocol/wire/body.hpp"
#include "protocol/wire/cursor.hpp"
#include "protocol/wire/packet.hpp"

namespace rldp::fuzz {

class Inventions {
 public:
  explicit Inventions(ByteView input) : in_(input) {}

  bool is_used_up() const { return in_.empty(); }
  /// Frames will often speak of this node.
  void aim_at(NodeId target) { target_ = target; }

  std::uint8_t byte() { return in_.fixed<std::uint8_t>(); }
  std::vector<wire::SourceLimit> limits() {
    const std::uint8_t draw = byte();
    if (draw % 2 == 0) return {};
    return {{static_cast<wire::TrafficClass>(draw / 2 % wire::traffic_class_count),
             std::exp2(draw / 8)}};
  }
  ByteView bytes(std::size_t count) { return in_.bytes(count); }
  /// Mostly small, so that values meet, and now and then absurd.
  std::uint64_t number() {
    const std::uint8_t first = byte();
    return first < 240 ? first % 24 : std::uint64_t{1} << (first - 240) * 4;
  }
  NodeId node() {
    const std::uint8_t choice = byte() % 6;
    return choice == 5 ? target_ : NodeId{std::uint64_t{choice} << 33};
  }
  PacketId packet_id() {
    return {stream_of(short_id(node()), static_cast<Lane>(byte() % 2)), number()};
  }
  Duration age() {
    return std::chrono::milliseconds(std::min<std::uint64_t>(number(), 1ULL << 34) * 200);
  }

  MessageOptions message_options() {
    const std::uint8_t choice = byte();
    if (choice < 100) return {};
    MessageOptions options{.priority = priorities.at(choice % 3), .latest = choice % 4 == 0};
    if (choice % 5 < 3) options.lifetime = std::clamp(age(), min_lifetime, max_lifetime);
    options.receipts = choice % 7 < 2;
    options.durable = choice >= 200 && choice % 2 == 1;
    if (choice % 11 < 3) options.audience.to = {addressee_of(to_string(node()))};
    if (choice % 11 == 3) options.audience.interest = topic_key("t");
    return options;
  }

  AudienceKey audience_key() {
    return std::array{everyone_key, flooded_key, topic_key("t"), topic_key("v"),
                      name_key(addressee_of(to_string(target_)))}
        .at(byte() % 5);
  }

  wire::Marks marks() {
    wire::Marks marks(byte() % 4);
    for (wire::Mark& mark : marks) {
      const std::uint8_t choice = byte();
      mark = {audience_key(), number(), choice % 2 == 0};
      if (choice % 3 == 0) mark.life = age();
    }
    return marks;
  }

  wire::Body way_items() {
    const std::uint8_t choice = byte();
    wire::Body body{.adverts = {{packet_id(), age(), marks()}}};
    wire::Way& way = body.ways.emplace_back(
        wire::Way{short_id(node()), std::chrono::seconds(byte()), byte() / 8.0, byte()});
    way.wants = {{audience_key(), byte()}, {audience_key(), 0}};
    if (choice % 2 == 0) way.parent = short_id(node());
    way.forwards = way.asks = choice % 3 == 0;
    way.answered = {short_id(node())};
    if (choice >= 128)
      body.bundles = {{node(), short_id(node()), byte(), {{1 + byte() % 4U, node(), "far", 1}}}};
    body.bundles_taken = {{short_id(node()), static_cast<std::uint8_t>(choice % 4)}};
    return body;
  }

  wire::Options options() {
    wire::Options options{.message = message_options()};
    options.add_flags();
    const std::uint8_t choice = byte();
    if (choice % 4 == 1) options.add_marks(marks());
    if (choice < 160) return options;
    if (choice % 2 == 0) options.waited = age();
    if (choice % 3 == 0) {
      options.perishable_run = number();
      options.grace = age();
    }
    if (choice % 5 == 0) options.message.lifetime = age();
    if (choice % 7 == 0) options.further = {static_cast<std::uint8_t>(choice % 128), 1, byte()};
    return options;
  }

  wire::Row row() {
    wire::Row row{.is_repair = byte() % 2 == 1};
    for (int count = 1 + byte() % 3; count > 0; --count) {
      row.members.push_back(
          {packet_id(), age(), static_cast<std::uint8_t>(1 + byte() % 3), options()});
      mix_in(row.payload, row.members.back().id, row.members.back().coefficient);
    }
    row.relays = {short_id(node()), short_id(node())};
    row.carriers = {short_id(node())};
    if (byte() == 1) row.payload.back() ^= 1;
    return row;
  }

  wire::GenerationRow generation_row() {
    const Sequence id = number();
    wire::GenerationRow row{
        {0, GenerationId{static_cast<std::uint32_t>(id)}}, packet_id().stream, {short_id(node())}};
    for (int count = byte() % 4; count > 0; --count) {
      row.terms.push_back({packet_id().stream, byte(), age(), options()});
      mix_in(row.payload, {row.terms.back().stream, id}, row.terms.back().coefficient);
    }
    return row;
  }

  wire::Nack nack() {
    const PacketId first = packet_id();
    return {short_id(node()), age(), first.stream, {{first.seq, first.seq + number()}}};
  }

  /// What tells that packets will not come.
  wire::Body refusals() {
    const PacketId first = packet_id();
    return {.squelches = {{packet_id(), age()}},
            .sources = {{node(), "far"}},
            .perished = {{first.stream, {{first.seq, first.seq + number()}}}}};
  }

  wire::Note note() {
    return {static_cast<wire::NoteKind>(1 + byte() % 6), to_bytes(bytes(byte() % 48))};
  }

  /// Changes a byte, or puts a number of any size in its place.
  void damage(Bytes& bytes) {
    if (bytes.empty()) return;
    Bytes replacement;
    wire::Writer out(replacement);
    const std::size_t choice = in_.fixed<std::uint16_t>();
    choice % 2 == 0 ? out.fixed(byte()) : out.varint(number());
    const auto place = bytes.begin() + static_cast<std::ptrdiff_t>(choice / 2 % bytes.size());
    bytes.insert(bytes.erase(place), replacement.begin(), replacement.end());
  }

 private:
  /// One id always gives the same bytes, so that mixtures of them decode.
  static Bytes packet(PacketId id) {
    const bool is_piece = lane_of(id.stream) == Lane::pieces;
    const Bytes data(is_piece ? 5 : id.seq % 7, 1);
    const auto kind = id.seq % 4 == 0 ? wire::PacketKind::manifest : wire::PacketKind::whole;
    return wire::encode(
        wire::Packet{.node = NodeId{static_cast<std::uint64_t>(owner_of(id.stream)) << 32},
                     .seq = id.seq,
                     .kind = is_piece ? wire::PacketKind::piece : kind,
                     .total_bytes = 10 + data.size(),
                     .message = id.seq / 3 % 3 * 4,
                     .index = static_cast<std::size_t>(id.seq % 3),
                     .data = data});
  }

  static void mix_in(Bytes& payload, PacketId id, std::uint8_t coefficient) {
    const Bytes bytes = packet(id);
    payload.resize(std::max(payload.size(), bytes.size()));
    field::multiply_add(payload, bytes, coefficient);
  }

  wire::Reader in_;
  NodeId target_{};
};

}  // namespace rldp::fuzz
