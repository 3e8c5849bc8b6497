#include "released_engine.hpp"

#include <set>

// Version 0.2 has its engine in another folder than today's, which stands in for it under lint.
#if __has_include("lib/engine/engine.hpp")
#include "lib/engine/engine.hpp"
#else
#include "protocol/engine/engine.hpp"
#endif

namespace rldp_release {
namespace {

rldp::Time at(std::int64_t microseconds) {
  return rldp::Time{rldp::Duration{microseconds}};
}

class Running : public ReleasedEngine {
 public:
  Running(std::uint8_t seed, std::int64_t now)
      : engine_({.name = released_name, .seed = {seed, 1}}, at(now)) {}

  void hear(std::span<const std::uint8_t> frame, std::uint8_t from, std::int64_t now) override {
    engine_.handle_frame(frame, {.sender_address = {2, 0, 0, 0, 0, from}}, at(now));
  }

  std::vector<Bytes> poll(std::int64_t now) override {
    std::vector<Bytes> frames;
    if (engine_.deadline() <= at(now)) engine_.handle_time(at(now));
    while (const auto frame = engine_.poll_frame(at(now)))
      frames.emplace_back(frame->bytes.begin(), frame->bytes.end());
    while (const auto event = engine_.poll_event()) {
      if (const auto* delivery = std::get_if<rldp::Delivery>(&*event)) {
        delivered_.emplace(static_cast<std::uint64_t>(delivery->message->node),
                           delivery->message->seq);
      }
    }
    return frames;
  }

  std::optional<Sent> send(const Bytes& data, std::uint8_t priority,
                           std::optional<std::int64_t> lifetime, std::int64_t now) override {
    rldp::MessageOptions options{.priority = static_cast<rldp::Priority>(priority)};
    if (lifetime) options.lifetime = rldp::Duration{*lifetime};
    const auto sent = engine_.send(rldp::Channel::application, "t", data, at(now), options);
    if (sent.status != rldp::SendStatus::accepted) return std::nullopt;
    return Sent{static_cast<std::uint64_t>(engine_.id()), sent.seq};
  }

  bool has_delivered(Sent message) const override {
    return delivered_.contains({message.node, message.seq});
  }

 private:
  rldp::Engine engine_;
  std::set<std::pair<std::uint64_t, std::uint64_t>> delivered_;
};

}  // namespace

std::unique_ptr<ReleasedEngine> start_released_engine(std::uint8_t seed, std::int64_t now) {
  return std::make_unique<Running>(seed, now);
}

}  // namespace rldp_release
