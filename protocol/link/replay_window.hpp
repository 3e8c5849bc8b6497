#pragma once

#include <bitset>
#include <cstdint>

namespace rldp {

/// Accepts each of a sender's frame counters once, also out of order.
class ReplayWindow {
 public:
  static constexpr std::size_t width = 256;

  /// Takes this counter, and all below it, as heard.
  explicit ReplayWindow(std::uint64_t counter) : highest_(counter) { heard_.set(); }

  std::uint64_t highest() const { return highest_; }

  bool accept(std::uint64_t counter) {
    if (counter > highest_) {
      heard_ <<= static_cast<std::size_t>(counter - highest_ < width ? counter - highest_ : width);
      highest_ = counter;
    }
    const std::uint64_t behind = highest_ - counter;
    if (behind >= width || heard_[static_cast<std::size_t>(behind)]) return false;
    heard_.set(static_cast<std::size_t>(behind));
    return true;
  }

 private:
  std::uint64_t highest_;
  std::bitset<width> heard_;
};

}  // namespace rldp
