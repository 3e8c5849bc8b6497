#pragma once

#include "emulation/research/model/analysis.hpp"
#include "protocol/base/random.hpp"

namespace rldp::lab {

/// What befell a receiver over many generations.
struct SampledCase {
  std::size_t trials = 0;
  Distribution copies;
  Distribution final_rank;
  double xor_delivery = 0;
  double rlnc_delivery = 0;
};

/// Plays the model out with a coin for each neighbour and link, random coefficients and the shipped
/// decoder. It uses none of the formulas.
SampledCase sample_case(const ModelCase& model, std::size_t trials, Random& random);

/// Whether a share that was sampled is as near to the formula's as chance and the field allow.
bool agrees(double sampled, double formula, std::size_t trials);

}  // namespace rldp::lab
