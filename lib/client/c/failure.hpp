#pragma once

// No exception may pass into C.

namespace rldp::client::c {

/// Keeps the exception that is being handled as this thread's last failure. Returns -1.
int note_failure() noexcept;

/// Throws "bad_request" with this text unless the condition holds.
void check_argument(bool is_good, const char* fault);

}  // namespace rldp::client::c
