#include "emulation/media/ns3/air.hpp"

#include <ns3/boolean.h>
#include <ns3/config.h>
#include <ns3/double.h>
#include <ns3/frame-exchange-manager.h>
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

#include <deque>
#include <map>

#include "emulation/media/ns3/propagation.hpp"
#include "emulation/media/trial/addresses.hpp"
#include "emulation/media/trial/socket_queue.hpp"

namespace rldp::lab {
namespace {

ns3::Mac48Address to_ns3(const LinkAddress& bytes) {
  ns3::Mac48Address address;
  address.CopyFrom(bytes.data());
  return address;
}

NodeIndex node_with(const ns3::Mac48Address& address) {
  LinkAddress bytes{};
  address.CopyTo(bytes.data());
  return node_at(bytes);
}

Bytes bytes_of(const ns3::Packet& packet) {
  Bytes bytes(packet.GetSize());
  packet.CopyData(bytes.data(), packet.GetSize());
  return bytes;
}

/// ns-3's helper, set to a radio model.
class RadioHelper : public ns3::YansWifiPhyHelper {
 public:
  RadioHelper(const Propagation& propagation, bool stock_channel) {
#if NS3_VERSION_MINOR > 37
    ns3::ObjectFactory& phy = m_phys.front();
#else
    ns3::ObjectFactory& phy = m_phy.front();
#endif
    if (!stock_channel) phy.SetTypeId(NearbyPhy::GetTypeId());
    SetChannel(propagation.stock_channel());
    const RadioModel& model = propagation.model();
    Set("TxPowerStart", ns3::DoubleValue(model.sent));
    Set("TxPowerEnd", ns3::DoubleValue(model.sent));
    Set("CcaEdThreshold", ns3::DoubleValue(model.sensed));
    Set("CcaSensitivity", ns3::DoubleValue(std::min(model.sensed, model.locks_ofdm)));
    // ns-3 states the sensitivity for 20 MHz, and raises it for 802.11b's 22.
    Set("RxSensitivity", ns3::DoubleValue(model.faintest - 10 * std::log10(22.0 / 20)));
    // ns-3's usual 4 dB over the noise would take from the slow rates what range they have.
    SetPreambleDetectionModel("ns3::ThresholdPreambleDetectionModel", "MinimumRssi",
                              ns3::DoubleValue(model.locks_dsss), "Threshold",
                              ns3::DoubleValue(model.fades ? -5 : 4));
  }
};

ns3::Time to_ns3(Time time) {
  return ns3::MicroSeconds(static_cast<std::uint64_t>(time.time_since_epoch().count()));
}

}  // namespace

class WifiAir::Stations {
 public:
  struct LiveNode {
    ns3::Ptr<ns3::WifiNetDevice> device;
    SocketQueue socket;
    /// Of the broadcasts that have not begun to leave.
    std::deque<double> broadcast_rates;
    double rate_in_force = 0;
    std::map<NodeIndex, double> unicast_rates;
    /// When its turn is, and the earliest alarm that is set for it. Deadlines change with every
    /// frame heard, so an alarm is left to ring early rather than moved.
    Time due = never;
    Time alarm = never;
  };

  Stations(WifiAir& air, std::size_t count, const AirSettings& settings)
      : propagation(settings.radio, settings.range),
        rate(settings.rate),
        air_(air),
        tells_one_rate_(settings.radio == RadioKind::pi) {
    ns3::RngSeedManager::SetRun(settings.seed);
    ns3::Simulator::SetScheduler(ns3::ObjectFactory("ns3::PriorityQueueScheduler"));
    // The engine decides what is too old to send.
    ns3::Config::SetDefault("ns3::WifiMacQueue::MaxDelay", ns3::TimeValue(ns3::Days(1)));
    ns3::WifiHelper wifi;
    const bool paper = settings.radio == RadioKind::paper;
    wifi.SetStandard(paper ? ns3::WIFI_STANDARD_80211b : ns3::WIFI_STANDARD_80211g);
    wifi.SetRemoteStationManager(paper ? "ns3::ConstantRateWifiManager"
                                       : "ns3::MinstrelWifiManager");
    ns3::WifiMacHelper mac;
    mac.SetType("ns3::AdhocWifiMac");
    const RadioHelper radio(propagation, settings.stock_channel);
    std::int64_t stream = 0;
    for (NodeIndex node = 0; node < count; ++node) {
      const auto devices = wifi.Install(radio, mac, ns3::CreateObject<ns3::Node>());
      stream += wifi.AssignStreams(devices, stream);
      connect(node, ns3::DynamicCast<ns3::WifiNetDevice>(devices.Get(0)));
      if (settings.radio == RadioKind::pi) all.back().socket.set_hidden_frames(pi_hidden_frames);
    }
    propagation.model().loss->AssignStreams(stream);
  }

