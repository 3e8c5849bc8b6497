#include <exception>

#include "failure.hpp"
#include "handles.hpp"

using rldp::client::c::check_argument;
using rldp::client::c::note_failure;

rldp_options* rldp_options_new() try { return new rldp_options{}; } catch (const std::exception&) {
  note_failure();
  return nullptr;
}

void rldp_options_free(rldp_options* options) {
  delete options;
}

int rldp_options_set_flags(rldp_options* options, unsigned flags) try {
  constexpr unsigned known =
      RLDP_LATEST | RLDP_ONLY_SUBSCRIBERS | RLDP_RECEIPTS | RLDP_DURABLE | RLDP_PROGRESS;
  check_argument(options != nullptr, "the options are NULL");
  check_argument((flags & ~known) == 0, "a flag is not one that this librldp has for a message");
  options->handling.latest = (flags & RLDP_LATEST) != 0;
  options->distribution.only_subscribers = (flags & RLDP_ONLY_SUBSCRIBERS) != 0;
  options->distribution.receipts = (flags & RLDP_RECEIPTS) != 0;
  options->distribution.durable = (flags & RLDP_DURABLE) != 0;
  options->send.progress = (flags & RLDP_PROGRESS) != 0;
  return 0;
} catch (const std::exception&) {
  return note_failure();
}

int rldp_options_set_priority(rldp_options* options, int priority) try {
  check_argument(options != nullptr, "the options are NULL");
  check_argument(priority >= RLDP_PRIORITY_HIGH && priority <= RLDP_PRIORITY_LOW,
                 "a priority is RLDP_PRIORITY_HIGH, RLDP_PRIORITY_NORMAL or RLDP_PRIORITY_LOW");
  options->handling.priority = static_cast<rldp::client::Priority>(priority);
  return 0;
} catch (const std::exception&) {
  return note_failure();
}

int rldp_options_set_lifetime_ms(rldp_options* options, uint32_t lifetime_ms) try {
  check_argument(options != nullptr, "the options are NULL");
  options->handling.lifetime.reset();
  if (lifetime_ms > 0) options->handling.lifetime.emplace(lifetime_ms);
  return 0;
} catch (const std::exception&) {
  return note_failure();
}

int rldp_options_add_to(rldp_options* options, const char* name) try {
  check_argument(options != nullptr, "the options are NULL");
  check_argument(name != nullptr && *name != 0, "a message is sent to a node's name or id");
  options->distribution.to.emplace_back(name);
  return 0;
} catch (const std::exception&) {
  return note_failure();
}
