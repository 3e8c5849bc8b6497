#include "emulation/media/ns3/radio_model.hpp"

#include <ns3/constant-position-mobility-model.h>
#include <ns3/double.h>
#include <ns3/dsss-phy.h>
#include <ns3/erp-ofdm-phy.h>
#include <ns3/table-based-error-rate-model.h>
#include <ns3/wifi-tx-vector.h>

namespace rldp::lab {
namespace {

constexpr double paper_dbm = 24.5;
constexpr double paper_range = 250;
constexpr double paper_sensing_range = 550;
constexpr double paper_hertz = 914e6;
constexpr double antenna_metres = 1.5;
/// So that a node at exactly the range is within it.
constexpr double margin_db = 1e-6;

constexpr double path_loss_exponent = 3;
/// Nakagami's m, for a line of sight with reflections.
constexpr double fading_shape = 3;
/// Over 20 MHz, with ns-3's noise figure of 7 dB.
constexpr double noise_dbm = -93.97;
/// The range is where this share of frames of this length arrive at 12 Mbit/s.
constexpr double share_at_range = 0.9;
constexpr std::uint64_t bits_at_range = std::uint64_t{8} * 436;

double gain_over(const ns3::Ptr<ns3::PropagationLossModel>& loss, double metres) {
  const auto here = ns3::CreateObject<ns3::ConstantPositionMobilityModel>();
  const auto there = ns3::CreateObject<ns3::ConstantPositionMobilityModel>();
  there->SetPosition({metres, 0, 0});
  return loss->CalcRxPower(0, here, there);
}

// As in ns-2, which the paper used, a signal too weak to be sensed does not interfere.
void model_two_rays(RadioModel& model, double range) {
  const auto loss = ns3::CreateObject<ns3::TwoRayGroundPropagationLossModel>();
  loss->SetFrequency(paper_hertz);
  loss->SetHeightAboveZ(antenna_metres);
  loss->SetMinDistance(0.5);
  model.loss = loss;
  model.reach = range * paper_sensing_range / paper_range;
  // Another range is reached with another power, which keeps the margin over the noise.
  model.sent = paper_dbm + gain_over(loss, paper_range) - gain_over(loss, range);
  model.locks_dsss = model.locks_ofdm = model.sent + gain_over(loss, range) - margin_db;
  model.sensed = model.faintest = model.sent + gain_over(loss, model.reach) - margin_db;
}

/// ns-3's chance of success at 12 Mbit/s, averaged over the fading.
double share_arriving(double mean_dbm) {
  const auto errors = ns3::CreateObject<ns3::TableBasedErrorRateModel>();
  ns3::WifiTxVector vector;
  vector.SetMode(mode_for(12e6));
  const double mean_snr = std::pow(10, (mean_dbm - noise_dbm) / 10);
  double arriving = 0;
  double all = 0;
  for (int step = 0; step < 500; ++step) {
    const double gain = (step + 0.5) / 100;
    const double weight = std::pow(gain, fading_shape - 1) * std::exp(-fading_shape * gain);
    arriving += weight * errors->GetChunkSuccessRate(vector.GetMode(), vector, gain * mean_snr,
                                                     bits_at_range);
    all += weight;
  }
  return arriving / all;
}

double mean_dbm_at_range() {
  double low = noise_dbm;
  double high = noise_dbm + 20;
  while (high - low > 0.02) {
    const double middle = (low + high) / 2;
    (share_arriving(middle) < share_at_range ? low : high) = middle;
  }
  return high;
}

void model_fading(RadioModel& model, double range) {
  const auto loss = ns3::CreateObject<ns3::LogDistancePropagationLossModel>();
  loss->SetPathLossExponent(path_loss_exponent);
  loss->SetReference(range / 250, 40);
  model.sent = mean_dbm_at_range() - gain_over(loss, range);
  loss->SetNext(ns3::CreateObjectWithAttributes<ns3::NakagamiPropagationLossModel>(
      "m0", ns3::DoubleValue(fading_shape), "m1", ns3::DoubleValue(fading_shape), "m2",
      ns3::DoubleValue(fading_shape)));
  model.loss = loss;
  model.fades = true;
  // Just below where the slowest rate of each kind stops working.
  model.locks_dsss = noise_dbm - 4.5;
  model.locks_ofdm = noise_dbm;
  // 802.11's level for energy that is no frame.
  model.sensed = -62;
  model.faintest = noise_dbm - 6;
  model.reach = fading_reach * range;
}

}  // namespace

RadioModel::RadioModel(RadioKind kind, double range) {
  (kind == RadioKind::paper ? model_two_rays : model_fading)(*this, range);
}

ns3::WifiMode mode_for(double rate) {
  const auto whole = static_cast<std::uint64_t>(rate);
  return rate < 6e6 || rate == 11e6 ? ns3::DsssPhy::GetDsssRate(whole)
                                    : ns3::ErpOfdmPhy::GetErpOfdmRate(whole);
}

}  // namespace rldp::lab
