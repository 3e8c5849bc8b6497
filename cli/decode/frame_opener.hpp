#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "protocol/link/fragments.hpp"
#include "protocol/link/key.hpp"
#include "protocol/wire/header.hpp"

namespace rldp::cli {

/// Why a frame has no body to show.
enum class Closed : std::uint8_t {
  other_key,
  unknown_sender,
  other_version,
  damaged,
  malformed,
  cut,
  /// The body is shown with its last fragment.
  fragment,
};

struct OpenedFrame {
  /// With the whole id and counter, if the frame is authentic.
  std::optional<wire::Header> header;
  std::optional<wire::Body> body;
  Closed reason = Closed::damaged;
};

/// Opens recorded frames. Unlike a daemon, it takes copies, and asks for no proof of life.
class FrameOpener {
 public:
  /// Senders past this many stay unknown.
  static constexpr std::size_t max_senders = 65536;

  /// None makes an open network.
  explicit FrameOpener(std::vector<Key> keys);

  OpenedFrame open(ByteView frame);
  /// The same capture is about to be read again, with all of its senders known.
  void rewind();
  /// Its name, or else its short id.
  std::string name_of(ShortId node) const;

 private:
  struct Sender {
    NodeId node{};
    std::uint64_t first_counter = 0;
    std::uint64_t last_counter = 0;
    bool has_other_key = false;
    std::string name;
    FragmentJoiner fragments;
  };

  /// Fills in the header, and leaves the body in `plaintext_`.
  std::optional<Closed> unseal_frame(wire::Header& header, ByteView frame);

  std::vector<Key> keys_;
  std::map<ShortId, Sender> senders_;
  Bytes plaintext_;
};

}  // namespace rldp::cli
