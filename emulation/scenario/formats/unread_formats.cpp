#include "emulation/scenario/formats/unread_formats.hpp"

#include <algorithm>
#include <array>

#include "emulation/system/text.hpp"

namespace rldp::lab {
namespace {

/// One program's output has both marks, once it is in lower case and without spaces.
struct Signature {
  std::string_view writer;
  std::string_view mark;
  std::string_view other_mark;
};

constexpr auto signatures = std::to_array<Signature>({
    {"batadv-vis", R"("vis":[)", R"("source_version":)"},
    {"batadv-vis", R"({"primary":")", ""},
    {"batadv-vis", R"("router":")", R"("neighbor":")"},
    {"batadv-vis", "digraph{", R"(subgraph"cluster_)"},
    {"OLSR's jsoninfo", R"("topology":[)", R"("lasthopip":)"},
    {"OLSR's jsoninfo", R"("topology":[)", R"("systemtime":)"},
    {"OLSR's jsoninfo", R"("localip":)", R"("remoteip":)"},
    {"OLSR's txtinfo", "table:topology", ""},
    {"OLSR's txtinfo", "table:links", ""},
    {"OLSR's dot_draw", "digraphtopology{", ""},
});

/// Formats that are read may carry any key among their properties, or any word in a name.
constexpr std::array<std::string_view, 5> marks_of_formats_read{
    "networkgraph", R"("source_tq":)", R"("layout":)", R"("traffic":)", R"("base":)"};

}  // namespace

void refuse_if_unread_format(std::string_view text) {
  std::string bare = lower_case(text);
  std::erase_if(bare, [](char c) { return c == ' ' || c == '\t' || c == '\n'; });
  const auto has = [&bare](std::string_view mark) { return bare.find(mark) != bare.npos; };
  if (std::any_of(marks_of_formats_read.begin(), marks_of_formats_read.end(), has)) return;
  for (const Signature& signature : signatures) {
    if (!has(signature.mark) || !has(signature.other_mark)) continue;
    throw TextError(0, "this looks like the output of " + std::string(signature.writer) +
                           ", and the lab reads only: " + std::string(formats_read) +
                           "; convert it to NetJSON, as netdiff does for batadv-vis -f jsondoc "
                           "and for OLSR's jsoninfo and txtinfo");
  }
}

}  // namespace rldp::lab
