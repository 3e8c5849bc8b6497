#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <vector>

namespace rldp_release {

/// A released version's engine, in a library that hides all its names, which are also today's.
/// Times are in microseconds.
class ReleasedEngine {
 public:
  using Bytes = std::vector<std::uint8_t>;

  struct Sent {
    std::uint64_t node = 0;
    std::uint64_t seq = 0;
  };

  virtual ~ReleasedEngine() = default;
  virtual void hear(std::span<const std::uint8_t> frame, std::uint8_t from, std::int64_t now) = 0;
  /// The frames that it has to send now.
  virtual std::vector<Bytes> poll(std::int64_t now) = 0;
  virtual std::optional<Sent> send(const Bytes& data, std::uint8_t priority,
                                   std::optional<std::int64_t> lifetime, std::int64_t now) = 0;
  virtual bool has_delivered(Sent message) const = 0;
};

inline constexpr const char* released_name = "released";

__attribute__((visibility("default"))) std::unique_ptr<ReleasedEngine> start_released_engine(
    std::uint8_t seed, std::int64_t now);

}  // namespace rldp_release
