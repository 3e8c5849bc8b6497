#pragma once

// The paper's analysis of RLNC over probabilistic forwarding, seen from one receiver.

#include <cstddef>
#include <vector>

namespace rldp::lab {

/// The probability of each of 0, 1, 2 and so on.
using Distribution = std::vector<double>;

/// The paper's symbols are |N(d)|, omega, rho, phi and g, in this order.
struct ModelCase {
  std::size_t neighbors = 6;
  /// The chance that a node repeats a message, and that a link loses it.
  double forwarding = 0.6;
  double loss = 0.2;
  /// The chance that a message dies out before it reaches the receiver's neighbours.
  double extinction = 0.1;
  std::size_t generation = 30;
};

/// How many copies of one message arrive.
Distribution copies(const ModelCase& model);
/// The paper's equation 2 as printed, without the binomial coefficient. It sums to less than 1.
Distribution copies_as_printed(const ModelCase& model);

/// The Markov chain: the rank once the frames of `packets` native packets have arrived, if each is
/// innovative whenever it can be.
Distribution rank_after(const ModelCase& model, std::size_t packets);

/// The share of packets delivered with XOR coding, for which one copy is enough.
double xor_delivery(const ModelCase& model);
/// With RLNC: the packets up to the last time that the rank was full, exactly from the chain.
double rlnc_delivery(const ModelCase& model);
/// The paper's equation 5, which takes a full rank at different times for independent events.
double rlnc_delivery_as_printed(const ModelCase& model);

double total_variation(const Distribution& a, const Distribution& b);

}  // namespace rldp::lab
