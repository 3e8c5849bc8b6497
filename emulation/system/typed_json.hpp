#pragma once

#include <string>
#include <string_view>

namespace rldp::lab {

/// Turns JSON as people type it into the real thing, line for line: curly and single quotes, words
/// without quotes, commas before a closing bracket, and comments after #.
std::string straighten_json(std::string_view text);

}  // namespace rldp::lab
