// The virtual interface, given whatever a LAN's hosts may send. They need no key.

#include <cstdlib>

#include "daemon/tunnel/frame_forwarder.hpp"
#include "daemon/tunnel/lan_frames.hpp"
#include "protocol/wire/cursor.hpp"
#include "tests/fuzz/reach.hpp"

namespace {

using namespace rldp;
using namespace rldp::daemon;

fuzz::Reach reach{"an announcement", "a datagram of fragments", "a packet for the mesh",
                  "a packet for the LAN"};

void require(bool condition) {
  if (!condition) std::abort();
}

class Lan {
 public:
  explicit Lan(ByteView input)
      : in_(input),
        engine_({.seed = seed_from(1)}, now_),
        tunnel_(settings(byte()), engine_, counts_, [](ByteView frame) {
          require(read_packet(frame).has_value());
          return true;
        }) {}

  void play() {
    for (int step = 0; step < 200 && !in_.empty(); ++step) {
      act(byte());
      engine_.handle_time(now_);
      while (tunnel_.offer(now_)) {
      }
      while (engine_.poll_frame(now_)) {
      }
      while (const auto event = engine_.poll_event()) tunnel_.handle_event(*event, now_);
    }
    reach.note("a packet for the mesh", counts_.tunnel_packets_sent > 0);
    reach.note("a packet for the LAN", counts_.tunnel_packets_delivered > 0);
  }

 private:
  static ForwarderConfig settings(std::uint8_t bits) {
    ForwarderConfig config{.name = "pi", .dhcp = bits % 2 == 1};
    if (bits >= 128) config.lifetime = std::chrono::milliseconds(bits);
    return config;
  }

  std::uint8_t byte() { return in_.fixed<std::uint8_t>(); }

  void act(std::uint8_t choice) {
    if (choice < 160) {
      const Bytes bytes = frame();
      examine(bytes);
      tunnel_.handle_frame(bytes, now_);
    } else if (choice < 210) {
      arrive_from_mesh();
    } else if (choice < 240) {
      now_ += std::chrono::milliseconds(byte() * (choice % 2 == 0 ? 1 : 300));
    } else if (choice < 252) {
      tunnel_.join_lan(now_);
    } else {
      tunnel_.leave_lan();
    }
  }

  /// Any bytes, or a sound frame with a few of its bytes changed and perhaps its end cut off.
  Bytes frame() {
    const std::uint8_t choice = byte();
    if (choice < 16) return to_bytes(in_.bytes(byte()));
    Bytes bytes = sound_frame(choice);
    for (int changes = byte() % 8 - 4; changes > 0; --changes) {
      const std::size_t place = byte() % bytes.size();
      bytes[place] = byte();
    }
    if (choice >= 240) bytes.resize(byte());
    return bytes;
  }

  Bytes sound_frame(std::uint8_t choice) {
    const VlanTag vlan{choice % 5 == 0 ? 0x81000000U | byte() : 0};
    const NodeId node = choice % 7 == 0 ? engine_.id() : NodeId{choice};
    if (choice % 4 == 0) return announcement_frame({node, any_time(), choice > 128, "lan"}, vlan);
    if (choice % 4 == 1) return advertisement_frames(node, vlan).at(choice / 4 % 2);
    return udp_frame(choice % 4 == 2);
  }

  Time any_time() { return byte() < 128 ? now_ : Time{Duration{in_.fixed<Duration::rep>()}}; }

  /// One of a datagram's first fragments of eight bytes each, or a whole datagram.
  Bytes udp_frame(bool is_ipv4) {
    const unsigned shape = byte();
    const unsigned offset = shape % 3;
    const unsigned more = shape / 4 % 2;
    const unsigned datagram = shape / 8 % 2;
    Bytes bytes;
    wire::Writer out(bytes);
    out.fixed(is_ipv4 ? 0x01005E000001U : 0x333300000001U, 6);
    out.fixed(0x020000000001U, 6);
    if (is_ipv4) {
      out.fixed(0x0800'4500'001CU, 6);
      out.fixed(datagram << 16 | more << 13 | offset, 4);
      out.fixed(0x0111'0000U, 4);
      out.fixed(0x0A000001'EF000001U, 8);
    } else {
      out.fixed(0x86DD, 2);
      out.fixed(0x60000000'0010'2C01U, 8);
      bytes.resize(bytes.size() + 32, 0xFF);
      out.fixed(0x11U << 24 | offset << 3 | more, 4);
      out.fixed(datagram, 4);
    }
    out.fixed(0x1388'1388'0008'0000U + (std::uint64_t{shape / 64} << 32), 8);
    return bytes;
  }

  /// A node with the key passes on what a host of another LAN sent.
  void arrive_from_mesh() {
    const std::uint8_t choice = byte();
    Message message{.node = NodeId{choice % 2U + 1}, .channel = Channel::tunnel, .born = now_};
    if (choice < 160) {
      message.topic = to_topic(FlowPlace{choice / 2U % 2, byte() % 8U});
    } else if (choice < 200) {
      message.topic = to_topic(GatewayEcho{engine_.id(), any_time()});
    } else {
      message.topic = as_text(in_.bytes(choice % 20));
    }
    message.data = frame();
    const auto shared = std::make_shared<const Message>(std::move(message));
    tunnel_.handle_event(Delivery{shared}, now_);
    if (choice % 3 == 0) tunnel_.handle_event(OrderedDelivery{shared}, now_);
  }

  /// What the parsers tell of a frame must lie within it.
  void examine(ByteView frame) {
    const auto facts = read_packet(frame);
    if (!facts) return;
    require(facts->packet_at < facts->payload_at && facts->payload_at <= frame.size());
    require(facts->packet_at < facts->padding_at && facts->padding_at <= frame.size());
    if (facts->purpose == PacketPurpose::announcement) {
      if (const auto heard = read_announcement(frame, *facts)) examine(*heard);
    }
    gatherer_.expire(now_);
    const auto datagram = gatherer_.add(frame, *facts, {}, now_, now_);
    if (datagram && facts->fragment) examine(*datagram);
  }

  static void examine(const Announcement& heard) {
    const Bytes again = announcement_frame(heard, {});
    require(read_announcement(again, read_packet(again).value()) == heard);
    reach.note("an announcement");
  }

  /// Its fragments follow each other with no hole, from the first to the last.
  static void examine(const Datagram& datagram) {
    IpFragment previous;
    for (const Bytes& frame : datagram.frames) {
      const IpFragment fragment = read_packet(frame).value().fragment.value();
      require(fragment.offset == previous.offset + previous.bytes);
      previous = fragment;
    }
    require(previous.last);
    reach.note("a datagram of fragments");
  }

  wire::Reader in_;
  Time now_;
  Counts counts_;
  Engine engine_;
  FrameForwarder tunnel_;
  FragmentGatherer gatherer_{std::chrono::seconds(2), counts_};
};

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  Lan({data, size}).play();
  return 0;
}

extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
  reach.require_of(LLVMFuzzerTestOneInput);
  return 0;
}
