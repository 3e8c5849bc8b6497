#include "daemon/api/refusals.hpp"

#include <string>

namespace rldp::daemon {

Refusal explain(SendStatus status, const SendRequest& send, MemoryLimit limit) {
  if (status == SendStatus::expired) {
    return {"expired",
            "it waited for the air until too little of its lifetime was left; send less, or give "
            "it a longer lifetime or a higher priority"};
  }
  if (status == SendStatus::conflicting_options) {
    return {"bad_request",
            R"(a "latest" value is kept for every node until a newer one replaces it, so it takes )"
            R"(neither "to" nor "durable"; leave one of them out)"};
  }
  if (status == SendStatus::unsupported) {
    return {"unsupported",
            R"("to", "only_subscribers", "receipts" and "durable" need the mode reliable; run )"
            "every node in that mode, or leave the option out"};
  }
  if (status == SendStatus::store_full && !send.options.latest) return at_quota();
  if (status == SendStatus::store_full) {
    return {"store_full",
            "the store of latest values is full; use fewer topics or shorter lifetimes. A topic "
            "that has a value can still be given a new one"};
  }
  // Other sizes were checked when the request was read.
  if (!send.options.latest) return too_large_for(limit);
  return {"too_large",
          "a latest value must fit one packet, of about 1,300 bytes with its topic, "
          "and this has " +
              std::to_string(send.topic.size() + send.data.size()) +
              "; spread it over topics, or send it without \"latest\""};
}

Refusal at_quota() {
  return {"store_full",
          "the store is full, and holds nothing that may give way; use shorter lifetimes, or raise "
          "--state-quota and --memory"};
}

Refusal no_state(const Keeper& keeper) {
  if (!keeper.problem().empty()) return {"no_state", keeper.problem()};
  return {"no_state",
          "this node has no state folder for durable messages and files; start rldpd with "
          "--state FOLDER"};
}

Refusal not_stored(const Keeper& keeper, Time read_at) {
  if (!keeper.has_failed_since(read_at)) {
    return {"expired", "its lifetime ended before it was on disk; give it a longer one"};
  }
  return {"disk_error",
          "the message was not stored, though nodes in range may have it: " + keeper.last_fault()};
}

Refusal explain(measure::StartStatus status) {
  const std::string who =
      status == measure::StartStatus::already_measuring ? "this node" : "a neighbour";
  return {"measuring", who + " is already measuring its links; try again in a minute"};
}

}  // namespace rldp::daemon
