#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace rldp::lab {

/// A JSON value that knows its line, so that a message can point to it. Whatever finds another
/// type than it asks for throws TextError.
struct JsonNode {
  enum class Type : std::uint8_t { null, boolean, number, string, array, object };

  Type type = Type::null;
  std::size_t line = 0;
  /// In lower case, with underscores for dashes and spaces. An array's items have the array's.
  std::string key;
  /// A string, or how a number or a boolean is written.
  std::string text;
  std::vector<JsonNode> children;

  /// A member that is null counts as absent.
  const JsonNode* find(std::string_view name) const;
  const JsonNode& at(std::string_view name) const;
  const std::vector<JsonNode>& members() const;
  const std::vector<JsonNode>& items() const;

  /// Also from a string that holds one.
  double number() const;
  double number(double least, double most) const;
  std::uint64_t count() const;
  bool boolean() const;
  /// Also from a number, so that 7, 7.0 and "7" are one name.
  std::string name() const;
  /// One of a few fixed words: the name in lower case, without spaces around it.
  std::string keyword() const;

  [[noreturn]] void refuse(const std::string& cause) const;
};

/// Allows comments, and what straighten_json() mends. Throws TextError, also for a key that stands
/// twice in one object.
JsonNode parse_json(const std::string& text);

}  // namespace rldp::lab
