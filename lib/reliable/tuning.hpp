#pragma once
#include <cstddef>
#include <cstdlib>
#include "lib/base/time.hpp"
namespace rldp::reliable::tuning {
using std::chrono::milliseconds;
inline double knob(const char* name, double usual) {
  const char* v = std::getenv(name);
  return v ? std::atof(v) : usual;
}
inline constexpr Duration fetch_time = milliseconds(10000);
inline constexpr Duration fresh_time = milliseconds(4000);
inline constexpr double adverts_wanted = 6;
inline constexpr double weak_link = 0.45;
inline const double full_air = knob("full_air", 0.3);
inline const double pressure_weight = knob("pressure_weight", 3);
inline const double named_price = knob("named_price", 0.25);
inline const double most_full = knob("most_full", 6);
inline const double backlog_share = knob("backlog_share", 0.25);
inline const double pressure_s = knob("pressure_s", 2);
inline const double gather_frames = knob("gather_frames", 10);
inline const double ag = knob("ag", 2);
inline const double first_gain = knob("first_gain", 1.5);
inline const double last_gain = knob("last_gain", 0.02);
inline const double fall_share = knob("fall_share", 0.5);
inline const double named_gain = knob("named_gain", 0.45);
inline const double price_per_neighbor = knob("price_per_neighbor", 0.18);
inline const double gather_share = knob("gather_share", 0.4);
inline const double relay_will = knob("relay_will", 0.9);
inline const double best_link = knob("best_link", 0.97);
inline const double repeat_share = knob("repeat_share", 0.7);
inline const double behind_weight = knob("behind_weight", 0.6);
inline const double helper_weight = knob("helper_weight", 0.25);
inline const double unheard_helper = knob("unheard_helper", 0.1);
inline const double least_way = knob("least_way", 0.3);
inline const double newcomer_lack = knob("newcomer_lack", 0.1);
inline const double late_lack = knob("late_lack", 0.3);
inline const double slot_frames = knob("slot_frames", 1.5);
inline const double ask_turnarounds = knob("ask_turnarounds", 3);
inline const double ride_price = knob("ride_price", 2);
inline const double budget_s = knob("budget_s", 0.6);
inline const double urgent_budget_s = knob("urgent_budget_s", 0.2);
inline const double naming_share = knob("naming_share", 0.4);
inline const double ask_wait_frames = knob("ask_wait_frames", 3);
inline const double drain_s = knob("drain_s", 0.5);
inline const double limit_growth = knob("limit_growth", 1);
}  // namespace rldp::reliable::tuning
