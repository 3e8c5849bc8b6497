#include <cstdlib>

#include "emulation/media/hosts/host_list.hpp"
#include "emulation/media/task/task.hpp"
#include "emulation/scenario/formats/scenario_file.hpp"
#include "emulation/scenario/network.hpp"
#include "emulation/system/files.hpp"
#include "protocol/base/bytes.hpp"

namespace rldp::lab {
namespace {

/// Whatever is read and valid must make a network, and survive being written and read again.
void use_scenario(const Scenario& scenario) {
  if (node_count(scenario.layout) > 30 || scenario.length() > std::chrono::minutes(2)) return;
  const auto* area = std::get_if<Area>(&scenario.layout);
  if (area && (area->degree > 0 || area->max_speed > area->side)) return;  // Only slow.
  try {
    validate(scenario);
  } catch (const std::runtime_error&) {
    return;
  }
  Network(scenario, 1).links_at(Time{scenario.warm_up});
  const std::string written = scenario_json(scenario);
  try {
    if (scenario_json(read_scenario(written).scenario) != written) std::abort();
  } catch (const TextError&) {
    std::abort();
  }
}

template <typename Read>
void refusing_is_fine(const Read& read) try {
  read();
} catch (const TextError&) {
}

}  // namespace
}  // namespace rldp::lab

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace rldp::lab;
  std::string text;
  refusing_is_fine([&] { text = decode_text(std::string(rldp::as_text({data, size})), 1 << 20); });
  refusing_is_fine([&] { use_scenario(read_scenario(text).scenario); });
  refusing_is_fine([&] { read_hosts(text); });
  if (text.find("result") != text.npos) refusing_is_fine([&] { parse_record(text); });
  return 0;
}
