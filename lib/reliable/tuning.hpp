#pragma once

// What `reliable` is tuned by. Nodes need not agree on any of it. "Load" is the number of frames a
// second that a node hears or sends. A packet's "budget" is the time in which it should arrive. A
// "hurried" value is for the urgent budget, and budgets in between get values in between.

#include <cstddef>

#include "lib/base/time.hpp"

namespace rldp::reliable::tuning {

using std::chrono::milliseconds;

/// Packets outlive the catch-up time by this much, which is the time left for fetching them.
inline constexpr Duration fetch_time = milliseconds(10000);
/// The budget of a packet with no shorter lifetime, and of one of high priority.
inline constexpr Duration ordinary_budget = milliseconds(2000);
inline constexpr Duration urgent_budget = milliseconds(100);

// Relaying.

/// A link this good is trusted to carry a packet: its losses cost less to repair than to prevent.
inline constexpr double good_link = 0.55;
inline constexpr double hurried_good_link = 0.85;
/// A neighbour whose link is worse than this share of the best gets only the air that is left over.
inline constexpr double weak_link = 0.45;
/// A relay must be expected to add some nodes, to be named and to send. Those that it would add
/// have mostly heard a relay unknown to it, and the rest can ask. That saves air and costs delay,
/// so the bar rises with the load, but never to a share of the neighbours that could stop the wave.
inline constexpr double least_worth = 0.5;
inline constexpr double worth_per_load = 0.025;
inline constexpr double worth_per_neighbor = 0.15;
/// Among few neighbours, a hurried packet's bar starts lower. It trusts links less, and would else
/// find no relay over lossy ones.
inline constexpr double hurried_least_per_neighbor = 0.05;
/// The share of the rise that applies to a hurried packet, while the air has room.
inline constexpr double hurried_worth = 0.15;
/// The limit in full air for a hurried packet, which will not be mended and so needs its relays.
inline constexpr double unmended_worth_per_neighbor = 0.08;
/// The bar for a node that got the packet by repair and was not named: a factor, and the least.
inline constexpr double restart_factor = 2;
inline constexpr double least_restart = 3;
/// A packet older than this has had its wave, and spreads by NACK alone.
inline constexpr Duration wave_time = milliseconds(2000);
/// Relays named together take turns of this many frame times, so that the later overhear the
/// earlier.
inline constexpr double slot_frames = 2.5;
/// On a busy channel they wait up to this many seconds more for each unit of load, and at most this
/// share of the budget.
inline constexpr double relay_wait_per_load = 0.0002;
inline constexpr double relay_wait_share = 0.02;
/// On a radio, the frame times that a piece gets to move on before the next is sent regardless:
/// with one relay, and with several, before one more for each.
inline constexpr double sole_relay_gap = 6;
inline constexpr double shared_relay_gap = 2;
/// The frame times that the next piece still waits when the relay has been overheard.
inline constexpr double piece_rest = 0.5;

// Resends.

/// A packet is sent again while those who depend on us lack it with more than this chance: a relay
/// that stays silent, or a leaf.
inline constexpr double relay_risk = 0.08;
inline constexpr double leaf_risk = 0.06;
inline constexpr double hurried_risk = 0.015;
inline constexpr double max_sends = 7;
/// From this send on, others are named beside the relays that stayed silent.
inline constexpr double sends_with_substitutes = 3;
/// This share of the risk is enough for a resend that rides in a frame which goes out anyway. It
/// waits this long for one.
inline constexpr double riding_risk_share = 0.25;
inline constexpr Duration ride_patience = milliseconds(300);
/// A relay gets this share of the budget to be overheard, beyond the time that it usually takes.
inline constexpr double acknowledgement_share = 0.005;
/// Leaves do not acknowledge. Their resend waits this share of the budget, for parity to spare it,
/// and may ride after a share of that.
inline constexpr double leaf_wait_share = 0.05;
inline constexpr double hurried_leaf_wait_share = 0.22;
inline constexpr double leaf_ride_share = 0.3;

// Parity.

/// Rows owed for each neighbour that a row is expected to miss, and the most for one row.
inline constexpr double parity_per_miss = 0.4;
inline constexpr double hurried_parity_per_miss = 4;
inline constexpr double max_parity_per_row = 1;
/// A named relay that keeps silent counts this share of those it would have added as missed.
inline constexpr double misses_per_silence = 0.75;
/// The share of parity that is left when the air is full.
inline constexpr double squeezed_parity = 0.15;
/// A packet is mixed in for this long, while this many neighbours are expected to lack it.
inline constexpr Duration parity_window = milliseconds(500);
inline constexpr double least_parity_score = 0.03;
inline constexpr std::size_t max_parity_members = 8;
/// What a parity row counts for, beside a resend.
inline constexpr double parity_as_send = 0.7;

// Adverts.

/// Data frames name a packet of this age, this often, if this many neighbours may lack it and it
/// lives long enough for a NACK.
inline constexpr Duration advert_wait = milliseconds(30);
inline constexpr unsigned max_adverts = 2;
inline constexpr double least_advert_score = 0.2;
inline constexpr Duration nack_time = milliseconds(200);
/// How many hellos a second should tell each node of a fresh packet. Half as many under congestion.
inline constexpr double adverts_wanted = 6;

// Repair. Each wait is in seconds for each unit of load, and at most a share of the budget.

/// How long a missing packet may still be on its way.
inline constexpr double holdoff_per_load = 0.0008;
inline constexpr double holdoff_share = 0.15;
inline constexpr Duration min_holdoff = milliseconds(20);
/// How long a NACK waits for a frame to ride on, before it gets one of its own.
inline constexpr double ride_wait_per_load = 0.0025;
inline constexpr double ride_wait_share = 0.05;
inline constexpr Duration min_ride_wait = milliseconds(5);
/// How long a repair waits for others to be coded with.
inline constexpr double gather_per_load = 0.0008;
inline constexpr double gather_share = 0.02;
/// What a neighbour's host may take to answer.
inline constexpr Duration turnaround = milliseconds(5);
/// Timers stop growing at this load: a link that carries more is a fast one.
inline constexpr double max_load = 250;
/// Pieces are asked for and mended in rounds, since one row can serve each neighbour in a round.
inline constexpr Duration piece_round = milliseconds(300);
inline constexpr int frames_in_piece_round = 60;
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

// Sharing the air.

/// What has waited this long behind more urgent frames takes turns with them.
inline constexpr Duration turn_wait = milliseconds(300);
/// Each frame costs the air about as much as 200 bytes do, so fewer and fuller ones carry more.
/// From this share of air in use to that, the pause after a frame grows to its longest.
inline constexpr double quiet_air = 0.25;
inline constexpr double full_air = 0.45;
inline constexpr double hurried_quiet_air = 0.14;
inline constexpr double hurried_full_air = 0.22;
inline constexpr Duration longest_pause = milliseconds(200);
inline constexpr double pause_share = 0.3;
/// The air is full where a packet waits this long for the link, or often this share of its budget.
inline constexpr Duration congestion_wait = milliseconds(500);
inline constexpr double late_share = 0.25;
/// The load that stands in for the measured one, for a while after any congestion.
inline constexpr double congested_load = 500;
inline constexpr Duration congestion_memory = milliseconds(3000);
/// A cut divides a pace by 1 plus this for each doubling of its rate: the fastest give most.
inline constexpr double cut_per_doubling = 0.04;
/// The share by which a pace grows in a second, soon after a cut.
inline constexpr double careful_growth = 0.2;
/// Packets a second: what a source starts with, what it always keeps, and how many short-lived ones
/// it may send beside its pace.
inline constexpr double first_pace = 160;
inline constexpr double least_pace = 0.5;
inline constexpr double free_trickle = 16;

// Overload: congestion that has gone on for this long, with no calm of this length.

inline constexpr Duration overload_spell = milliseconds(1000);
inline constexpr Duration overload_memory = milliseconds(10000);
inline constexpr double overloaded_load = 800;
inline constexpr double overloaded_worth_per_neighbor = 0.4;
inline constexpr Duration overloaded_relay_wait = milliseconds(400);
/// Each try of a NACK then takes seconds.
inline constexpr Duration overloaded_catch_up_age = milliseconds(8000);

}  // namespace rldp::reliable::tuning
