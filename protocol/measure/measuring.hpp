#pragma once

#include "protocol/measure/measurer.hpp"
#include "protocol/measure/witness.hpp"

namespace rldp::measure {

/// All that the engine needs to measure its links, and to help a neighbour that does. A node takes
/// part in one measurement at a time.
class Measuring {
 public:
  Measuring(ShortId self, const Link& link, const Neighborhood& neighborhood,
            const Outlets& outlets, Random& random)
      : link_(link),
        neighborhood_(neighborhood),
        outlets_(outlets),
        random_(random),
        witness_(self) {}

  StartStatus start(std::size_t mtu, Time now);
  void stop();
  /// Gives the result once, which ends the measurement.
  std::optional<Measurement> poll_result();

  /// Returns whether the body is a test frame's, which holds nothing else of use.
  bool take_test_frame(const wire::Body& body, NodeId sender, Time arrived);
  /// Any other body, from a proven neighbour.
  void handle(const wire::Body& body, ShortId from, Time now);
  void handle_time(Time now);
  Time deadline() const { return measurer_ ? measurer_->deadline() : never; }

  /// Test frames pass the interface's backlog and its pacing by, since those are what is tested.
  Time frame_deadline(InterfaceIndex interface) const;
  std::optional<Frame> poll_frame(InterfaceIndex interface, Time now);
  /// Notes travel in ordinary frames.
  Time note_deadline() const;
  std::optional<wire::Note> poll_note(Time now);

 private:
  const Link& link_;
  const Neighborhood& neighborhood_;
  const Outlets& outlets_;
  Random& random_;
  Witness witness_;
  std::optional<Measurer> measurer_;
  std::optional<MeasurementEnd> unsent_end_;
};

}  // namespace rldp::measure
