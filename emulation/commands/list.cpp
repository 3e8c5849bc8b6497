#include <fmt/format.h>

#include "emulation/commands/commands.hpp"
#include "emulation/research/rivals/rivals.hpp"
#include "emulation/results/table.hpp"
#include "protocol/engine/modes.hpp"

namespace rldp::lab {

int list_command() {
  Table table{{"scenario", "what it is"}, {}, 2};
  for (const BuiltIn& built_in : built_in_scenarios()) {
    table.rows.push_back({built_in.scenario.name, std::string(built_in.summary)});
  }
  fmt::print("{}\nalgorithms:", table_text(table));
  for (const std::string_view name : mode_names) fmt::print(" {}", name);
  fmt::print("\n\nrivals, in sim and ns3 only:\n");
  for (const Rival& rival : rivals()) {
    fmt::print("  {}{}\n", rival.name, rival.is_reconstruction ? " (a reconstruction)" : "");
    if (!rival.knob) continue;
    fmt::print("      {}:{} sets {}\n", rival.name, rival.knob->usual, rival.knob->meaning);
  }
  return 0;
}

}  // namespace rldp::lab
