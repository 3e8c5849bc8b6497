#include <cstdint>
#include <initializer_list>
#include <string_view>
#include <utility>
#include <variant>

#include "handles.hpp"

namespace {

using rldp::client::Gap;
using rldp::client::Message;
using rldp::client::OtherEvent;
using rldp::client::Progress;
using rldp::client::Receipt;
using rldp::client::Reply;

template <typename Kind>
const Kind* as(const rldp_event* event) {
  return event ? std::get_if<Kind>(&event->event) : nullptr;
}

template <typename Value>
Value pick(const char* field, Value absent,
           std::initializer_list<std::pair<std::string_view, Value>> fields) {
  for (const auto& [name, value] : fields) {
    if (field && name == field) return value;
  }
  return absent;
}

const char* cause_of(const Gap& gap, const rldp_event& event) {
  if (event.place) return "quota";
  return gap.cause == Gap::Cause::network ? "network" : "slow_subscriber";
}

std::string_view bytes_of(const rldp_event* event) {
  if (const auto* message = as<Message>(event)) return message->data;
  if (const auto* reply = as<Reply>(event)) return reply->json;
  if (const auto* other = as<OtherEvent>(event)) return other->json;
  return "";
}

}  // namespace

int rldp_event_kind(const rldp_event* event) {
  if (as<Message>(event)) return RLDP_EVENT_MESSAGE;
  if (as<Gap>(event)) return RLDP_EVENT_GAP;
  if (as<Progress>(event)) return RLDP_EVENT_PROGRESS;
  if (as<Reply>(event)) return RLDP_EVENT_REPLY;
  return as<Receipt>(event) ? RLDP_EVENT_RECEIPT : RLDP_EVENT_OTHER;
}

const char* rldp_event_text(const rldp_event* event, const char* field) {
  if (const auto* message = as<Message>(event)) {
    return pick(field, "",
                {{"topic", message->topic.c_str()},
                 {"source", message->source.c_str()},
                 {"node", message->node.c_str()}});
  }
  if (const auto* gap = as<Gap>(event)) {
    return pick(field, "",
                {{"cause", cause_of(*gap, *event)},
                 {"source", gap->source.c_str()},
                 {"node", gap->node.c_str()}});
  }
  if (const auto* reply = as<Reply>(event)) {
    return pick(field, "", {{"error", reply->error.c_str()}, {"message", reply->message.c_str()}});
  }
  if (const auto* receipt = as<Receipt>(event)) {
    return pick(field, "", {{"source", receipt->source.c_str()}, {"node", receipt->node.c_str()}});
  }
  const auto* other = as<OtherEvent>(event);
  return other ? pick(field, "", {{"event", other->kind.c_str()}}) : "";
}

uint64_t rldp_event_number(const rldp_event* event, const char* field) {
  if (!event) return 0;
  constexpr std::uint64_t none = 0;
  const auto [cursor, resume_after] = event->place.value_or(rldp::client::StorePlace{});
  if (const auto* message = as<Message>(event)) {
    const auto age = event->age.value_or(std::chrono::milliseconds{});
    return pick(field, none,
                {{"seq", message->seq},
                 {"age_ms", static_cast<std::uint64_t>(age.count())},
                 {"cursor", cursor},
                 {"resume_after", resume_after}});
  }
  if (const auto* gap = as<Gap>(event)) {
    return pick(
        field, none,
        {{"first", gap->first}, {"last", gap->last}, {"count", gap->count}, {"cursor", cursor}});
  }
  if (const auto* progress = as<Progress>(event)) {
    return pick(field, none,
                {{"seq", progress->seq}, {"sent", progress->sent}, {"total", progress->total}});
  }
  if (const auto* reply = as<Reply>(event)) {
    return pick(field, none,
                {{"seq", reply->seq}, {"ticket", static_cast<std::uint64_t>(reply->ticket)}});
  }
  const auto* receipt = as<Receipt>(event);
  return receipt ? pick(field, none, {{"seq", receipt->seq}, {"subscribers", receipt->subscribers}})
                 : 0;
}

const void* rldp_event_data(const rldp_event* event) {
  return bytes_of(event).data();
}

size_t rldp_event_size(const rldp_event* event) {
  return bytes_of(event).size();
}
