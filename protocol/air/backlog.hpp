#pragma once

#include <array>
#include <deque>
#include <memory>
#include <optional>
#include <vector>

#include "protocol/base/message_options.hpp"
#include "protocol/link/air_meter.hpp"
#include "protocol/wire/body.hpp"

namespace rldp {

/// One sealed body. Every interface sends the same bytes, so a neighbour may hear it on any.
struct Parcel {
  enum class Kind : std::uint8_t { hello, probe, data };
  enum class Cargo : std::uint8_t { pieces, repairs_of_pieces, other };

  Kind kind = Kind::data;
  Priority priority = Priority::normal;
  /// A probe's own broadcast rate. 0 for the one in use.
  double rate = 0;
  /// Whom it asks to act.
  wire::NodeList addressees;
  /// It holds notes, which are for the neighbours that copies leave out too.
  bool is_for_all = false;
  /// Neighbours that are known to have all that it holds, and do not wait to overhear it.
  wire::NodeList holders;
  Cargo cargo = Cargo::other;
  /// The token of the timing query that it holds.
  std::optional<std::uint8_t> query;
  Time begun;
  /// After this the ages in it would be too far from the truth.
  Time stale_at = never;
  /// When the first of its packets expires.
  Time expires = never;
  /// How many frames were sealed before its first.
  std::uint64_t position = 0;
  std::vector<Bytes> frames;
};

/// What faster interfaces have sent and this one has not. Hellos and probes leave first, and the
/// rest by priority. What does not fit is dropped, and neighbours ask for it as for any loss.
class Backlog {
 public:
  void push(std::shared_ptr<const Parcel> parcel);
  /// The backlog is not empty.
  std::shared_ptr<const Parcel> pop();
  /// Drops what is stale, and what receivers would take for a recording.
  void expire(Time now);

  /// How long a new parcel of data would wait here: for those ahead of it, or as long as they have.
  Duration wait_for(Priority priority, const AirMeter& air, Time now) const;

  bool empty() const { return size_ == 0; }
  std::size_t size() const { return size_; }
  bool has_urgent() const { return !queues_[0].empty(); }

 private:
  std::array<std::deque<std::shared_ptr<const Parcel>>, 1 + priority_names.size()> queues_;
  std::size_t size_ = 0;
  /// The position after the newest frame that has left.
  std::uint64_t sent_up_to_ = 0;
};

}  // namespace rldp
