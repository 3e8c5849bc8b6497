#include "emulation/media/ns3/propagation.hpp"

#include <ns3/constant-position-mobility-model.h>
#include <ns3/interference-helper.h>
#include <ns3/propagation-delay-model.h>
#include <ns3/wifi-ppdu.h>
#include <ns3/wifi-utils.h>

namespace rldp::lab {
namespace {

constexpr double metres_a_nanosecond = 0.299792458;

ns3::Time flight_time(double metres) {
  return ns3::NanoSeconds(static_cast<std::uint64_t>(std::lround(metres / metres_a_nanosecond)));
}

}  // namespace

ns3::TypeId NearbyPhy::GetTypeId() {
  static const ns3::TypeId id =
      ns3::TypeId("rldp::NearbyPhy").SetParent<ns3::YansWifiPhy>().AddConstructor<NearbyPhy>();
  return id;
}

// Debian 12 has ns-3.37, and Debian 13 has 3.43.
#if NS3_VERSION_MINOR > 37
void NearbyPhy::StartTx(ns3::Ptr<const ns3::WifiPpdu> ppdu) {
  propagation->carry(index, ppdu, ppdu->GetTxVector());
}
#else
void NearbyPhy::StartTx(ns3::Ptr<const ns3::WifiPpdu> ppdu, const ns3::WifiTxVector& vector) {
  propagation->carry(index, ppdu, vector);
}
#endif

// The Yans PHY has one nominal band.
ns3::RxPowerWattPerChannelBand NearbyPhy::in_only_band(double watts) {
  return {{GetBand(GetChannelWidth()), watts}};
}

void NearbyPhy::receive(const ns3::Ptr<const ns3::WifiPpdu>& ppdu, double watts,
                        const ns3::Time& duration) {
  auto power = in_only_band(watts);
  StartReceivePreamble(ppdu, power, duration);
}

void NearbyPhy::interfere(const ns3::Ptr<const ns3::WifiPpdu>& ppdu,
                          [[maybe_unused]] const ns3::WifiTxVector& vector, double watts,
                          const ns3::Time& duration) {
  auto power = in_only_band(watts);
#if NS3_VERSION_MINOR > 37
  m_interference->Add(ppdu, duration, power, GetCurrentFrequencyRange());
#else
  m_interference->Add(ppdu, vector, duration, power);
#endif
}

void NearbyPhy::sense_until(const ns3::Time& end) {
  if (end > ns3::Simulator::Now() + m_state->GetDelayUntilIdle()) SwitchMaybeToCcaBusy(nullptr);
}

Propagation::Propagation(RadioKind kind, double range)
    : model_(kind, range), stock_channel_(ns3::CreateObject<ns3::YansWifiChannel>()) {
  stock_channel_->SetPropagationLossModel(model_.loss);
  stock_channel_->SetPropagationDelayModel(
      ns3::CreateObject<ns3::ConstantSpeedPropagationDelayModel>());
}

void Propagation::Antenna::occupy(const ns3::Time& from, const ns3::Time& until) {
  if (until <= busy_until) return;
  busy += until - ns3::Max(from, busy_until);
  busy_until = until;
}

double Propagation::seconds_busy(NodeIndex node) const {
  const Antenna& antenna = antennas_[node];
  const ns3::Time to_come = ns3::Max(antenna.busy_until - ns3::Simulator::Now(), ns3::Time());
  return (antenna.busy - to_come).GetSeconds();
}

void Propagation::add(const ns3::Ptr<ns3::WifiPhy>& phy) {
  const auto place = ns3::CreateObject<ns3::ConstantPositionMobilityModel>();
  phy->SetMobility(place);
  auto* nearby = dynamic_cast<NearbyPhy*>(ns3::PeekPointer(phy));
  if (nearby != nullptr) {
    nearby->propagation = this;
    nearby->index = antennas_.size();
  }
  antennas_.push_back({nearby, place});
}

void Propagation::move(NodeIndex node, Point to) {
  antennas_[node].at = to;
  antennas_[node].place->SetPosition({to.x, to.y, 0});
}

void Propagation::carry(NodeIndex sender, const ns3::Ptr<const ns3::WifiPpdu>& ppdu,
                        const ns3::WifiTxVector& vector) {
  Antenna& from = antennas_[sender];
  const ns3::Time duration = ppdu->GetTxDuration();
  const ns3::Time now = ns3::Simulator::Now();
  const ns3::Time sent_by = now + duration;
  const bool ofdm = vector.GetModulationClass() == ns3::WIFI_MOD_CLASS_ERP_OFDM;
  const double locks = ofdm ? model_.locks_ofdm : model_.locks_dsss;
  sent_ += duration;
  from.occupy(now, sent_by);
  std::vector<NearbyPhy*> sensing;
  for (Antenna& to : antennas_) {
    const double metres = distance(from.at, to.at);
    if (&to == &from || metres > model_.reach) continue;
    const double dbm = model_.loss->CalcRxPower(model_.sent, from.place, to.place);
    if (dbm < model_.faintest) continue;
    const double watts = ns3::DbmToW(dbm);
    if (dbm >= std::min(locks, model_.sensed)) to.occupy(now, sent_by);
    if (dbm < locks) {
      to.phy->interfere(ppdu, vector, watts, duration + flight_time(metres));
      if (dbm >= model_.sensed) sensing.push_back(to.phy);
      continue;
    }
    ns3::Simulator::Schedule(flight_time(metres), [phy = to.phy, ppdu, watts, duration] {
      phy->receive(ppdu, watts, duration);
    });
  }
  if (sensing.empty()) return;
  // A PHY reports the carrier only when its attempt to lock on has failed. That wait stays, since
  // it is what lets two nodes start in the same slot.
  const ns3::Time wait =
      ns3::WifiPhy::GetPreambleDetectionDuration() + flight_time(model_.reach * 0.75);
  ns3::Simulator::Schedule(wait, [sensing = std::move(sensing), sent_by] {
    for (NearbyPhy* phy : sensing) phy->sense_until(sent_by);
  });
}

}  // namespace rldp::lab
