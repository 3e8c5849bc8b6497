#pragma once

#include <ns3/mobility-model.h>
#include <ns3/simulator.h>
#include <ns3/version-defines.h>
#include <ns3/yans-wifi-channel.h>
#include <ns3/yans-wifi-phy.h>

#include "emulation/media/ns3/radio_model.hpp"
#include "emulation/scenario/link_model.hpp"
#include "emulation/scenario/motion.hpp"

namespace rldp::lab {

class Propagation;

/// ns-3's PHY, sending through a Propagation in place of ns-3's channel.
class NearbyPhy : public ns3::YansWifiPhy {
 public:
  static ns3::TypeId GetTypeId();
#if NS3_VERSION_MINOR > 37
  void StartTx(ns3::Ptr<const ns3::WifiPpdu> ppdu) override;
#else
  void StartTx(ns3::Ptr<const ns3::WifiPpdu> ppdu, const ns3::WifiTxVector& vector) override;
#endif

  void receive(const ns3::Ptr<const ns3::WifiPpdu>& ppdu, double watts, const ns3::Time& duration);
  /// A signal too weak to be received only interferes and holds the carrier busy.
  void interfere(const ns3::Ptr<const ns3::WifiPpdu>& ppdu, const ns3::WifiTxVector& vector,
                 double watts, const ns3::Time& duration);
  void sense_until(const ns3::Time& end);

  Propagation* propagation = nullptr;
  NodeIndex index = 0;

 private:
  ns3::RxPowerWattPerChannelBand in_only_band(double watts);
};

/// Carries signals as a RadioModel has them. ns-3's own channel gives every node an event for
/// every frame. This one passes over the nodes that cannot sense it, and spares those that can only
/// sense it the attempt to lock on, which is where most of the time went.
class Propagation {
 public:
  Propagation(RadioKind kind, double range);

  const RadioModel& model() const { return model_; }
  ns3::Ptr<ns3::YansWifiChannel> stock_channel() const { return stock_channel_; }

  void add(const ns3::Ptr<ns3::WifiPhy>& phy);
  void move(NodeIndex node, Point to);
  void carry(NodeIndex sender, const ns3::Ptr<const ns3::WifiPpdu>& ppdu,
             const ns3::WifiTxVector& vector);

  /// The lengths of all frames so far, and how long a node has been sending or held back by one.
  double seconds_sent() const { return sent_.GetSeconds(); }
  double seconds_busy(NodeIndex node) const;

 private:
  struct Antenna {
    NearbyPhy* phy = nullptr;
    ns3::Ptr<ns3::MobilityModel> place;
    Point at;
    ns3::Time busy;
    ns3::Time busy_until;

    void occupy(const ns3::Time& from, const ns3::Time& until);
  };

  RadioModel model_;
  ns3::Ptr<ns3::YansWifiChannel> stock_channel_;
  ns3::Time sent_;
  std::vector<Antenna> antennas_;
};

}  // namespace rldp::lab
