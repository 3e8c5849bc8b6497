#pragma once

#include <fmt/format.h>

#include "cli/query.hpp"
#include "cli/terminal.hpp"

namespace rldp::cli {

/// Without one, the interface's `air_busy` rests on a guess, and is not shown.
inline bool has_known_rate(const Json& interface) {
  return number_at(interface, "rate_mbps") > 0;
}

/// Adds a row for each interface of a report: how busy its air is, its rate, and why.
inline void add_air_rows(Columns& table, const Json& report) {
  for (const Json& interface : report.value("interfaces", Json::array())) {
    if (!interface.contains("air_busy")) continue;
    const std::string reason = text_at(interface, "rate_reason");
    const std::string use =
        has_known_rate(interface)
            ? fmt::format("{:.0f}% in use, broadcast at {:g} Mbit/s",
                          100 * number_at(interface, "air_busy"), number_at(interface, "rate_mbps"))
        : interface.value("idle", false) ? "0% in use, as no messages pass; the rate is unknown"
                                         : "use unknown until rldpd --link-mbps gives the rate";
    table.add(
        {"air", fmt::format("{}: {}{}{}", text_at(interface, "name"), use,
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
