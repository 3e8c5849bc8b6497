#pragma once

#include <fstream>

#include "lib/client/descriptor.hpp"

namespace rldp::lab {

/// Writes what a packet socket hears to a pcap file, with the kernel's time for each frame.
class Capture {
 public:
  /// The file is open already, because its path may mean something else in the lab's namespaces.
  Capture(std::ofstream file, Descriptor packets);

  void write_waiting_frames();
  bool lost_frames();

 private:
  std::ofstream file_;
  Descriptor packets_;
};

}  // namespace rldp::lab
