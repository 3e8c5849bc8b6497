#pragma once

#include "protocol/base/random.hpp"

namespace rldp::lab {

/// Each use of chance has a stream of its own, so that changing one leaves the others as they were.
enum class Draw : std::uint8_t { motion = 1, traffic, payload, channel, engine, scenario };

inline Seed seed_for(std::uint64_t run_seed, Draw draw, std::uint64_t index = 0) {
  return seed_from(run_seed, static_cast<std::uint64_t>(draw) << 56 | index);
}

/// For an engine that has been started `earlier_starts` times before.
inline Seed engine_seed(std::uint64_t run_seed, std::uint64_t node, std::uint64_t earlier_starts) {
  return seed_for(run_seed, Draw::engine, earlier_starts << 20 | node);
}

}  // namespace rldp::lab