  ~Stations() { ns3::Simulator::Destroy(); }

  void set_alarm(NodeIndex node) {
    LiveNode& station = all[node];
    if (station.due >= station.alarm) return;
    station.alarm = station.due;
    const ns3::Time wait = ns3::Max(to_ns3(station.due) - ns3::Simulator::Now(), ns3::Time());
    ns3::Simulator::Schedule(wait, &Stations::ring, this, node, station.due);
  }

  /// ns-3 has one broadcast rate, which it reads when a frame is about to leave.
  static void set_next_rate(LiveNode& station) {
    if (station.broadcast_rates.empty() ||
        station.broadcast_rates.front() == station.rate_in_force) {
      return;
    }
    station.rate_in_force = station.broadcast_rates.front();
    station.device->GetRemoteStationManager()->SetAttribute(
        "NonUnicastMode", ns3::WifiModeValue(mode_for(station.rate_in_force)));
  }

  /// Under which station a unicast frame's rate is kept.
  NodeIndex record_of(NodeIndex station) const { return tells_one_rate_ ? 0 : station; }

  Propagation propagation;
  double rate;
  std::vector<LiveNode> all;

 private:
  void connect(NodeIndex node, const ns3::Ptr<ns3::WifiNetDevice>& device) {
    device->SetAddress(to_ns3(link_address(node)));
    // It has a copy of the address, and answers unicast to no other.
    device->GetMac()->GetFrameExchangeManager()->SetAddress(to_ns3(link_address(node)));
    all.push_back({device});
    propagation.add(device->GetPhy());
    device->SetReceiveCallback(ns3::MakeCallback(&Stations::receive_unicast, this, node));
    device->GetPhy()->SetReceiveOkCallback(ns3::MakeCallback(&Stations::receive, this, node));
    device->GetPhy()->TraceConnectWithoutContext(
        "PhyTxPsduBegin", ns3::MakeCallback(&Stations::begin_sending, this, node));
    device->GetMac()->TraceConnectWithoutContext(
        "AckedMpdu", ns3::MakeCallback(&Stations::note_acknowledged, this, node));
    device->GetMac()->TraceConnectWithoutContext(
        "DroppedMpdu", ns3::MakeCallback(&Stations::note_given_up, this, node));
  }

  // NOLINTBEGIN(performance-unnecessary-value-param): ns-3 fixes these signatures.
  void receive(NodeIndex node, ns3::Ptr<const ns3::WifiPsdu> psdu, ns3::RxSignalInfo signal,
               ns3::WifiTxVector vector, std::vector<bool> statuses) {
    const ns3::WifiMacHeader& header = psdu->GetHeader(0);
    // The MAC does nothing with a broadcast that it receives but pass it up, so that is skipped.
    if (header.GetAddr1().IsGroup()) {
      // The PHY is still in mid-reception, and must finish before it is given a frame to send.
      ns3::Simulator::ScheduleNow(&Stations::pass_up, this, node, node_with(header.GetAddr2()),
                                  bytes_of(*psdu->GetPayload(0)));
      return;
    }
    if (header.IsData() && node_with(header.GetAddr1()) == node &&
        !passes(node, node_with(header.GetAddr2()))) {
      return;
    }
    all[node].device->GetMac()->GetFrameExchangeManager()->Receive(psdu, signal, vector, statuses);
  }

  bool receive_unicast(NodeIndex node, ns3::Ptr<ns3::NetDevice>, ns3::Ptr<const ns3::Packet> packet,
                       std::uint16_t, const ns3::Address& sender) {
    ns3::Simulator::ScheduleNow([this, node, frame = bytes_of(*packet),
                                 from = node_with(ns3::Mac48Address::ConvertFrom(sender))] {
      air_.on_frame(node, from, frame);
    });
    return true;
  }

