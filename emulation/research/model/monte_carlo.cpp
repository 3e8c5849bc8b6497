#include "emulation/research/model/monte_carlo.hpp"

#include <cmath>

#include "protocol/coding/decoder.hpp"

namespace rldp::lab {
namespace {

std::size_t draw_copies(const ModelCase& model, Random& random) {
  if (random.chance(model.extinction)) return 0;
  std::size_t count = 0;
  for (std::size_t neighbor = 0; neighbor < model.neighbors; ++neighbor) {
    if (random.chance(model.forwarding) && !random.chance(model.loss)) ++count;
  }
  return count;
}

}  // namespace

SampledCase sample_case(const ModelCase& model, std::size_t trials, Random& random) {
  SampledCase sampled{trials, Distribution(model.neighbors + 1),
                      Distribution(model.generation + 1)};
  const double each_trial = 1 / static_cast<double>(trials);
  const double each_packet = each_trial / static_cast<double>(model.generation);
  for (std::size_t trial = 0; trial < trials; ++trial) {
    Decoder decoder;
    Bytes coefficients;
    while (coefficients.size() < model.generation) {
      coefficients.push_back(0);
      const std::size_t count = draw_copies(model, random);
      sampled.copies[count] += each_packet;
      if (count > 0) sampled.xor_delivery += each_packet;
      for (std::size_t copy = 0; copy < count && decoder.rank() < coefficients.size(); ++copy) {
        for (std::uint8_t& coefficient : coefficients) coefficient = random.coefficient();
        decoder.add(coefficients, {});
      }
    }
    sampled.final_rank[decoder.rank()] += each_trial;
    while (decoder.poll_solved()) sampled.rlnc_delivery += each_packet;
  }
  return sampled;
}

bool agrees(double sampled, double formula, std::size_t trials) {
  // A share has at most the variance of a coin with the same mean. The formulas also leave out
  // that about one row in 255 is dependent, or solves a packet early, by accident.
  const auto count = static_cast<double>(trials);
  const double deviation = std::sqrt((formula * (1 - formula) + 1 / count) / count);
  return std::abs(sampled - formula) <= 4.5 * deviation + 1.0 / 255;
}

}  // namespace rldp::lab
