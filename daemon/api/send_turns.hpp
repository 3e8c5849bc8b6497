#pragma once

#include <algorithm>
#include <array>

#include "protocol/base/message_options.hpp"

namespace rldp::daemon {

/// Decides which class of waiting sends has the next turn, by start-time fair queueing. While all
/// three wait, high gets 16 turns for every 4 of normal and 1 of low. A class that has been idle
/// has saved up nothing, and waits for no lower one.
class SendTurns {
 public:
  std::array<Priority, 3> order() const {
    std::array classes{Priority::high, Priority::normal, Priority::low};
    std::ranges::sort(classes, {}, [this](Priority each) { return std::pair{start(each), each}; });
    return classes;
  }

  void note_taken(Priority priority) {
    constexpr std::array<std::uint64_t, 3> strides{1, 4, 16};
    const auto index = static_cast<std::size_t>(priority);
    clock_ = start(priority);
    finish_.at(index) = clock_ + strides.at(index);
  }

 private:
  std::uint64_t start(Priority priority) const {
    return std::max(clock_, finish_.at(static_cast<std::size_t>(priority)));
  }

  std::uint64_t clock_ = 0;
  std::array<std::uint64_t, 3> finish_{};
};

}  // namespace rldp::daemon