  void begin_sending(NodeIndex node, ns3::WifiConstPsduMap psdus, ns3::WifiTxVector vector,
                     double) {
    LiveNode& station = all[node];
    const ns3::WifiMacHeader& header = psdus.begin()->second->GetHeader(0);
    if (!header.IsData()) return;
    if (header.GetAddr1().IsGroup()) {
      station.broadcast_rates.pop_front();
      set_next_rate(station);
      const auto band = station.device->GetPhy()->GetPhyBand();
      ns3::Simulator::Schedule(ns3::WifiPhy::CalculateTxDuration(psdus, vector, band),
                               &Stations::free_frame, this, node);
    } else if (!header.IsRetry()) {
      // Linux tells the rate of the last frame's first try, be it a probe or not.
      station.unicast_rates[record_of(node_with(header.GetAddr1()))] =
          static_cast<double>(vector.GetMode().GetDataRate(vector));
    }
  }

  void note_acknowledged(NodeIndex node, ns3::Ptr<const ns3::WifiMpdu>) { free_frame(node); }

  void note_given_up(NodeIndex node, ns3::WifiMacDropReason, ns3::Ptr<const ns3::WifiMpdu>) {
    free_frame(node);
  }
  // NOLINTEND(performance-unnecessary-value-param)

  void free_frame(NodeIndex node) {
    SocketQueue& socket = all[node].socket;
    const Time before = socket.room_at();
    socket.remove_oldest(air_.now());
    const Time room_at = socket.room_at();
    if (room_at == before) return;
    ns3::Simulator::Schedule(to_ns3(room_at) - ns3::Simulator::Now(), [this, node, room_at] {
      if (all[node].socket.room_at() == room_at) air_.on_turn(node);
    });
  }

  bool passes(NodeIndex to, NodeIndex from) const { return !air_.passes || air_.passes(to, from); }

  void pass_up(NodeIndex node, NodeIndex from, const Bytes& frame) {
    if (!passes(node, from)) return;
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

  WifiAir& air_;
  bool tells_one_rate_;
};

WifiAir::WifiAir(const std::vector<Point>& places, const AirSettings& settings)
    : stations_(std::make_unique<Stations>(*this, places.size(), settings)) {
  for (NodeIndex node = 0; node < places.size(); ++node) move(node, places[node]);
}

WifiAir::~WifiAir() = default;

void WifiAir::move(NodeIndex node, Point to) {
  stations_->propagation.move(node, to);
}

bool WifiAir::has_room(NodeIndex node) const {
  return stations_->all[node].socket.room_at() <= now();
}

void WifiAir::send(NodeIndex node, const Frame& frame) {
  auto& station = stations_->all[node];
  station.socket.add(frame.bytes.size(), now());
  if (!frame.to) {
    station.broadcast_rates.push_back(frame.rate > 0 ? frame.rate : stations_->rate);
    Stations::set_next_rate(station);
  }
  station.device->Send(ns3::Create<ns3::Packet>(frame.bytes.data(), frame.bytes.size()),
                       frame.to ? to_ns3(*frame.to) : ns3::Mac48Address::GetBroadcast(),
                       ether_type);
}

double WifiAir::station_rate(NodeIndex node, NodeIndex station) const {
  const auto& known = stations_->all[node].unicast_rates;
  const auto found = known.find(stations_->record_of(station));
  return found == known.end() ? rates_of_802_11g.front() : found->second;
}

double WifiAir::seconds_sent() const {
  return stations_->propagation.seconds_sent();
}

double WifiAir::seconds_busy(NodeIndex node) const {
  return stations_->propagation.seconds_busy(node);
}

void WifiAir::wake_at(NodeIndex node, Time time) {
  stations_->all[node].due = time;
  stations_->set_alarm(node);
}

Time WifiAir::now() const {
  return Time{Duration{ns3::Simulator::Now().GetTimeStep() / 1000}};
}

void WifiAir::run_until(Time end) {
  ns3::Simulator::Stop(ns3::Max(to_ns3(end) - ns3::Simulator::Now(), ns3::Time()));
  ns3::Simulator::Run();
}

}  // namespace rldp::lab
