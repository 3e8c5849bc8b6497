#include "protocol/engine/modes.hpp"

#include "protocol/algorithms/paper.hpp"
#include "protocol/algorithms/uncoded.hpp"
#include "protocol/reliable/reliable.hpp"

namespace rldp {
namespace {

template <typename Mode>
std::unique_ptr<Algorithm> make_mode(const Context& context) {
  return std::make_unique<Mode>(context);
}

}  // namespace

std::optional<AlgorithmFactory> find_mode(std::string_view name) {
  if (name == "reliable") return make_mode<reliable::Reliable>;
  if (name == "paper") return make_mode<Paper>;
  if (name == "pdp") return make_mode<PrunedFlood>;
  if (name == "flood") return make_mode<Flood>;
  return std::nullopt;
}

}  // namespace rldp
