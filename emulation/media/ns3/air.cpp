#include "emulation/media/ns3/air.hpp"

#include <ns3/boolean.h>
#include <ns3/config.h>
#include <ns3/double.h>
#include <ns3/llc-snap-header.h>
#include <ns3/node.h>
#include <ns3/rng-seed-manager.h>
#include <ns3/string.h>
#include <ns3/wifi-mac-helper.h>
#include <ns3/wifi-mac-queue.h>
#include <ns3/wifi-mac.h>
#include <ns3/wifi-net-device.h>
#include <ns3/wifi-psdu.h>
#include <ns3/yans-wifi-helper.h>

#include "emulation/media/ns3/propagation.hpp"

namespace rldp::lab {
namespace {

constexpr std::size_t mac_queue_frames = 2;

ns3::Mac48Address address_of(NodeIndex node) {
  const std::uint8_t bytes[] = {
      2, 0, 0, 0, static_cast<std::uint8_t>(node >> 8), static_cast<std::uint8_t>(node)};
  ns3::Mac48Address address;
  address.CopyFrom(bytes);
  return address;
}

NodeIndex node_at(const ns3::Mac48Address& address) {
  std::uint8_t bytes[6];
  address.CopyTo(bytes);
  return NodeIndex{bytes[4]} << 8 | bytes[5];
}

/// ns-3's helper, set to the paper's radio.
class RadioHelper : public ns3::YansWifiPhyHelper {
 public:
  RadioHelper(const Propagation& propagation, bool stock_channel) {
    if (!stock_channel) m_phy.front().SetTypeId(NearbyPhy::GetTypeId());
    SetChannel(propagation.stock_channel());
    const PowerLevels& levels = propagation.levels();
    Set("TxPowerStart", ns3::DoubleValue(levels.sent));
    Set("TxPowerEnd", ns3::DoubleValue(levels.sent));
    Set("CcaEdThreshold", ns3::DoubleValue(levels.sensed));
    Set("CcaSensitivity", ns3::DoubleValue(levels.sensed));
    // ns-3 states the sensitivity for 20 MHz, and raises it for 802.11b's 22.
    Set("RxSensitivity", ns3::DoubleValue(levels.sensed - 10 * std::log10(22.0 / 20)));
    SetPreambleDetectionModel("ns3::ThresholdPreambleDetectionModel", "MinimumRssi",
                              ns3::DoubleValue(levels.received));
  }
};

ns3::Time to_ns3(Time time) {
  return ns3::MicroSeconds(static_cast<std::uint64_t>(time.time_since_epoch().count()));
}

}  // namespace

class Air::Stations {
 public:
  struct LiveNode {
    ns3::Ptr<ns3::WifiNetDevice> device;
    std::size_t queued = 0;
    /// When its turn is, and the earliest alarm that is set for it. Deadlines change with every
    /// frame heard, so an alarm is left to ring early rather than moved.
    Time due = never;
    Time alarm = never;
  };

  Stations(Air& air, std::size_t count, const AirSettings& settings)
      : propagation(settings.range), air_(air) {
    ns3::RngSeedManager::SetRun(settings.seed);
    ns3::Simulator::SetScheduler(ns3::ObjectFactory("ns3::PriorityQueueScheduler"));
    // The engine decides what is too old to send.
    ns3::Config::SetDefault("ns3::WifiMacQueue::MaxDelay", ns3::TimeValue(ns3::Days(1)));
    ns3::WifiHelper wifi;
    wifi.SetStandard(ns3::WIFI_STANDARD_80211b);
    wifi.SetRemoteStationManager("ns3::ConstantRateWifiManager", "NonUnicastMode",
                                 ns3::StringValue("DsssRate2Mbps"));
    ns3::WifiMacHelper mac;
    mac.SetType("ns3::AdhocWifiMac");
    const RadioHelper radio(propagation, settings.stock_channel);
    std::int64_t stream = 0;
    for (NodeIndex node = 0; node < count; ++node) {
      const auto devices = wifi.Install(radio, mac, ns3::CreateObject<ns3::Node>());
      stream += wifi.AssignStreams(devices, stream);
      connect(node, ns3::DynamicCast<ns3::WifiNetDevice>(devices.Get(0)));
    }
  }

