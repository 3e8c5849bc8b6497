#include "protocol/neighbors/link_lists.hpp"

#include <algorithm>
#include <cmath>

namespace rldp {
namespace {

/// A list this short costs about as much air as the frame around it, and is always sent whole.
constexpr std::size_t short_list_links = 16;
constexpr std::size_t min_repeats = 2;
constexpr std::size_t max_repeats = 8;
/// A change is repeated until fewer neighbours than this are expected to have missed it, since each
/// that has will ask for the whole list.
constexpr double bearable_misses = 0.05;
/// One step of a quality on the wire.
constexpr float least_drift = 0.067F;
constexpr std::size_t max_drifted_links = 8;

bool is_same_shape(const wire::HelloLink& a, const wire::HelloLink& b) {
  return a.node == b.node && (a.quality_in > 0) == (b.quality_in > 0) &&
         (a.quality_out > 0) == (b.quality_out > 0);
}

bool is_before(const wire::HelloLink& a, const wire::HelloLink& b) {
  return a.node < b.node;
}

std::size_t repeats_for(std::span<const wire::HelloLink> links) {
  std::size_t repeats = min_repeats;
  for (; repeats < max_repeats; ++repeats) {
    double misses = 0;
    for (const wire::HelloLink& link : links) {
      if (link.quality_out > 0) misses += std::pow(1.0 - link.quality_out, repeats);
    }
    if (misses < bearable_misses) break;
  }
  return repeats;
}

}  // namespace

bool AnnouncedLinks::write(wire::Hello& hello, std::span<const wire::HelloLink> links,
                           bool must_be_whole) {
  const bool changed = note_changes(links);
  hello.version = static_cast<wire::ListVersion>(version_);
  hello.links.assign(links.begin(), links.end());
  if (!must_be_whole && links.size() > short_list_links) {
    const auto base = sent_versions_[std::min(repeats_for(links), sent_versions_.size()) - 1];
    if (auto shorter = difference(links, base); shorter.size() < links.size()) {
      hello.links = std::move(shorter);
      hello.base = static_cast<wire::ListVersion>(base);
    }
  }
  ++hellos_;
  for (const wire::HelloLink& link : hello.links) {
    Entry& entry = entries_.at(link.node);
    entry.link = link;
    entry.sent_in = hellos_;
  }
  sent_versions_.push_front(version_);
  if (sent_versions_.size() > max_repeats) sent_versions_.pop_back();
  std::erase_if(entries_, [&](const auto& entry) {
    return entry.second.link.quality_in == 0 && entry.second.version <= sent_versions_.back();
  });
  return changed;
}

bool AnnouncedLinks::note_changes(std::span<const wire::HelloLink> links) {
  for (const wire::HelloLink& link : links) entries_.try_emplace(link.node, Entry{{link.node}});
  bool changed = false;
  for (auto& [id, entry] : entries_) {
    const wire::HelloLink* found = find_link(links, id);
    const wire::HelloLink link = found != nullptr ? *found : wire::HelloLink{id};
    if (is_same_shape(link, entry.link)) continue;
    entry.link = link;
    entry.version = version_ + 1;
    changed = true;
  }
  if (changed) ++version_;
  return changed;
}

/// The changes, the qualities that have drifted most, and the link that has waited longest, in case
/// its last quality was lost.
std::vector<wire::HelloLink> AnnouncedLinks::difference(std::span<const wire::HelloLink> links,
                                                        std::uint64_t base) const {
  std::vector<wire::HelloLink> chosen;
  std::vector<std::pair<float, wire::HelloLink>> drifted;
  const wire::HelloLink* stalest = nullptr;
  std::uint64_t stalest_sent_in = UINT64_MAX;
  for (const auto& [id, entry] : entries_) {
    const wire::HelloLink* link = find_link(links, id);
    if (entry.version > base) {
      chosen.push_back(link != nullptr ? *link : entry.link);
    } else if (link != nullptr) {
      const float drift = std::max(std::abs(link->quality_in - entry.link.quality_in),
                                   std::abs(link->quality_out - entry.link.quality_out));
      if (drift > least_drift) {
        drifted.emplace_back(drift, *link);
      } else if (entry.sent_in < stalest_sent_in) {
        stalest = link;
        stalest_sent_in = entry.sent_in;
      }
    }
  }
  std::stable_sort(drifted.begin(), drifted.end(),
                   [](const auto& a, const auto& b) { return a.first > b.first; });
  drifted.resize(std::min(drifted.size(), max_drifted_links));
  for (const auto& [drift, link] : drifted) chosen.push_back(link);
  if (stalest != nullptr) chosen.push_back(*stalest);
  return chosen;
}

const wire::HelloLink* find_link(std::span<const wire::HelloLink> links, ShortId node) {
  const auto found = std::lower_bound(links.begin(), links.end(), wire::HelloLink{node}, is_before);
  return found != links.end() && found->node == node ? &*found : nullptr;
}

bool replace_links(std::vector<wire::HelloLink>& links, std::vector<wire::HelloLink> whole) {
  if (!std::is_sorted(whole.begin(), whole.end(), is_before)) {
    std::stable_sort(whole.begin(), whole.end(), is_before);
  }
  const bool same =
      std::equal(links.begin(), links.end(), whole.begin(), whole.end(), is_same_shape);
  links = std::move(whole);
  return !same;
}

bool apply_difference(std::vector<wire::HelloLink>& links,
                      std::span<const wire::HelloLink> difference) {
  bool reshaped = false;
  for (const wire::HelloLink& link : difference) {
    const auto place = std::lower_bound(links.begin(), links.end(), link, is_before);
    const bool is_known = place != links.end() && place->node == link.node;
    if (is_known && link.quality_in > 0) {
      reshaped = reshaped || !is_same_shape(*place, link);
      *place = link;
    } else if (is_known) {
      links.erase(place);
      reshaped = true;
    } else if (link.quality_in > 0 && links.size() < wire::max_hello_links) {
      links.insert(place, link);
      reshaped = true;
    }
  }
  return reshaped;
}

}  // namespace rldp
