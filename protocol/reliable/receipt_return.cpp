#include "protocol/reliable/receipt_return.hpp"

#include <algorithm>

#include "protocol/reliable/tuning.hpp"

namespace rldp::reliable {
namespace {

constexpr std::size_t max_held_receipts = 16384;
constexpr std::size_t max_queues = 256;
constexpr std::size_t max_taken = 1024;
constexpr std::size_t max_bundle_bytes = 1200;
/// After this long without a parent that takes them, receipts go to every node.
constexpr Duration stranding_time = std::chrono::seconds(2);
constexpr Duration wait_for_way = std::chrono::milliseconds(100);
/// A sender that has not heard our answer has tried again by then.
constexpr Duration taken_memory = std::chrono::milliseconds(400);
/// The distance from the source, in frames, at which the gathering time is halved.
constexpr double halving_cost = 10;
constexpr wire::TrafficClass receipt_class = wire::traffic_class(Priority::normal, Lane::messages);

}  // namespace

bool ReceiptReturn::is_full() const {
  return count_ >= context_.memory.scaled(max_held_receipts) || queues_.size() >= max_queues;
}

void ReceiptReturn::add(NodeId source, std::vector<Receipt> receipts, Time due, Time now) {
  const auto [entry, is_new] = queues_.try_emplace(source);
  Queue& queue = entry->second;
  if (is_new) queue = {.due = due, .moved_at = std::max(due, now)};
  count_ += receipts.size();
  for (Receipt& receipt : receipts) queue.receipts.push_back(std::move(receipt));
}

void ReceiptReturn::add_own(const Message& message, Receipt receipt, Time now) {
  if (is_full()) {
    ++context_.stats.dropped_over_limit;
    return;
  }
  const ShortId source = short_id(message.node);
  Time due = now;
  if (message.options.audience.is_everyone()) {
    due = std::max(now, message.born + times(tuning::receipt_gathering,
                                             halving_cost / (halving_cost + ways_.cost(source)))) +
          context_.random.up_to(price_.request_time() * 4);
  }
  add(message.node, {std::move(receipt)}, due, now);
  queues_.at(message.node).is_for_kept |= message.options.is_kept;
  if (context_.neighborhood.has_older_node(now) && !ways_.parent(source)) {
    strand(message.node, queues_.at(message.node));
    queues_.erase(message.node);
  }
}

void ReceiptReturn::take(const wire::ReceiptBundle& bundle, ShortId from, Time now) {
  const bool is_home = short_id(bundle.source) == context_.self;
  const auto known = taken_.find({from, bundle.token});
  const bool is_repeated = known != taken_.end() && now - known->second < taken_memory;
  if (owed_.size() == wire::max_answered || (!is_home && !is_repeated && is_full())) return;
  owed_.push_back({from, bundle.token});
  owed_at_ = std::min(owed_at_, now + price_.request_time());
  if (is_home) {
    for (const Receipt& receipt : bundle.receipts) context_.inbox.take_receipt(receipt);
  } else if (!is_repeated && !bundle.receipts.empty()) {
    if (taken_.size() < max_taken) taken_[{from, bundle.token}] = now;
    add(bundle.source, bundle.receipts, now, now);
  }
}

void ReceiptReturn::hear(const wire::Body& body, ShortId from, Time now) {
  for (const wire::ReceiptBundle& bundle : body.bundles) {
    if (bundle.addressee == context_.self) take(bundle, from, now);
  }
  for (const wire::BundleTaken& taken : body.bundles_taken) {
    const auto entry = std::ranges::find_if(queues_, [&](const auto& each) {
      return each.second.offered > 0 && each.second.token == taken.token;
    });
    if (taken.sender != context_.self || entry == queues_.end()) continue;
    Queue& queue = entry->second;
    count_ -= queue.offered;
    queue.receipts.erase(queue.receipts.begin(),
                         queue.receipts.begin() + static_cast<std::ptrdiff_t>(queue.offered));
    queue = {std::move(queue.receipts), now, now};
    if (queue.receipts.empty()) queues_.erase(entry);
  }
}

void ReceiptReturn::expire(Time now) {
  std::erase_if(taken_, [&](const auto& entry) { return now - entry.second > taken_memory; });
}

void ReceiptReturn::strand(NodeId source, Queue& queue) {
  std::size_t bytes = max_bundle_bytes;
  for (Receipt& receipt : queue.receipts) {
    if (bytes >= max_bundle_bytes) {
      stranded_.push_back({.source = source, .is_for_kept = queue.is_for_kept});
      bytes = 0;
    }
    bytes += wire::size_bound(receipt);
    stranded_.back().receipts.push_back(std::move(receipt));
  }
  queue.receipts.clear();
}

std::optional<StrandedReceipts> ReceiptReturn::poll_stranded() {
  if (stranded_.empty()) return std::nullopt;
  StrandedReceipts bundle = std::move(stranded_.front());
  stranded_.pop_front();
  count_ -= bundle.receipts.size();
  return bundle;
}

Time ReceiptReturn::deadline() const {
  Time first = owed_at_;
  for (const auto& [source, queue] : queues_) first = std::min(first, queue.due);
  return first;
}

std::size_t ReceiptReturn::offer(NodeId source, Queue& queue, wire::Body& body, std::size_t room,
                                 Time now) {
  if (now - queue.moved_at > stranding_time) {
    strand(source, queue);
    return 0;
  }
  const auto parent = ways_.live_parent(short_id(source), now);
  if (!parent) {
    queue.due = now + wait_for_way;
    return 0;
  }
  // A bundle that is tried again is the same one, so that its token still tells it.
  wire::ReceiptBundle bundle{source, *parent};
  std::size_t bytes = wire::empty_bundle_bytes;
  for (const Receipt& receipt : queue.receipts) {
    const bool is_done = queue.offered > 0
                             ? bundle.receipts.size() == queue.offered
                             : bytes + wire::size_bound(receipt) > std::min(room, max_bundle_bytes);
    if (is_done && !bundle.receipts.empty()) break;
    bytes += wire::size_bound(receipt);
    bundle.receipts.push_back(receipt);
  }
  if (bytes > room && !body.bundles.empty()) return 0;
  if (queue.offered == 0) queue.token = ++last_token_;
  queue.offered = bundle.receipts.size();
  bundle.token = queue.token;
  body.bundles.push_back(std::move(bundle));
  const Duration turnaround = price_.turnaround(receipt_class, bytes) + price_.request_time();
  ways_.unanswered().count(*parent, turnaround, now);
  const Duration wait = ways_.unanswered().patience(*parent, turnaround);
  queue.due = now + wait + context_.random.up_to(wait * ++queue.tries);
  return bytes;
}

std::size_t ReceiptReturn::write(wire::Body& body, std::size_t room, Time now) {
  std::size_t used = 0;
  for (auto& [source, queue] : queues_) {
    if (queue.due <= now) used += offer(source, queue, body, room - std::min(room, used), now);
  }
  std::erase_if(queues_, [](const auto& entry) { return entry.second.receipts.empty(); });
  if (used > 0 || owed_at_ <= now) {
    used += wire::bundle_taken_bytes * owed_.size();
    body.bundles_taken = std::exchange(owed_, {});
    owed_at_ = never;
    body.priority = std::min(body.priority, Priority::normal);
  }
  return used;
}

}  // namespace rldp::reliable
