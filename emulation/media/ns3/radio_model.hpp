#pragma once

#include <ns3/propagation-loss-model.h>
#include <ns3/wifi-mode.h>

#include "emulation/scenario/radios.hpp"

namespace rldp::lab {

/// How one kind of radio's signals travel, at a scenario's range. Levels are in dBm.
struct RadioModel {
  RadioModel(RadioKind kind, double range);

  ns3::Ptr<ns3::PropagationLossModel> loss;
  bool fades = false;
  double sent = 0;
  /// A receiver locks on to a frame from these levels up.
  double locks_dsss = 0;
  double locks_ofdm = 0;
  /// A frame that it cannot lock on to holds it back from this level up.
  double sensed = 0;
  /// Weaker signals, and those from farther away in metres, do not even interfere.
  double faintest = 0;
  double reach = 0;
};

/// For one of rates_of_802_11g.
ns3::WifiMode mode_for(double rate);

}  // namespace rldp::lab
