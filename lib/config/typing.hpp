#pragma once

// How people type settings, where that differs from TOML and from the manual.

#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>

namespace rldp {

/// Without the spaces around it, no-break ones included.
std::string_view trimmed(std::string_view text);

/// Trimmed and in lower case, with a hyphen for each underscore or space.
std::string plain_word(std::string_view text);

/// Reads "12" and "5.5", and "12 Mbit/s" if `units` holds "mbit/s".
std::optional<double> typed_number(std::string_view text,
                                   std::initializer_list<std::string_view> units = {});

/// Reads true, yes and on, and their opposites.
std::optional<bool> typed_switch(std::string_view text);

/// What follows a line's `=`, without a comment.
std::string_view typed_value(std::string_view line);

/// A line that is not TOML, as TOML. Empty if its meaning is not certain.
std::optional<std::string> as_toml(std::string_view line);

}  // namespace rldp
