#pragma once

// What `reliable` is tuned by. Nodes need not agree on any of it. "Load" is the number of frames a
// second that a node hears or sends. A packet's "budget" is the time in which it should arrive.

#include <cstddef>
#include <cstdlib>

#include "lib/base/time.hpp"

#define KNOB(name, value) \
  inline const double name = std::getenv(#name) ? std::atof(std::getenv(#name)) : value

namespace rldp::reliable::tuning {

using std::chrono::milliseconds;

/// Packets outlive the catch-up time by this much, which is the time left for fetching them.
inline constexpr Duration fetch_time = milliseconds(10000);
/// The budget of a packet with no shorter lifetime, and of one of high priority.
inline constexpr Duration ordinary_budget = milliseconds(2000);
inline constexpr Duration urgent_budget = milliseconds(100);

// Relaying.

/// A link this good is trusted to carry a packet: its losses cost less to repair than to prevent.
KNOB(good_link, 0.55);
/// A neighbour behind a worse link gets only the air that is left over.
KNOB(weak_link, 0.45);
/// A relay must be expected to add some nodes, to be named and to send. Those that it would add
/// have mostly heard a relay unknown to it, and the rest can ask. That saves air and costs delay,
/// so the bar rises with the load, but never to a share of the neighbours that could stop the wave.
KNOB(least_worth, 0.5);
KNOB(worth_per_load, 0.025);
KNOB(worth_per_neighbor, 0.15);
/// The share of that rise that applies to a packet which is short of time.
KNOB(hurried_worth, 0.3);
/// The bar for a node that got the packet by repair, and was not named.
KNOB(restart_factor, 2);
KNOB(least_restart, 3);
KNOB(rider_worth, 1);
/// A packet older than this has had its wave, and spreads by NACK alone.
inline constexpr Duration wave_time = milliseconds(2000);
/// Relays named together take turns of this many frame times, so that the later overhear the
/// earlier.
KNOB(slot_frames, 2);
/// On a busy channel they wait up to this many seconds more for each unit of load.
KNOB(relay_wait_per_load, 0.0002);
KNOB(relay_wait_share, 0.02);

// Mending ahead of any NACK.

/// A packet is sent again while those who depend on us lack it with more than this chance.
KNOB(worth_resending, 0.06);
KNOB(hurried_worth_resending, 0.015);
KNOB(max_sends, 7);
/// Leaves cannot acknowledge. Their resend waits this share of the budget, for parity to spare it.
KNOB(leaf_wait_share, 0.05);
KNOB(hurried_leaf_wait_share, 0.22);
/// Parity rows owed for each neighbour that a row is expected to miss, at the ordinary budget.
KNOB(parity_per_miss, 0.4);
KNOB(hurried_parity_per_miss, 4);
KNOB(max_parity_per_row, 1);
/// The same for a relay that keeps silent.
KNOB(parity_per_silence, 0.3);
KNOB(parity_window_s, 0.5);
KNOB(max_parity_members, 8);
KNOB(least_parity_score, 0.03);
/// What a parity row counts for, beside a resend.
KNOB(parity_as_send, 0.7);

KNOB(advert_wait_s, 0.03);
KNOB(least_advert_score, 0.2);
KNOB(max_adverts, 2);
inline constexpr Duration nack_time = milliseconds(200);

// Repair. Each wait is in seconds for each unit of load, and at most a share of the budget.

/// How long a missing packet may still be on its way.
KNOB(holdoff_per_load, 0.0008);
KNOB(holdoff_share, 0.15);
inline constexpr Duration min_holdoff = milliseconds(20);
/// How long a NACK waits for a frame to ride on, before it gets one of its own.
KNOB(ride_wait_per_load, 0.0025);
KNOB(ride_wait_share, 0.05);
KNOB(min_ride_wait_s, 0.005);
/// How long a repair waits for others to be coded with.
KNOB(gather_per_load, 0.0008);
KNOB(gather_share, 0.02);
/// Timers stop growing at this load: a link that carries more is a fast one.
inline constexpr double max_load = 250;
/// The load that stands in for the measured one, for a while after any congestion.
KNOB(congested_load, 500);
inline constexpr Duration congestion_memory = milliseconds(3000);
/// Pieces are asked for and mended in rounds, since one row can serve each neighbour in a round.
inline constexpr Duration piece_round = milliseconds(300);
/// After this many tries in vain, a NACK goes to other neighbours too.
inline constexpr std::size_t addressed_tries = 3;
/// Answers to a NACK put to all are spread, so that one can spare the others theirs.
inline constexpr Duration answer_spread = milliseconds(100);
/// A NACK for this many packets fills frames by itself, so it is answered and renewed this soon.
inline constexpr std::size_t bulk_packets = 64;
inline constexpr Duration bulk_round = milliseconds(50);
/// Asking slows down after this many tries in vain.
inline constexpr std::size_t patient_tries = 12;
/// A repair rides on a relayed packet if its asker lacks that packet with less than this chance.
inline constexpr double ride_risk = 0.3;
inline constexpr std::size_t max_riders = 2;
/// Whoever asks for a packet older than this is catching up, from the air that is left over.
inline constexpr Duration catch_up_age = milliseconds(4000);

KNOB(turnaround_s, 0.005);
KNOB(congested_holdoff, 1);
KNOB(hurried_quiet_air, 0.14);
KNOB(hurried_full_air, 0.22);
KNOB(ack_share, 0.005);
KNOB(resend_jitter, 0.25);
KNOB(shed_risk, 1);
KNOB(late_share, 0.25);
KNOB(relay_risk, 0.015);
KNOB(hurried_good_link, 0.85);
KNOB(sole_gap, 6);
KNOB(multi_gap, 2);
KNOB(gap_per_relay, 1);
KNOB(piece_rest, 0.5);
KNOB(free_trickle, 16);
KNOB(congested_worth, 0.08);
KNOB(ride_share, 0.3);

// Adverts.

/// How many adverts of a fresh packet each node should hear in a second. Half as many under
/// congestion.
inline constexpr double adverts_wanted = 6;

// Sharing the air.

/// What has waited this long behind more urgent frames takes turns with them.
inline constexpr Duration turn_wait = milliseconds(300);
/// Each frame costs the air about as much as 200 bytes do, so fewer and fuller ones carry more.
/// From this share of air in use to that, the pause after a frame grows to its longest.
KNOB(quiet_air, 0.25);
KNOB(full_air, 0.6);
KNOB(longest_pause_s, 0.2);
KNOB(pause_share, 0.3);
/// A frame that waits this long for the link means that the air is full.
KNOB(congestion_wait_s, 0.5);
/// A cut divides a pace by 1 plus this for each doubling of its rate: the fastest give most.
KNOB(cut_per_doubling, 0.04);
/// The share by which a pace grows in a second, soon after a cut.
KNOB(careful_growth, 0.2);
/// Packets a second: what a source starts with, and what it always keeps.
KNOB(first_pace, 160);
inline constexpr double least_pace = 0.5;

}  // namespace rldp::reliable::tuning
