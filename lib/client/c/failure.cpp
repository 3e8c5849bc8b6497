#include "failure.hpp"

#include <rldp/client.h>

#include <array>
#include <cstdio>
#include <exception>
#include <new>
#include <rldp/client.hpp>

namespace rldp::client::c {
namespace {

// Of a fixed size, so that a lack of memory can be noted too.
thread_local std::array<char, 64> last_code;
thread_local std::array<char, 1024> last_message;

void note(const char* code, const char* message) {
  std::snprintf(last_code.data(), last_code.size(), "%s", code);
  std::snprintf(last_message.data(), last_message.size(), "%s", message);
}

}  // namespace

int note_failure() noexcept {
  try {
    throw;
  } catch (const Error& error) {
    note(error.code().c_str(), error.what());
  } catch (const std::bad_alloc&) {
    note("no_memory", "this program is out of memory");
  } catch (const std::exception& error) {
    note("error", error.what());
  }
  return -1;
}

void check_argument(bool is_good, const char* fault) {
  if (!is_good) throw Error("bad_request", fault);
}

}  // namespace rldp::client::c

const char* rldp_error_code() {
  return rldp::client::c::last_code.data();
}

const char* rldp_error_message() {
  return rldp::client::c::last_message.data();
}
