#pragma once

#include <array>
#include <memory>
#include <optional>
#include <string>

#include "protocol/base/bytes.hpp"

struct pcap;

namespace rldp::cli {

struct CapturedFrame {
  /// Among all the capture's frames, from 1, as Wireshark counts them.
  std::uint64_t number = 0;
  /// Since 1970.
  double time_s = 0;
  std::array<std::uint8_t, 6> station{};
  /// What follows the link's header. Valid until the next frame is read.
  ByteView bytes;
  /// The capture kept only the start of it.
  bool is_cut = false;
};

/// The frames of this protocol in a pcap or pcapng file, of Ethernet, of Linux's "any" device or
/// of 802.11. Its errors are std::runtime_error.
class CaptureFile {
 public:
  /// "-" is standard input.
  explicit CaptureFile(const std::string& path);

  /// Nothing at the end, or where the file is damaged.
  std::optional<CapturedFrame> next();
  /// Of any protocol.
  std::uint64_t frames_read() const { return frames_read_; }
  /// Why reading stopped before the end, if it did.
  const std::string& damage() const { return damage_; }

 private:
  std::unique_ptr<pcap, void (*)(pcap*)> handle_;
  std::uint64_t frames_read_ = 0;
  std::string damage_;
};

}  // namespace rldp::cli
