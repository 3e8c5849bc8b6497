// A running engine beside two neighbours that hold the key and say whatever the input has them say.

#include <cstdlib>
#include <set>

#include "lib/coding/field.hpp"
#include "lib/engine/engine.hpp"
#include "lib/link/link.hpp"
#include "lib/wire/cursor.hpp"

namespace {

using namespace rldp;
using std::chrono::milliseconds;

class Scene {
 public:
  explicit Scene(ByteView input)
      : in_(input),
        engine_({.seed = seed_from(1),
                 .algorithm = find_mode(mode_names.at(byte() % 6 % 4)).value_or(nullptr),
                 .catch_up = std::chrono::seconds(1)},
                now_) {
    wait(milliseconds(20));
    for (std::size_t peer = 0; peer < peers_.size(); ++peer) greet(peer);
  }

  void play() {
    for (int step = 0; step < 200 && !in_.empty(); ++step) {
      const std::uint8_t choice = byte();
      act(choice % 10, choice >> 7);
      wait({});
    }
    engine_.neighbors(now_);
    engine_.generations();
  }

 private:
  std::uint8_t byte() { return in_.fixed<std::uint8_t>(); }
  /// Mostly small, so that values meet, and now and then absurd.
  std::uint64_t number() {
    const std::uint8_t first = byte();
    return first < 240 ? first % 24 : std::uint64_t{1} << (first - 240) * 4;
  }
  NodeId node() {
    const std::uint8_t choice = byte() % 6;
    return choice == 5 ? engine_.id() : NodeId{std::uint64_t{choice} << 33};
  }
  PacketId packet_id() {
    return {stream_of(short_id(node()), static_cast<Lane>(byte() % 2)), number()};
  }
  Duration age() { return milliseconds(std::min<std::uint64_t>(number(), 1ULL << 34) * 200); }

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

  wire::Row row() {
    wire::Row row{.is_repair = byte() % 2 == 1};
    for (int count = 1 + byte() % 3; count > 0; --count) {
      row.members.push_back({packet_id(), age(), static_cast<std::uint8_t>(1 + byte() % 3)});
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
      row.terms.push_back({packet_id().stream, byte()});
      mix_in(row.payload, {row.terms.back().stream, id}, row.terms.back().coefficient);
    }
    return row;
  }

  void act(int action, std::size_t peer) {
    switch (action) {
      case 0:
        return say(peer, in_.bytes(byte()), false);
      case 1:
        return say(peer, {.rows = {row()}});
      case 2:
        return say(peer, {.generation_rows = {generation_row()}});
      case 3:
        return say(peer, {.adverts = {{packet_id(), age()}}, .congestion = {{age()}}});
      case 4: {
        const PacketId first = packet_id();
        return say(
            peer,
            {.nacks = {
                 {short_id(node()), age(), first.stream, {{first.seq, first.seq + number()}}}}});
      }
      case 5:
        return greet(peer);
      case 6:
        engine_.send(Channel::application, "t", Bytes(byte() * std::size_t{20}), now_);
        return;
      case 7:
        return engine_.set_mtu(byte() * std::size_t{8});
      default:
        return wait(milliseconds(byte() * (action == 8 ? 1 : 30)));
    }
  }

  void greet(std::size_t peer) {
    const ShortId us = short_id(engine_.id());
    wire::Hello hello{.mtu = min_mtu + byte() * std::size_t{8},
                      .links = {{us, 0.7F, 1}},
                      .echoes = {{us, challenge_}}};
    for (int count = byte() % 4; count > 0; --count)
      hello.links.push_back({short_id(node()), 0.5F, 0.9F});
    say(peer, {.hello = hello});
  }

  void say(std::size_t peer, const wire::Body& body) {
    Bytes bytes;
    wire::encode(body, bytes);
    say(peer, bytes, body.hello.has_value());
  }

  void say(std::size_t peer, ByteView body, bool is_hello) {
    Link& link = peers_.at(peer);
    std::vector<Bytes> frames;
    link.seal_body(body, {is_hello, 0, max_mtu}, frames);
    for (const Bytes& frame : frames) engine_.handle_frame(frame, {}, now_);
  }

  /// Serves the engine as a host would. It must come to rest, and say only what parses.
  void wait(Duration duration) {
    const Time end = now_ + duration;
    for (int turns_at_once = 0; turns_at_once < 1000; ++turns_at_once) {
      engine_.handle_time(now_);
      while (const auto frame = engine_.poll_frame(now_)) listen(frame->bytes);
      while (const auto event = engine_.poll_event()) {
        const auto* delivery = std::get_if<Delivery>(&*event);
        if (delivery && !delivered_.emplace(delivery->message->node, delivery->message->seq).second)
          std::abort();
      }
      const Time next = engine_.deadline();
      if (next > now_) turns_at_once = 0;
      now_ = std::clamp(next, now_, end);
      if (next > end) return;
    }
    std::abort();
  }

  void listen(ByteView frame) {
    const auto opened = peers_[0].open(frame, now_);
    if (!opened) std::abort();
    const auto body = wire::parse_body(opened->body);
    if (!body) std::abort();
    if (body->hello) challenge_ = body->hello->challenge;
  }

  wire::Reader in_;
  Time now_;
  Engine engine_;
  Stats peer_stats_;
  std::array<Link, 2> peers_{Link(NodeId{1ULL << 33}, {}, 0, peer_stats_),
                             Link(NodeId{2ULL << 33}, {}, 0, peer_stats_)};
  wire::Challenge challenge_{};
  std::set<std::pair<NodeId, Sequence>> delivered_;
};

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  Scene({data, size}).play();
  return 0;
}
