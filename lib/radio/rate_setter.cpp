#include "lib/radio/rate_setter.hpp"

#include <fmt/format.h>

#include "lib/radio/nl80211.hpp"

namespace rldp::radio {

RateSetter::RateSetter(std::string interface, unsigned index, double slowest_mbps)
    : interface_(std::move(interface)), index_(index), slowest_mbps_(slowest_mbps) {
  set(slowest_mbps_);
}

RateSetter::~RateSetter() {
  if (must_change_for(slowest_mbps_)) ask_for(slowest_mbps_);
}

void RateSetter::set(double mbps) {
  const std::error_code error = ask_for(mbps);
  current_mbps_ = mbps;
  if (!error) return;
  if (mbps != slowest_mbps_) ask_for(slowest_mbps_);
  refusal_ = {.severity = Severity::warning,
              .code = "rate_refused",
              .cause = fmt::format("{} refused to broadcast at {:g} Mbit/s ({}), so its rate stays "
                                   "fixed",
                                   interface_, mbps, error.message()),
              .cure = error == std::errc::operation_not_permitted
                          ? "give rldpd CAP_NET_ADMIN, as the service does"
                          : "give `rate` a number, which is set on joining"};
}

std::error_code RateSetter::ask_for(double mbps) noexcept {
  try {
    if (!kernel_) {
      auto opened = Nl80211::open();
      if (!opened) return std::make_error_code(std::errc::no_such_device);
      kernel_ = std::make_unique<Nl80211>(std::move(*opened));
    }
    return kernel_->run(kernel_->command(NL80211_CMD_SET_MCAST_RATE, index_).broadcast_rate(mbps));
  } catch (const std::system_error& failure) {
    return failure.code();
  } catch (const std::exception&) {
    return std::make_error_code(std::errc::not_enough_memory);
  }
}

}  // namespace rldp::radio
