#include "emulation/media/netns/testbed.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "protocol/link/key.hpp"

namespace rldp::lab {
namespace {

std::ofstream open_pcap(const std::string& path) {
  if (path.empty()) return {};
  std::ofstream file(path, std::ios::binary);
  if (!file) checked(-1, "write " + path);
  return file;
}

/// The key is drawn for one run, and the capture cannot be read without it.
void write_key(const std::string& path, const std::string& key) {
  using std::filesystem::perms;
  std::ofstream file(path);
  if (!(file << key << '\n' << std::flush)) checked(-1, "write " + path);
  std::filesystem::permissions(path, perms::owner_read | perms::owner_write);
}

bool asks_for_delay(const Links& links) {
  return std::any_of(links.begin(), links.end(), [](const std::vector<Hop>& hops) {
    return std::any_of(hops.begin(), hops.end(),
                       [](const Hop& hop) { return hop.link.delay > LinkModel{}.delay; });
  });
}

/// `reliable` weighs each row by its airtime. A radio's driver would tell it the rate, but a veth
/// looks like a fast wire, on which it would spend three times the bytes.
std::vector<std::string> with_link_rate(std::vector<std::string> flags, const Job& job) {
  const double mbps = job.scenario.bits_per_second / 1e6;
  const bool is_given = std::any_of(flags.begin(), flags.end(), [](const std::string& flag) {
    return flag.starts_with("--link-mbps");
  });
  if (job.algorithm == "reliable" && mbps > 0 && !is_given)
    flags.push_back(fmt::format("--link-mbps={}", std::clamp(mbps, 0.01, 10'000.0)));
  return flags;
}

}  // namespace

Testbed::Testbed(const Job& job, const Trial& trial, const MediumOptions& options,
                 const std::vector<std::string>& daemon_flags)
    : job_(job),
      trial_(trial),
      pcap_file_(open_pcap(options.pcap)),
      namespaces_(trial.network().size()),
      filter_(namespaces_, options.loss_by),
      rate_limited_(limit_rate(namespaces_, job.scenario.bits_per_second)),
      crew_(trial, std::string(lab_topic)) {
  filter_.apply(trial.network().links_at(Time{}));
  if (pcap_file_.is_open()) capture_.emplace(std::move(pcap_file_), Namespaces::bridge_socket());
  const std::string key = Key::generate().to_base64();
  if (capture_ && std::filesystem::is_regular_file(options.pcap))
    write_key(options.pcap + ".key", key);
  const std::vector<std::string> flags = with_link_rate(daemon_flags, job);
  for (NodeIndex node = 0; node < namespaces_.size(); ++node) {
    crew_.add(node, {.socket = socket_of(node),
                     .interface = interface_name,
                     .mode = job.algorithm,
                     .key = key,
                     .network = namespaces_.of(node),
                     .state = fmt::format("{}/{}.state", private_folder, node),
                     .flags = flags});
  }
  crew_.start();
}

std::string Testbed::socket_of(NodeIndex node) {
  return fmt::format("{}/{}.sock", private_folder, node);
}

void Testbed::tick(Time now) {
  if (capture_) capture_->write_waiting_frames();
  if (update_.valid()) {
    if (update_.wait_for(Duration{}) != std::future_status::ready) return;
    update_.get();
    applied_ = applying_;
    worst_lag_ = std::max(worst_lag_, now - applied_);
  }
  if (wanted_ == applied_) return;
  applying_ = wanted_;
  update_ = std::async(std::launch::async,
                       [this, at = wanted_] { filter_.apply(trial_.network().links_at(at)); });
}

std::vector<std::string> Testbed::warnings() {
  std::vector<std::string> warnings = crew_.load_warnings();
  if (worst_lag_ > std::chrono::seconds(1)) {
    warnings.emplace_back("The machine was too loaded: links changed over a second late.");
  }
  if (loss_by() != "netem" && asks_for_delay(trial_.network().links_at(Time{}))) {
    warnings.emplace_back("Links were not delayed, as that takes netem.");
  }
  const Scenario& scenario = job_.scenario;
  const double mean_bits = 8 * ratio(sum_of(crew_.read_stats()).bytes_sent, namespaces_.size());
  const bool rate_matters =
      scenario.bits_per_second != usual_rate(RadioKind::paper) ||
      mean_bits > scenario.bits_per_second * to_seconds(scenario.duration) / 4;
  if (!rate_limited_ && rate_matters) {
    warnings.emplace_back("The nodes' sending rate was not limited, as this kernel lacks sch_tbf.");
  }
  if (capture_ && capture_->lost_frames()) warnings.emplace_back("The pcap lacks some frames.");
  return warnings;
}

}  // namespace rldp::lab
