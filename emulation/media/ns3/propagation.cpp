#include "emulation/media/ns3/propagation.hpp"

#include <ns3/constant-position-mobility-model.h>
#include <ns3/interference-helper.h>
#include <ns3/propagation-delay-model.h>
#include <ns3/wifi-ppdu.h>
#include <ns3/wifi-utils.h>

namespace rldp::lab {
namespace {

constexpr double paper_dbm = 24.5;
constexpr double paper_range = 250;
constexpr double paper_sensing_range = 550;
constexpr double paper_hertz = 914e6;
constexpr double antenna_metres = 1.5;
constexpr double metres_a_nanosecond = 0.299792458;
/// So that a node at exactly the range is within it.
constexpr double margin_db = 1e-6;

/// The Yans PHY has one nominal band.
ns3::RxPowerWattPerChannelBand in_only_band(double watts) {
  return {{{0, 0}, watts}};
}

ns3::Time flight_time(double metres) {
  return ns3::NanoSeconds(static_cast<std::uint64_t>(std::lround(metres / metres_a_nanosecond)));
}

}  // namespace

ns3::TypeId NearbyPhy::GetTypeId() {
  static const ns3::TypeId id =
      ns3::TypeId("rldp::NearbyPhy").SetParent<ns3::YansWifiPhy>().AddConstructor<NearbyPhy>();
  return id;
}

void NearbyPhy::StartTx(ns3::Ptr<const ns3::WifiPpdu> ppdu, const ns3::WifiTxVector& vector) {
  propagation->carry(index, ppdu, vector);
}

void NearbyPhy::interfere(const ns3::Ptr<const ns3::WifiPpdu>& ppdu,
                          const ns3::WifiTxVector& vector, double watts,
                          const ns3::Time& duration) {
  auto power = in_only_band(watts);
  m_interference->Add(ppdu, vector, duration, power);
}

void NearbyPhy::sense_until(const ns3::Time& end) {
  if (end > ns3::Simulator::Now() + m_state->GetDelayUntilIdle()) SwitchMaybeToCcaBusy(nullptr);
}

Propagation::Propagation(double range)
    : sensing_range_(range * paper_sensing_range / paper_range),
      loss_(ns3::CreateObject<ns3::TwoRayGroundPropagationLossModel>()),
      stock_channel_(ns3::CreateObject<ns3::YansWifiChannel>()) {
  loss_->SetFrequency(paper_hertz);
  loss_->SetHeightAboveZ(antenna_metres);
  loss_->SetMinDistance(0.5);
  stock_channel_->SetPropagationLossModel(loss_);
  stock_channel_->SetPropagationDelayModel(
      ns3::CreateObject<ns3::ConstantSpeedPropagationDelayModel>());
  // Another range is reached with another power, which keeps the margin over the noise.
  levels_.sent = paper_dbm + gain_over(paper_range) - gain_over(range);
  levels_.received = levels_.sent + gain_over(range) - margin_db;
  levels_.sensed = levels_.sent + gain_over(sensing_range_) - margin_db;
}

double Propagation::gain_over(double metres) const {
  const auto here = ns3::CreateObject<ns3::ConstantPositionMobilityModel>();
  const auto there = ns3::CreateObject<ns3::ConstantPositionMobilityModel>();
  there->SetPosition({metres, 0, 0});
  return loss_->CalcRxPower(0, here, there);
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
  const Antenna& from = antennas_[sender];
  const ns3::Time duration = ppdu->GetTxDuration();
  const ns3::Time sent_by = ns3::Simulator::Now() + duration;
  std::vector<NearbyPhy*> sensing;
  for (const Antenna& to : antennas_) {
    const double metres = distance(from.at, to.at);
    if (&to == &from || metres > sensing_range_) continue;
    const double dbm = loss_->CalcRxPower(levels_.sent, from.place, to.place);
    const double watts = ns3::DbmToW(dbm);
    if (dbm < levels_.received) {
      to.phy->interfere(ppdu, vector, watts, duration + flight_time(metres));
      sensing.push_back(to.phy);
      continue;
    }
    ns3::Simulator::Schedule(flight_time(metres), [phy = to.phy, ppdu, watts, duration] {
      auto power = in_only_band(watts);
      phy->StartReceivePreamble(ppdu, power, duration);
    });
  }
  // A PHY reports the carrier only when its attempt to lock on has failed. That wait stays, since
  // it is what lets two nodes start in the same slot.
  const ns3::Time wait =
      ns3::WifiPhy::GetPreambleDetectionDuration() + flight_time(sensing_range_ * 0.75);
  ns3::Simulator::Schedule(wait, [sensing = std::move(sensing), sent_by] {
    for (NearbyPhy* phy : sensing) phy->sense_until(sent_by);
  });
}

}  // namespace rldp::lab
