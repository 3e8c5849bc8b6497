#pragma once

#include <memory>
#include <optional>
#include <string>

#include "lib/radio/diagnosis.hpp"

namespace rldp::radio {

class Nl80211;

/// Changes the broadcast rate of a radio that is joined. It puts the slowest back at its end, and
/// after a refusal, from when on it asks no more.
class RateSetter {
 public:
  /// Starts with the slowest, so that a refusal is known at once.
  RateSetter(std::string interface, unsigned index, double slowest_mbps);
  RateSetter(const RateSetter&) = delete;
  RateSetter& operator=(const RateSetter&) = delete;
  ~RateSetter();

  bool must_change_for(double mbps) const { return !refusal_ && mbps != current_mbps_; }
  void set(double mbps);
  /// The rate cannot be read back, and joining again resets it.
  void forget() { current_mbps_ = 0; }
  const std::optional<Finding>& refusal() const { return refusal_; }

 private:
  std::error_code ask_for(double mbps) noexcept;

  std::string interface_;
  unsigned index_;
  double slowest_mbps_;
  std::unique_ptr<Nl80211> kernel_;
  double current_mbps_ = 0;
  std::optional<Finding> refusal_;
};

}  // namespace rldp::radio
