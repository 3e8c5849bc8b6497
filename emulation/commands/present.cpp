#include <fmt/format.h>

#include "emulation/commands/commands.hpp"
#include "emulation/results/followed_message.hpp"
#include "emulation/results/report/report.hpp"
#include "emulation/results/results_json.hpp"
#include "emulation/results/row_tables.hpp"
#include "emulation/results/survey_output.hpp"
#include "emulation/system/files.hpp"
#include "lib/client/text.hpp"

namespace rldp::lab {

int present(const std::vector<SummaryRow>& rows, const OutputOptions& output) {
  if (output.survey) {
    fmt::print("{}", (output.json ? survey_json : survey_text)(rows, output.worst_flows));
  } else if (output.json) {
    fmt::print("{}", results_json(rows));
  } else {
    const std::string caption = printable(caption_of(rows));
    fmt::print("{}{}\nSent for each message:\n{}", caption.empty() ? "" : caption + "\n\n",
               table_text(delivery_table(rows)), table_text(cost_table(rows)));
    fmt::print("\nThe air:\n{}", table_text(air_table(rows)));
    for (const FollowedMessage& followed : followed_messages(rows)) {
      fmt::print("\n{}\n{}", printable(followed.summary()), table_text(followed.table()));
    }
    if (output.counters) fmt::print("\n{}", table_text(counter_table(rows)));
  }
  std::fflush(stdout);
  for (const std::string& warning : warnings_of(rows)) {
    fmt::print(stderr, "warning: {}\n", printable(warning));
  }
  if (!output.folder.empty() && output.survey) {
    write_file(output.folder / "survey.json", survey_json(rows, output.worst_flows));
  } else if (!output.folder.empty()) {
    const auto report = std::filesystem::absolute(write_results(output.folder, rows));
    fmt::print(output.json ? stderr : stdout, "\nReport: {}\n", printable(report.string()));
  }
  return any_false_delivery(rows) ? 1 : 0;
}

}  // namespace rldp::lab
