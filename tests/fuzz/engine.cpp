// A running engine beside neighbours that hold the key. Two of them say whatever the input has them
// say. The third is a real engine, whose notes are in earnest until the input damages them.

#include "protocol/engine/engine.hpp"

#include <cstdlib>
#include <map>
#include <set>

#include "protocol/link/link.hpp"
#include "protocol/measure/verdict.hpp"
#include "protocol/survey/survey.hpp"
#include "tests/fuzz/inventions.hpp"
#include "tests/fuzz/reach.hpp"

namespace {

using namespace rldp;
using std::chrono::milliseconds;

fuzz::Reach reach{"the fallback for 0.1",
                  "options of an invented row",
                  "a fetched latest value",
                  "an answer to a survey",
                  "a radio note",
                  "a chosen rate",
                  "a unicast copy",
                  "a damaged note",
                  "a receipt",
                  "a fetched kept message",
                  "a timed train"};

/// An engine with its host, and an ear that opens all that it sends.
struct Station {
  Station(std::uint64_t seed, std::string_view mode, Time now)
      : engine({.seed = seed_from(seed),
                .algorithm = find_mode(mode).value_or(nullptr),
                .catch_up = std::chrono::seconds(1),
                .state = StateConfig{.quota_bytes = 20'000}},
               now) {}

  Engine engine;
  Survey survey{engine, "pi"};
  std::optional<Sequence> question;
  std::set<std::pair<NodeId, Sequence>> delivered;
  std::map<MessageId, Bytes> disk;
  Stats ear_stats;
  Link ear{NodeId{9ULL << 33}, {}, 0, ear_stats};
};

class Scene {
 public:
  explicit Scene(ByteView input)
      : in_(input),
        mode_(mode_names.at(in_.byte() % 6 % 4)),
        own_(1, mode_, now_),
        real_(2, mode_, now_) {
    in_.aim_at(own_.engine.id());
    const std::uint8_t setting = in_.byte();
    if (setting % 2 == 1) set_traits();
    // So that there is one to fetch when they meet.
    real_.engine.send(Channel::application, "v", {}, now_, {.latest = true});
    real_.engine.send(Channel::application, "d", Bytes(setting * std::size_t{8}), now_,
                      {.receipts = true, .durable = true});
    own_.engine.set_interests({{topic_key("t")}});
    wait(milliseconds(20));
    is_real_in_range_ = setting < 224;
    has_inventors_ = setting >= 64;
    is_older_ = setting % 8 == 5;
    is_outdated_ = {setting % 8 >= 6, setting % 16 == 15};
    for (std::size_t peer = 0; peer < inventors_.size(); ++peer) greet(peer);
  }

  void play() {
    for (int step = 0; step < 200 && !in_.is_used_up(); ++step) {
      const std::uint8_t choice = in_.byte();
      const int action = choice % 18;
      action < 8 ? invent(action, choice >> 7) : act(action - 8, choice >> 7 ? real_ : own_);
      wait({});
    }
    const Engine& engine = own_.engine;
    engine.neighbors(now_);
    engine.generations();
    engine.interfaces(now_);
    engine.current_values(now_);
    reach.note("the fallback for 0.1", !engine.network(now_).outdated.empty());
    reach.note("a fetched latest value", engine.stats().values_fetched > 0);
    reach.note("a fetched kept message", engine.stats().kept_fetched > 0);
  }

 private:
  void invent(int action, std::size_t peer) {
    switch (action) {
      case 0:
        return say(peer, in_.bytes(in_.byte()), false);
      case 1:
        return say(peer, {.rows = {in_.row()}, .packs_rows = in_.byte() % 2 == 1});
      case 2:
        return say(peer, {.generation_rows = {in_.generation_row()}});
      case 3:
        return say(peer, {.adverts = {{in_.packet_id(), in_.age()}},
                          .congestion = {{in_.age(), static_cast<wire::TrafficClass>(
                                                         in_.byte() % wire::traffic_class_count)}},
                          .limits = in_.limits()});
      case 4:
        return say(peer, {.nacks = {in_.nack()}});
      case 5:
        return say(peer, in_.byte() % 2 == 0 ? in_.refusals() : in_.way_items());
      case 6:
        return say(peer, {.notes = {in_.note()}});
      default:
        return greet(peer);
    }
  }

  void act(int action, Station& station) {
    switch (action) {
      case 0:
      case 1: {
        const std::uint8_t size = in_.byte();
        station.engine.send(Channel::application, size % 2 == 0 ? "t" : "v",
                            Bytes(size * std::size_t{action == 0 ? 20U : 1U}), now_,
                            in_.message_options());
        return;
      }
      case 2:
        return in_.byte() % 4 == 0 ? toggle_measuring(station) : survey(station);
      case 3:
        return station.engine.set_mtu(in_.byte() * std::size_t{8});
      case 4:
        return set_traits();
      case 5:
        notes_to_damage_ = in_.byte() % 4;
        return;
      case 6:
        is_real_in_range_ = in_.byte() % 4 != 0;
        return;
      default:
        return wait(milliseconds(in_.byte() * (action == 9 ? 30 : 1)));
    }
  }

  void survey(Station& station) {
    if (station.question) {
      const Answers answers = station.survey.close(*station.question);
      reach.note("an answer to a survey", &station == &real_ && answers.contains(own_.engine.id()));
    }
    station.question = station.survey.ask(static_cast<Question>(in_.byte() % 2),
                                          milliseconds(1 + in_.byte() * 8), now_);
  }

  void toggle_measuring(Station& station) const {
    if (station.engine.start_measuring(now_) != measure::StartStatus::started)
      station.engine.stop_measuring();
  }

  void set_traits() {
    const std::uint8_t choice = in_.byte();
    InterfaceTraits traits{.rate = choice % 3 * 1e6,
                           .is_radio = choice % 8 != 0,
                           .has_unicast = choice % 5 < 3,
                           .hides_queue = choice % 7 < 2};
    if (choice >= 128) traits.rates = {1e6, 6e6, 12e6, 24e6};
    own_.engine.set_interface(0, traits, now_);
    real_.engine.set_interface(0, traits, now_);
    own_.engine.set_station_rate(real_port, in_.byte() * 1e6, now_);
  }

  void greet(std::size_t peer) {
    const ShortId us = short_id(own_.engine.id());
    wire::Hello hello{
        .mtu = min_mtu + in_.byte() * std::size_t{8},
        .links = {{us, 0.7F, 1}},
        .echoes = {{us, challenge_}},
        .abilities =
            is_outdated_.at(peer) ? 0 : wire::extensible | (is_older_ ? 0 : wire::knows_audiences)};
    for (int count = in_.byte() % 4; count > 0; --count) {
      hello.links.push_back({short_id(in_.node()), 0.5F, 0.9F});
    }
    const std::uint8_t choice = in_.byte();
    hello.version = choice % 4;
    hello.busy = choice % 3 == 0;
    if (!hello.busy) hello.slowdown = 1 + choice % wire::max_hello_slowdown;
    if (choice >= 192) hello.base = choice / 4 % 4;
    if (choice % 5 == 0) hello.list_requests = hello.echo_requests = {us};
    if (choice == 255) hello.sightings = {{in_.node(), "old", in_.age()}};
    say(peer, {.hello = hello});
  }

  void say(std::size_t peer, const wire::Body& body) {
    Bytes bytes;
    wire::encode(body, bytes);
    say(peer, bytes, body.hello.has_value());
  }

  void say(std::size_t peer, ByteView body, bool is_hello) {
    std::vector<Bytes> frames;
    if (has_inventors_) inventors_.at(peer).seal_body(body, {is_hello, 0, max_mtu}, frames);
    const Port port{0, {2, 0, 0, 0, 0, static_cast<std::uint8_t>(peer)}};
    for (const Bytes& frame : frames) own_.engine.handle_frame(frame, port, now_);
  }

  /// Serves the engines as hosts would. They must come to rest, and say only what parses.
  void wait(Duration duration) {
    const Time end = now_ + duration;
    for (int turns_at_once = 0; turns_at_once < 1000; ++turns_at_once) {
      serve(own_);
      serve(real_);
      const Time next = std::min({own_.engine.deadline(), own_.survey.deadline(),
                                  real_.engine.deadline(), real_.survey.deadline()});
      if (next > now_) turns_at_once = 0;
      now_ = std::clamp(next, now_, end);
      if (next > end) return;
    }
    std::abort();
  }

  void serve(Station& station) {
    station.engine.handle_time(now_);
    serve_disk(station);
    judge_measurement(station);
    while (const auto event = station.engine.poll_event()) {
      reach.note("a receipt", std::holds_alternative<Receipt>(*event));
      if (const auto* delivery = std::get_if<Delivery>(&*event)) take(station, *delivery->message);
    }
    while (station.survey.offer(now_)) {
    }
    while (const auto frame = station.engine.poll_frame(now_)) {
      auto body = overhear(station, *frame);
      if (&station == &own_) {
        hear_own(*frame, body);
      } else if (body && is_test_frame(*frame)) {
        if (is_real_in_range_) own_.engine.handle_frame(frame->bytes, real_port, now_);
      } else if (body) {
        pass_on_real(*body, wire::parse_header(frame->bytes).value().is_long);
      }
    }
  }

  static void judge_measurement(Station& station) {
    const auto measurement = station.engine.poll_measurement();
    if (!measurement) return;
    for (const auto& interface : measurement->interfaces) {
      measure::judge(interface);
      reach.note("a timed train", !interface.broadcasts.empty());
    }
  }

  void serve_disk(Station& station) const {
    while (const auto task = station.engine.poll_store_task()) {
      if (const auto* keep = std::get_if<Keep>(&*task))
        station.disk[keep->kept.message->id()] = keep->kept.message->data;
      if (const auto* load = std::get_if<Load>(&*task))
        station.engine.handle_loaded(load->id, station.disk[load->id], now_);
    }
  }

  void take(Station& station, const Message& message) {
    station.engine.confirm(message, 1, now_);
    if (!station.delivered.emplace(message.node, message.seq).second) std::abort();
    if (message.channel == Channel::control) station.survey.handle(message, now_);
    const bool is_invented = message.node != own_.engine.id() && message.node != real_.engine.id();
    reach.note("options of an invented row", is_invented && message.options != MessageOptions{});
  }

  /// Nothing for a further copy of a frame, or while fragments are missing.
  std::optional<wire::Body> overhear(Station& station, const Frame& frame) const {
    const auto opened = station.ear.open(frame.bytes, now_);
    if (!opened && !frame.to) std::abort();
    if (!opened || opened->body.empty()) return std::nullopt;
    auto body = wire::parse_body(opened->body);
    if (!body) std::abort();
    return body;
  }

  void hear_own(const Frame& frame, const std::optional<wire::Body>& body) {
    if (is_real_in_range_) real_.engine.handle_frame(frame.bytes, own_port, now_);
    reach.note("a unicast copy", frame.to.has_value());
    reach.note("a chosen rate", frame.rate > 1e6);
    if (body && body->hello) challenge_ = body->hello->challenge;
  }

  bool is_test_frame(const Frame& frame) const {
    return short_id(wire::parse_header(frame.bytes).value().sender) != short_id(real_.engine.id());
  }

  /// Seals the body anew, in the real neighbour's name.
  void pass_on_real(wire::Body& body, bool has_long_header) {
    for (wire::Note& note : body.notes) {
      reach.note("a radio note", is_real_in_range_ && note.kind == wire::NoteKind::radio);
      if (notes_to_damage_ == 0) continue;
      --notes_to_damage_;
      in_.damage(note.bytes);
      reach.note("a damaged note", is_real_in_range_);
    }
    Bytes bytes;
    wire::encode(body, bytes);
    std::vector<Bytes> frames;
    real_voice_.seal_body(bytes, {has_long_header, 0, max_mtu}, frames);
    if (!is_real_in_range_) return;
    for (const Bytes& frame : frames) own_.engine.handle_frame(frame, real_port, now_);
  }

  static constexpr Port own_port{0, {2, 0, 0, 0, 0, 8}};
  static constexpr Port real_port{0, {2, 0, 0, 0, 0, 9}};

  fuzz::Inventions in_;
  std::string_view mode_;
  Time now_;
  Station own_;
  Station real_;
  Stats link_stats_;
  Link real_voice_{real_.engine.id(), {}, 0, link_stats_};
  bool is_real_in_range_ = false;
  int notes_to_damage_ = 0;
  std::array<Link, 2> inventors_{Link(NodeId{1ULL << 33}, {}, 0, link_stats_),
                                 Link(NodeId{2ULL << 33}, {}, 0, link_stats_)};
  /// They never answer a probe, which keeps the engine from some of its choices.
  bool has_inventors_ = false;
  std::array<bool, 2> is_outdated_{};
  bool is_older_ = false;
  wire::Challenge challenge_{};
};

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  Scene({data, size}).play();
  return 0;
}

extern "C" int LLVMFuzzerInitialize(int* /*argc*/, char*** /*argv*/) {
  reach.require_of(LLVMFuzzerTestOneInput);
  return 0;
}
