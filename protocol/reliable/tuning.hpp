#pragma once

// The constants of the rule in docs/protocol.md. Nodes need not agree on any of them.

#include "protocol/base/time.hpp"

namespace rldp::reliable::tuning {

using std::chrono::milliseconds;

// The belief.

/// No link is believed to carry more of the frames than this.
inline constexpr float best_link = 0.97F;
/// Losses come in bursts, so a sender's repetition counts for this share of its first try.
inline constexpr float repeat_share = 0.7F;
/// The chance that a named relay which has the packet sends it.
inline constexpr float relay_will = 0.9F;
/// How much each neighbour of a node that we cannot hear adds to the odds that it has the packet.
inline constexpr float unheard_helper = 0.1F;
/// The chance that a node lacks a packet if it is new in the view, or if we got the packet by
/// repair.
inline constexpr float newcomer_lack = 0.1F;
inline constexpr float late_lack = 0.3F;
/// Being asked for a packet and giving it takes this many turnarounds, with the usual losses.
inline constexpr double ask_turnarounds = 3;
/// On a long link, the way there, an answer and a repair take this many round trips.
inline constexpr double ask_round_trips = 1.5;

// The gain.

/// What a node two hops away counts for, beside a neighbour.
inline constexpr float behind_weight = 0.6F;
/// How much each other holder in a neighbour's range takes from what that neighbour counts for.
inline constexpr float helper_weight = 0.25F;
/// A neighbour's best link counts as no worse than this, which bounds what a poor one may cost.
inline constexpr float least_way = 0.3F;
/// Neighbours on links below this share of our best get the air that is left over.
inline constexpr double weak_link = 0.45;

// The gain that is needed, in nodes.

/// At first, of a node that was not named and of one that was; and once it has fallen.
inline constexpr double first_gain = 1.5;
inline constexpr double named_gain = 0.45;
inline constexpr double last_gain = 0.02;
/// A neighbour is named as a relay if it would add this many.
inline constexpr double naming_share = 0.4;
/// The time in which a packet should cross one hop, and the same at high priority.
inline constexpr Duration budget = milliseconds(600);
inline constexpr Duration urgent_budget = milliseconds(200);
/// The share of that time in which the needed gain falls.
inline constexpr double fall_share = 0.5;
/// What is left of that when no answer could come in time.
inline constexpr double hurried_fall = 0.125;

// The price.

/// The share of the time that is heard to be busy when hidden nodes begin to collide often.
inline constexpr double full_air = 0.3;
/// Fullness goes no higher, or nothing would be relayed in the air that needs it most.
inline constexpr double most_full = 6;
/// In nodes, for each neighbour that a frame keeps from sending in full air.
inline constexpr double price_per_neighbor = 0.18;
/// The share of the price that a named relay pays for its first frame.
inline constexpr double named_price = 0.25;
/// A row in a frame that goes anyway pays for its bytes this many times, as long frames collide
/// more.
inline constexpr double ride_price = 2;
/// How much dearer the air is, and how much longer the budget, while sources are held back.
inline constexpr double pressure_weight = 3;
inline constexpr double pressure_stretch = 0.8;
inline constexpr Duration pressure_memory = milliseconds(2000);

// The waits, in frame times.

/// Between the turns of two relays.
inline constexpr double slot_frames = 1.5;
/// Before a request, for the packet to come by itself.
inline constexpr double ask_wait_frames = 3;
/// For each neighbour, the longest that a row waits for others to share its frame; and never more
/// than this share of its budget.
inline constexpr double gather_frames = 10;
inline constexpr double gather_share = 0.45;

// The sources' limits.

/// The backlog that a relay aims at, as a share of the budget.
inline constexpr double backlog_share = 0.25;
/// The time in which a longer one should drain.
inline constexpr Duration drain_time = milliseconds(500);
/// A limit that no node renews grows by a factor of e in about this time, and ever faster.
inline constexpr Duration limit_growth_time = milliseconds(1000);

// The ways to an audience.

/// A neighbour counts as lost once loss would explain its silence less often than this.
inline constexpr double lost_link = 0.02;
/// In frames: how much better another parent must be, and what it counts that one forwards anyway.
inline constexpr double parent_loyalty = 0.5;
inline constexpr double shared_way = 0.7;
/// A new topic or group goes to every node for this long, while its listeners join.
inline constexpr Duration joining_time = milliseconds(300);
/// Only packets show that a way still holds. For this long after a neighbour came or went along it,
/// it is trusted for only this long after the last one.
inline constexpr Duration motion_memory = milliseconds(15000);
inline constexpr Duration trust_in_motion = milliseconds(120);
/// An audience of more nodes is cheaper to serve by flooding.
inline constexpr unsigned largest_pruned_audience = 12;
/// A child that passes nothing on is asked to answer once in this share of the budget.
inline constexpr double check_share = 0.3;
/// Receipts for a message to all leave the source's neighbours after about this long, and nodes
/// that are farther away earlier, so that each sends one bundle.
inline constexpr Duration receipt_gathering = milliseconds(700);

// Catching up.

/// Packets are kept this much longer than the catch-up time, so that the last can still be fetched.
inline constexpr Duration fetch_time = milliseconds(10000);
/// An older packet has passed by, and goes only to those who ask, in the air that is left over.
inline constexpr Duration fresh_time = milliseconds(4000);
/// How often each neighbour should hear of a stream's newest packet.
inline constexpr double adverts_wanted = 6;

}  // namespace rldp::reliable::tuning
