#pragma once

#include <chrono>
#include <optional>
#include <string>

namespace rldp::lab {

/// Lines over descriptors that it does not own. It never blocks unless told to wait, so a link
/// that stalls holds up no run.
class LineChannel {
 public:
  LineChannel(int input, int output);

  void write(const std::string& line);
  /// Also writes what is waiting to go.
  std::optional<std::string> read(std::chrono::milliseconds patience = {});
  /// The other end has gone, and all that it wrote has been read.
  bool closed() const { return ended_ && incoming_.find('\n') == std::string::npos; }

 private:
  void transfer(std::chrono::milliseconds patience);

  int input_;
  int output_;
  std::string incoming_;
  std::string outgoing_;
  bool ended_ = false;
};

}  // namespace rldp::lab
