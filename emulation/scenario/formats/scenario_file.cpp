#include "emulation/scenario/formats/scenario_file.hpp"

#include <cmath>

#include "emulation/scenario/formats/unread_formats.hpp"
#include "emulation/scenario/parameters.hpp"
#include "emulation/system/files.hpp"
#include "emulation/system/text.hpp"

namespace rldp::lab {
namespace {

enum class Syntax : std::uint8_t { json, ns2, bonnmotion, bonnmotion_parameters };

Syntax syntax_of(std::string_view text) {
  std::size_t number = 0;
  for (const std::string_view line : lines_of(text)) {
    ++number;
    const auto words = split(line, " \t");
    if (words.empty() || words[0].starts_with('#')) continue;
    const std::string first = lower_case(words[0]);
    if (first.find_first_of("{[/") == 0) return Syntax::json;
    if (first.starts_with('$') || first == "set") return Syntax::ns2;
    if (first.find_first_of("0123456789+-.") == 0) return Syntax::bonnmotion;
    if (first.starts_with("model=")) return Syntax::bonnmotion_parameters;
    throw TextError(number, in_quotes(line) + " starts none of: " + std::string(formats_read));
  }
  throw TextError(0, "it is empty");
}

/// A scenario has `links` too, but its entries go `from` and `to`.
bool is_graph(const JsonNode& root) {
  if (root.find("layout") || root.find("base")) return false;
  if (root.find("type") || root.find("collection")) return true;
  const JsonNode* links = root.find("links");
  if (!links) return false;
  return links->items().empty() ? root.members().size() == 1 || root.find("nodes")
                                : !links->items().front().find("from");
}

LayoutReading read_movement(std::string_view text, Syntax syntax) {
  if (syntax == Syntax::bonnmotion_parameters) {
    throw TextError(0, "these are BonnMotion's parameters; give the .movements.gz made with them");
  }
  LayoutReading reading = syntax == Syntax::ns2 ? read_ns2(text) : read_bonnmotion(text);
  const auto first = motion_of(std::get<Trace>(reading.layout).tracks).first_move;
  const Scenario usual;
  if (first > to_seconds(usual.length())) {
    reading.notes.push_back("No node moves before " + number_text(std::floor(*first)) +
                            " s; `--start` sets where in the file a run begins.");
  }
  return reading;
}

ScenarioReading with_default_traffic(LayoutReading reading) {
  if (node_count(reading.layout) == 0) throw TextError(0, "it has no nodes");
  return {{.layout = std::move(reading.layout)}, reading.format, reading.notes};
}

/// BonnMotion's parameters stand for the movements beside them.
std::filesystem::path movements_for(const std::filesystem::path& path) {
  if (lower_case(path.extension().string()) != ".params") return path;
  for (const char* extension : {".movements.gz", ".movements"}) {
    auto beside = std::filesystem::path(path).replace_extension(extension);
    if (std::filesystem::exists(beside)) return beside;
  }
  return path;
}

LayoutReading read_layout_file(const std::string& text,
                               const std::vector<std::string>& link_types) try {
  const Syntax syntax = syntax_of(text);
  return syntax == Syntax::json ? read_graph(parse_json(text), link_types)
                                : read_movement(text, syntax);
} catch (const TextError&) {
  refuse_if_unread_format(text);
  throw;
}

}  // namespace

ScenarioReading read_scenario(const std::string& text, const LayoutLoader& loader) try {
  const Syntax syntax = syntax_of(text);
  if (syntax != Syntax::json) return with_default_traffic(read_movement(text, syntax));
  const JsonNode root = parse_json(text);
  return is_graph(root) ? with_default_traffic(read_graph(root)) : read_scenario_json(root, loader);
} catch (const TextError&) {
  refuse_if_unread_format(text);
  throw;
}

ScenarioReading load_scenario(const std::string& name_or_path) {
  if (auto built_in = find_scenario(name_or_path)) return {*built_in, "built-in scenario"};
  std::error_code ignored;
  if (std::filesystem::status(name_or_path, ignored).type() ==
      std::filesystem::file_type::not_found) {
    std::string names;
    for (const BuiltIn& built_in : built_in_scenarios()) names += " " + built_in.scenario.name;
    throw std::runtime_error("'" + name_or_path + "' is neither a file nor one of:" + names);
  }
  const std::filesystem::path path = movements_for(name_or_path);
  const auto loader = [&path](const std::string& file, const std::vector<std::string>& types) {
    return parse_file(movements_for(path.parent_path() / file),
                      [&](const std::string& text) { return read_layout_file(text, types); });
  };
  ScenarioReading reading =
      parse_file(path, [&](const std::string& text) { return read_scenario(text, loader); });
  reading.scenario.origin.file = path;
  if (reading.scenario.name.empty()) {
    const bool json = lower_case(path.extension().string()) == ".json";
    reading.scenario.name = json ? path.stem() : path.filename();
  }
  return reading;
}

}  // namespace rldp::lab
