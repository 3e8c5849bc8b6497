#pragma once

#include <fmt/format.h>

#include "cli/query.hpp"
#include "cli/terminal.hpp"

namespace rldp::cli {

/// Adds a row for each interface of a report: how busy its air is, its rate, and why.
inline void add_air_rows(Columns& table, const Json& report) {
  for (const Json& interface : report.value("interfaces", Json::array())) {
    if (!interface.contains("air_busy")) continue;
    const double rate = number_at(interface, "rate_mbps");
    const std::string reason = text_at(interface, "rate_reason");
    const std::string speed =
        rate > 0 ? fmt::format("broadcast at {:g} Mbit/s", rate)
                 : "rate unknown, so that share is a guess; rldpd --link-mbps gives the rate";
    table.add(
        {"air", fmt::format("{}: {:.0f}% in use, {}{}{}", text_at(interface, "name"),
                            100 * number_at(interface, "air_busy"), speed,
                            reason.empty() ? "" : " (" + reason + ")",
                            interface.value("unicast", false) ? ", with unicast copies" : "")});
  }
}

/// Those rows, to stand below another table.
inline std::string air_footer(const Json& report) {
  Columns table;
  add_air_rows(table, report);
  const std::string text = table.text();
  return text.empty() ? "" : '\n' + text;
}

}  // namespace rldp::cli
