#include "emulation/research/rivals/algorithms.hpp"

#include <stdexcept>

#include "emulation/research/rivals/rivals.hpp"
#include "protocol/engine/modes.hpp"

namespace rldp::lab {

std::vector<std::string> algorithm_names() {
  std::vector<std::string> names(mode_names.begin(), mode_names.end());
  for (const Rival& rival : rivals()) names.emplace_back(rival.name);
  return names;
}

AlgorithmFactory make_algorithm(std::string_view name) {
  if (auto mode = find_mode(name)) return *mode;
  if (auto rival = find_rival(name)) return *rival;
  std::string known;
  for (const std::string& other : algorithm_names()) known += (known.empty() ? "" : ", ") + other;
  throw std::runtime_error("there is no algorithm '" + std::string(name) +
                           "'; there are: " + known);
}

}  // namespace rldp::lab
