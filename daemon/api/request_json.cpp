#include "daemon/api/request_json.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace rldp::daemon {
namespace {

using nlohmann::json;

constexpr int max_depth = 16;
/// Each byte outside strings can cost the parser a hundred.
constexpr std::size_t max_structure_bytes = 16384;
/// A shorter string is not worth taking past the parser.
constexpr std::size_t least_bypassed_bytes = 4096;

/// A line's two longest strings, as they are written between their quotes.
struct LongStrings {
  std::string_view longest;
  std::string_view next;
};

/// Up to its closing quote, or to the end if it has none.
std::string_view leading_string(std::string_view rest) {
  for (std::size_t end = rest.find('"'); end != rest.npos; end = rest.find('"', end + 1)) {
    const std::string_view inside = rest.substr(0, end);
    const std::size_t backslashes = end - (inside.find_last_not_of('\\') + 1);
    if (backslashes % 2 == 0) return inside;
  }
  return rest;
}

/// Bounds what the parser will build, before it builds anything.
LongStrings check_shape(std::string_view line) {
  if (line.find('\0') != line.npos) {
    throw Refusal{"bad_json", "the line holds a NUL byte; write it as \\u0000"};
  }
  LongStrings strings;
  int depth = 0;
  std::size_t structure = 0;
  for (std::size_t at = 0; at < line.size(); ++at) {
    const char byte = line[at];
    depth += (byte == '[' || byte == '{') - (byte == ']' || byte == '}');
    if (depth > max_depth) refuse_as_bad(fmt::format("nested more than {} deep", max_depth));
    if (byte != ' ' && ++structure > max_structure_bytes) {
      refuse_as_bad("too many values; put the payload in \"text\" or \"data\"");
    }
    if (byte != '"') continue;
    std::string_view string = leading_string(line.substr(at + 1));
    at += string.size() + 1;
    if (string.size() > strings.longest.size()) std::swap(string, strings.longest);
    if (string.size() > strings.next.size()) strings.next = string;
  }
  return strings;
}

/// Whether it is ASCII with no escapes, and so is its own value.
bool is_plain(std::string_view string) {
  return std::ranges::all_of(string, [](char byte) { return byte >= ' ' && byte <= '~'; }) &&
         string.find('\\') == string.npos;
}

/// The parser is slow on a payload of megabytes, and holds it twice. So it gets only the start of a
/// plain one, still longer than any other string, by which the field is then found and made whole.
/// Gives null for a line that has no such field.
json parse_around_payload(std::string_view line, const LongStrings& strings) {
  const std::string_view payload = strings.longest;
  if (payload.size() < strings.next.size() + least_bypassed_bytes || !is_plain(payload)) {
    return nullptr;
  }
  const auto start = static_cast<std::size_t>(payload.data() - line.data());
  const std::size_t kept = strings.next.size() + 1;
  std::string shortened(line.substr(0, start + kept));
  shortened += line.substr(start + payload.size());
  json object = json::parse(shortened, nullptr, false);
  if (!object.is_object()) return nullptr;
  for (json& field : object) {
    if (auto* text = field.get_ptr<std::string*>(); text && text->size() == kept) {
      *text = payload;
      return object;
    }
  }
  return nullptr;
}

}  // namespace

void refuse_as_bad(std::string message) {
  throw Refusal{"bad_request", std::move(message)};
}

json parse_object(std::string_view line) {
  json object = parse_around_payload(line, check_shape(line));
  if (object.is_null()) object = json::parse(line, nullptr, false);
  if (object.is_discarded()) {
    throw Refusal{"bad_json", R"(not JSON in UTF-8; a request is one line, as {"op":"status"})"};
  }
  if (!object.is_object()) refuse_as_bad(R"(a request is an object, as {"op":"status"})");
  return object;
}

}  // namespace rldp::daemon
