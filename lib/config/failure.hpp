#pragma once

#include <cerrno>
#include <stdexcept>
#include <string>
#include <system_error>

namespace rldp {

/// The system keeps the daemon from running. The text is one line, with the cause and the cure.
class Failure : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A setting or a key is wrong, so starting again would not help.
class BadSetting : public Failure {
 public:
  using Failure::Failure;
};

inline std::string error_text(int error = errno) {
  return std::generic_category().message(error);
}

}  // namespace rldp
