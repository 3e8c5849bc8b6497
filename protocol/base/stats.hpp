#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace rldp {

/// Counters since the engine started. Bytes are whole frames as the engine gives and takes them.
struct Stats {
  std::uint64_t messages_sent = 0;
  std::uint64_t messages_delivered = 0;
  std::uint64_t messages_given_up = 0;
  std::uint64_t messages_expired = 0;
  std::uint64_t values_fetched = 0;
  std::uint64_t kept_fetched = 0;
  std::uint64_t kept_given_up = 0;

  std::uint64_t frames_sent = 0;
  std::uint64_t bytes_sent = 0;
  std::uint64_t hellos_sent = 0;
  std::uint64_t hello_bytes_sent = 0;
  std::uint64_t originals_sent = 0;
  std::uint64_t relays_sent = 0;
  std::uint64_t repairs_sent = 0;
  std::uint64_t parities_sent = 0;
  std::uint64_t requests_sent = 0;
  std::uint64_t value_notes_sent = 0;
  std::uint64_t relays_spared = 0;
  std::uint64_t rows_expired = 0;

  std::uint64_t frames_received = 0;
  std::uint64_t bytes_received = 0;
  std::uint64_t rows_innovative = 0;
  std::uint64_t rows_redundant = 0;

  std::uint64_t dropped_damaged = 0;
  std::uint64_t dropped_other_key = 0;
  std::uint64_t dropped_other_version = 0;
  std::uint64_t dropped_other_mode = 0;
  std::uint64_t dropped_replayed = 0;
  std::uint64_t dropped_unproven = 0;
  std::uint64_t dropped_looped = 0;
  std::uint64_t dropped_malformed = 0;
  std::uint64_t dropped_failed_check = 0;
  std::uint64_t dropped_over_limit = 0;
};

struct Counter {
  std::string_view name;
  std::uint64_t Stats::*value;
  std::string_view meaning;
};

/// Every counter, for reports to walk.
inline constexpr auto counters = std::to_array<Counter>({
    {"messages_sent", &Stats::messages_sent, "Messages taken from this node's applications"},
    {"messages_delivered", &Stats::messages_delivered, "Messages delivered from other nodes"},
    {"messages_given_up", &Stats::messages_given_up, "Messages reported in gaps"},
    {"messages_expired", &Stats::messages_expired, "Messages that arrived after their lifetime"},
    {"values_fetched", &Stats::values_fetched, "Latest values taken from a neighbour's store"},
    {"kept_fetched", &Stats::kept_fetched, "Kept messages taken from a neighbour's store"},
    {"kept_given_up", &Stats::kept_given_up, "Kept messages that a full store pushed out"},
    {"frames_sent", &Stats::frames_sent, "Frames sent, periodic hellos apart"},
    {"bytes_sent", &Stats::bytes_sent, "Bytes sent, periodic hellos apart"},
    {"hellos_sent", &Stats::hellos_sent, "Frames of periodic hellos and rate probes sent"},
    {"hello_bytes_sent", &Stats::hello_bytes_sent, "Bytes of periodic hellos and rate probes sent"},
    {"originals_sent", &Stats::originals_sent, "Rows sent for this node's own messages"},
    {"relays_sent", &Stats::relays_sent, "Rows sent as a relay"},
    {"repairs_sent", &Stats::repairs_sent, "Rows sent only to mend losses"},
    {"parities_sent", &Stats::parities_sent, "Coded rows sent ahead of any request"},
    {"requests_sent", &Stats::requests_sent, "Frames sent with only NACKs or adverts"},
    {"value_notes_sent", &Stats::value_notes_sent, "Frames sent to agree on latest values"},
    {"relays_spared", &Stats::relays_spared, "Relay duties that overhearing made needless"},
    {"rows_expired", &Stats::rows_expired, "Rows not sent, as they had expired or been replaced"},
    {"frames_received", &Stats::frames_received, "Frames accepted, hellos included"},
    {"bytes_received", &Stats::bytes_received, "Bytes accepted, hellos included"},
    {"rows_innovative", &Stats::rows_innovative, "Rows received that told something new"},
    {"rows_redundant", &Stats::rows_redundant, "Rows received that told nothing new"},
    {"dropped_damaged", &Stats::dropped_damaged, "Frames cut short or with a broken seal"},
    {"dropped_other_key", &Stats::dropped_other_key, "Hellos sealed under another key"},
    {"dropped_other_version", &Stats::dropped_other_version, "Frames of another wire version"},
    {"dropped_other_mode", &Stats::dropped_other_mode, "Hellos and rows of another mode"},
    {"dropped_replayed", &Stats::dropped_replayed, "Frames heard before"},
    {"dropped_unproven", &Stats::dropped_unproven, "Frames from a sender not yet proven live"},
    {"dropped_looped", &Stats::dropped_looped, "This node's own frames, heard back"},
    {"dropped_malformed", &Stats::dropped_malformed, "Well-sealed frames that made no sense"},
    {"dropped_failed_check", &Stats::dropped_failed_check, "Packets that failed their check"},
    {"dropped_over_limit", &Stats::dropped_over_limit, "Entries that a full table turned away"},
});

}  // namespace rldp
