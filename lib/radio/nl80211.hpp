#pragma once

#include <linux/nl80211.h>

#include <cstdint>
#include <cstring>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <system_error>
#include <vector>

#include "lib/radio/device.hpp"

struct nl_msg;

namespace rldp::radio {

/// A view of a run of netlink attributes. Whatever is absent or too short reads as empty.
class Attributes {
 public:
  using Payload = std::span<const std::uint8_t>;

  explicit Attributes(Payload payload) : payload_(payload) {}

  std::optional<Payload> bytes(int type) const;
  bool has(int type) const { return bytes(type).has_value(); }
  Attributes nested(int type) const { return Attributes(bytes(type).value_or(Payload{})); }
  /// The members of a list whose members are nests themselves.
  std::vector<Attributes> list(int type) const;

  template <typename Value>
  std::optional<Value> get(int type) const {
    const auto found = bytes(type);
    if (!found || found->size() < sizeof(Value)) return std::nullopt;
    Value value{};
    std::memcpy(&value, found->data(), sizeof value);
    return value;
  }

 private:
  Payload payload_;
};

/// One nl80211 command, under construction.
class NetlinkCommand {
 public:
  NetlinkCommand(int family, nl80211_commands command, int flags);

  NetlinkCommand& bytes(int type, const void* data, std::size_t size);
  NetlinkCommand& u8(int type, std::uint8_t value) { return bytes(type, &value, sizeof value); }
  NetlinkCommand& u16(int type, std::uint16_t value) { return bytes(type, &value, sizeof value); }
  NetlinkCommand& u32(int type, std::uint32_t value) { return bytes(type, &value, sizeof value); }
  NetlinkCommand& flag(int type) { return bytes(type, nullptr, 0); }
  NetlinkCommand& broadcast_rate(double mbps);
  /// What `fill` adds to this command goes inside the nest.
  NetlinkCommand& nested(int type, const std::function<void()>& fill);

  nl_msg* message() const { return message_.get(); }

 private:
  std::unique_ptr<nl_msg, void (*)(nl_msg*)> message_;
};

/// A blocking conversation with the kernel's 802.11 layer.
class Nl80211 {
 public:
  using Reader = std::function<void(const Attributes&)>;

  /// Empty if the kernel has no such layer loaded, and so no radio.
  static std::optional<Nl80211> open();

  NetlinkCommand command(nl80211_commands command, unsigned interface) const;
  /// Asks for a list. Interface 0 stands for all.
  NetlinkCommand dump(nl80211_commands command, unsigned interface) const;

  /// Gives each reply to `read`, and returns the kernel's verdict.
  std::error_code run(const NetlinkCommand& command, const Reader& read = {});

 private:
  Nl80211(NetlinkSocket socket, int family) : socket_(std::move(socket)), family_(family) {}

  NetlinkSocket socket_;
  int family_;
};

}  // namespace rldp::radio
