#include "emulation/research/model/analysis.hpp"

#include <algorithm>
#include <cmath>

namespace rldp::lab {
namespace {

/// One step of the chain: the generation's packet number `packet` raises the highest rank to that.
Distribution next_ranks(const Distribution& ranks, const Distribution& arrivals,
                        std::size_t packet) {
  Distribution next(packet + 1);
  for (std::size_t rank = 0; rank < ranks.size(); ++rank) {
    for (std::size_t frames = 0; frames < arrivals.size(); ++frames) {
      next[std::min(rank + frames, packet)] += ranks[rank] * arrivals[frames];
    }
  }
  return next;
}

/// For each number of packets from 0, the chance that the rank equals it.
std::vector<double> full_rank_chances(const ModelCase& model) {
  const Distribution arrivals = copies(model);
  Distribution ranks{1};
  std::vector<double> chances{1};
  for (std::size_t packet = 1; packet <= model.generation; ++packet) {
    ranks = next_ranks(ranks, arrivals, packet);
    chances.push_back(ranks.back());
  }
  return chances;
}

}  // namespace

Distribution copies_as_printed(const ModelCase& model) {
  const double arrives = model.forwarding * (1 - model.loss);
  Distribution chances(model.neighbors + 1);
  for (std::size_t count = 0; count <= model.neighbors; ++count) {
    chances[count] = (1 - model.extinction) * std::pow(arrives, count) *
                     std::pow(1 - arrives, model.neighbors - count);
  }
  chances[0] += model.extinction;
  return chances;
}

Distribution copies(const ModelCase& model) {
  Distribution chances = copies_as_printed(model);
  double ways = 1;
  for (std::size_t count = 1; count <= model.neighbors; ++count) {
    ways *= static_cast<double>(model.neighbors - count + 1) / static_cast<double>(count);
    chances[count] *= ways;
  }
  return chances;
}

Distribution rank_after(const ModelCase& model, std::size_t packets) {
  const Distribution arrivals = copies(model);
  Distribution ranks{1};
  for (std::size_t packet = 1; packet <= packets; ++packet) {
    ranks = next_ranks(ranks, arrivals, packet);
  }
  return ranks;
}

double xor_delivery(const ModelCase& model) {
  return 1 - copies(model).front();
}

double rlnc_delivery(const ModelCase& model) {
  const Distribution arrivals = copies(model);
  const std::vector<double> full = full_rank_chances(model);
  // A full rank starts the chain afresh, so the chance of staying short for the remaining packets
  // is that of staying short for as many from the start.
  Distribution short_ranks{1};
  double stays_short = 1;
  double packets = 0;
  for (std::size_t remaining = 0; remaining < model.generation; ++remaining) {
    const std::size_t last_full = model.generation - remaining;
    packets += static_cast<double>(last_full) * full[last_full] * stays_short;
    short_ranks = next_ranks(short_ranks, arrivals, remaining + 1);
    stays_short -= short_ranks.back();
    short_ranks.pop_back();
  }
  return packets / static_cast<double>(model.generation);
}

double rlnc_delivery_as_printed(const ModelCase& model) {
  const std::vector<double> full = full_rank_chances(model);
  double never_again = 1;
  double packets = 0;
  for (std::size_t last_full = model.generation; last_full > 0; --last_full) {
    packets += static_cast<double>(last_full) * full[last_full] * never_again;
    never_again *= 1 - full[last_full];
  }
  return packets / static_cast<double>(model.generation);
}

double total_variation(const Distribution& a, const Distribution& b) {
  double sum = 0;
  for (std::size_t i = 0; i < std::max(a.size(), b.size()); ++i) {
    sum += std::abs((i < a.size() ? a[i] : 0) - (i < b.size() ? b[i] : 0));
  }
  return sum / 2;
}

}  // namespace rldp::lab