  ~Stations() { ns3::Simulator::Destroy(); }

  void set_alarm(NodeIndex node) {
    LiveNode& station = all[node];
    if (station.due >= station.alarm) return;
    station.alarm = station.due;
    const ns3::Time wait = ns3::Max(to_ns3(station.due) - ns3::Simulator::Now(), ns3::Time());
    ns3::Simulator::Schedule(wait, &Stations::ring, this, node, station.due);
  }

  Propagation propagation;
  std::vector<LiveNode> all;

 private:
  void connect(NodeIndex node, const ns3::Ptr<ns3::WifiNetDevice>& device) {
    device->SetAddress(address_of(node));
    all.push_back({device});
    propagation.add(device->GetPhy());
    // The MAC does nothing with a broadcast that it receives but pass it up, so that is skipped.
    device->GetPhy()->SetReceiveOkCallback(ns3::MakeCallback(&Stations::receive, this, node));
    device->GetPhy()->TraceConnectWithoutContext(
        "PhyTxPsduBegin", ns3::MakeCallback(&Stations::leave_queue, this, node));
  }

  // NOLINTBEGIN(performance-unnecessary-value-param): ns-3 fixes these signatures.
  void receive(NodeIndex node, ns3::Ptr<const ns3::WifiPsdu> psdu, ns3::RxSignalInfo,
               ns3::WifiTxVector, std::vector<bool>) {
    const auto packet = psdu->GetPayload(0);
    Bytes frame(packet->GetSize());
    packet->CopyData(frame.data(), packet->GetSize());
    // The PHY is still in mid-reception, and must finish before it is given a frame to send.
    ns3::Simulator::ScheduleNow(&Stations::pass_up, this, node, node_at(psdu->GetAddr2()), frame);
  }

  void leave_queue(NodeIndex node, ns3::WifiConstPsduMap, ns3::WifiTxVector, double) {
    if (all[node].queued-- == mac_queue_frames) {
      ns3::Simulator::ScheduleNow([this, node] { air_.on_turn(node); });
    }
  }
  // NOLINTEND(performance-unnecessary-value-param)

  void pass_up(NodeIndex node, NodeIndex from, const Bytes& frame) {
    air_.on_frame(node, from, ByteView(frame).subspan(ns3::LLC_SNAP_HEADER_LENGTH));
  }

  void ring(NodeIndex node, Time alarm) {
    LiveNode& station = all[node];
    if (station.alarm != alarm) return;
    station.alarm = never;
    if (station.due > alarm) return set_alarm(node);
    station.due = never;
    air_.on_turn(node);
  }

  Air& air_;
};

Air::Air(const std::vector<Point>& places, const AirSettings& settings)
    : stations_(std::make_unique<Stations>(*this, places.size(), settings)) {
  for (NodeIndex node = 0; node < places.size(); ++node) move(node, places[node]);
}

Air::~Air() = default;

void Air::move(NodeIndex node, Point to) {
  stations_->propagation.move(node, to);
}

bool Air::has_room(NodeIndex node) const {
  return stations_->all[node].queued < mac_queue_frames;
}

void Air::broadcast(NodeIndex node, ByteView frame) {
  auto& station = stations_->all[node];
  ++station.queued;
  station.device->Send(ns3::Create<ns3::Packet>(frame.data(), frame.size()),
                       ns3::Mac48Address::GetBroadcast(), ether_type);
}

void Air::wake_at(NodeIndex node, Time time) {
  stations_->all[node].due = time;
  stations_->set_alarm(node);
}

Time Air::now() const {
  return Time{Duration{ns3::Simulator::Now().GetTimeStep() / 1000}};
}

void Air::run_until(Time end) {
  ns3::Simulator::Stop(ns3::Max(to_ns3(end) - ns3::Simulator::Now(), ns3::Time()));
  ns3::Simulator::Run();
}

}  // namespace rldp::lab
