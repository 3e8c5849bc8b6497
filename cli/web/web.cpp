#include <fmt/format.h>

#include <algorithm>
#include <fstream>
#include <map>
#include <sstream>

#include "cli/commands.hpp"
#include "cli/exit_status.hpp"
#include "cli/terminal.hpp"
#include "cli/web/http_server.hpp"
#include "cli/web/poller.hpp"

namespace rldp::cli {
namespace {

using std::chrono::milliseconds;

/// Every node answers for the graph, so a larger network is asked less often.
constexpr milliseconds least_graph_pause{3000};
constexpr milliseconds graph_pause_per_node{150};

constexpr std::string_view script_type = "text/javascript; charset=utf-8";

std::string read_graph_library() {
  std::ostringstream text;
  text << std::ifstream(RLDP_D3, std::ios::binary).rdbuf();
  if (text.str().empty()) {
    throw std::runtime_error("the page needs " RLDP_D3 "; install the package libjs-d3");
  }
  return text.str();
}

std::map<std::string_view, Resource> page_files() {
  return {{"/",
           {
               200,
               "text/html; charset=utf-8",
#include "page/index.html.inc"
           }},
          {"/page.css",
           {
               200,
               "text/css; charset=utf-8",
#include "page/page.css.inc"
           }},
          {"/page.js",
           {
               200,
               script_type,
#include "page/page.js.inc"
           }},
          {"/graph.js",
           {
               200,
               script_type,
#include "page/graph.js.inc"
           }},
          {"/d3.js", {200, script_type, read_graph_library()}}};
}

Poller::Reading read_own_view(client::Connection& daemon) {
  Json reports = Json::object();
  for (const char* op : {"nodes", "neighbors", "traffic"})
    reports[op] = query(daemon, {{"op", op}});
  const Json status = query(daemon, {{"op", "status"}});
  for (const char* field : {"name", "node", "version", "warnings"})
    reports["status"][field] = status.at(field);
  return {reports, milliseconds(800)};
}

Poller::Reading read_graph(client::Connection& daemon) {
  Json reports = Json::object();
  const Json& topology = reports["topology"] = query(daemon, {{"op", "topology"}});
  const auto nodes = static_cast<milliseconds::rep>(topology.at("nodes").size());
  return {reports, std::max(least_graph_pause, nodes * graph_pause_per_node)};
}

}  // namespace

int web(const Globals& globals, const WebCommand& command) {
  const auto files = page_files();
  {
    client::Connection daemon(globals.socket);
    require_report(daemon, "nodes");
  }
  Poller own_view(globals.socket, read_own_view);
  Poller graph(globals.socket, read_graph);

  const auto find = [&](std::string_view path, bool is_last) -> std::optional<Resource> {
    if (const auto file = files.find(path); file != files.end()) return file->second;
    if (path != "/state.json") return Resource{404, "text/plain", "There is no such page.\n"};
    const auto own = own_view.fresh();
    const auto links = graph.fresh();
    if (!is_last && !(own && links)) return std::nullopt;
    Json state = Json::object();
    if (links && links->contains("topology")) state.update(*links);
    state.update(own ? *own : Json::object({{"error", "rldpd does not answer"}}));
    return Resource{200, "application/json",
                    state.dump(-1, ' ', true, Json::error_handler_t::replace)};
  };
  const std::string url = fmt::format("http://{}/", to_string(command.listen));
  serve_http(command.listen, find, [&] {
    print(globals.json ? json_line({{"url", url}})
                       : fmt::format("The page is at {}\nCtrl-C ends it.\n", url));
  });
  return exit_ok;
}

}  // namespace rldp::cli
