#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>

#include "lib/client/timing.hpp"

namespace rldp::client {

/// Cuts what the daemon writes into lines. It holds one line and one chunk at most.
class LineReader {
 public:
  /// Valid until the next call.
  std::optional<std::string_view> take_line();
  /// Returns false if nothing is there yet, and throws Disconnected at the end.
  bool fill_from(int socket);
  /// When the last chunk came, which ended every whole line that is held.
  BootTime read_at() const { return read_at_; }

 private:
  std::array<char, 65536> chunk_{};
  std::string input_;
  std::size_t taken_ = 0;
  std::size_t scanned_ = 0;
  BootTime read_at_{};
};

}  // namespace rldp::client
