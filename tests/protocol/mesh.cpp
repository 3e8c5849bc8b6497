#include "tests/protocol/mesh.hpp"

#include "protocol/algorithms/algorithm.hpp"

namespace rldp::test {

Mesh::Mesh(std::string_view mode, std::uint64_t seed)
    : Simulator(seed),
      config{.algorithm = find_mode(mode).value_or(nullptr)},
      trace_(__FILE__, __LINE__, std::string(mode) + ", seed " + std::to_string(seed)),
      payloads_(seed_from(seed, 77)) {
  on_event = [this](NodeIndex node, const Event& event) { check(node, event); };
}

NodeIndex Mesh::add_chain(std::size_t count, const lab::LinkModel& link) {
  const NodeIndex first = add_node(config);
  for (std::size_t added = 1; added < count; ++added) {
    const NodeIndex node = add_node(config);
    connect(node - 1, node, link);
  }
  return first;
}

NodeIndex Mesh::add_cluster(std::size_t count, const lab::LinkModel& link) {
  const NodeIndex first = add_node(config);
  for (std::size_t added = 1; added < count; ++added) {
    const NodeIndex node = add_node(config);
    for (NodeIndex other = first; other < node; ++other) connect(other, node, link);
  }
  return first;
}

Bytes Mesh::draw_payload(std::size_t bytes) {
  Bytes payload(bytes);
  std::uint64_t bits = 0;
  for (std::size_t index = 0; index < bytes; ++index, bits >>= 8) {
    if (index % 8 == 0) bits = payloads_.bits();
    payload[index] = static_cast<std::uint8_t>(bits);
  }
  return payload;
}

void Mesh::post(NodeIndex node, std::size_t bytes, const MessageOptions& options) {
  send_when_able(node, "t", draw_payload(bytes), options);
}

void Mesh::post_many(NodeIndex node, int count, Duration interval, std::size_t bytes,
                     const MessageOptions& options) {
  for (int posted = 0; posted < count; ++posted) {
    post(node, bytes, options);
    run_for(interval);
  }
}

bool Mesh::offer(NodeIndex node, std::size_t bytes, const MessageOptions& options) {
  Bytes data = draw_payload(bytes);
  const SendResult sent = send(node, "t", data, options);
  if (sent.status != SendStatus::accepted) return false;
  // Its source does not deliver it, so no event will tell.
  if (!options.audience.to.empty()) {
    MessageOptions given = options;
    if (given.durable) given.lifetime = given.lifetime.value_or(max_lifetime);
    given.is_kept = given.durable || given.lifetime.value_or(0s) > catch_up_of(node);
    note_sent(std::make_shared<Message>(Message{id_of(node), sent.seq, std::to_string(node),
                                                Channel::application, "t", std::move(data), given,
                                                now()}));
  }
  return true;
}

void Mesh::listen(NodeIndex node, bool listens) {
  listeners_.erase(node);
  if (listens) listeners_.insert(node);
  set_interests(node, listens ? Interests{{topic_key("t")}} : Interests{});
}

MessageOptions Mesh::only_listeners(MessageOptions options) {
  options.audience.interest = topic_key("t");
  return options;
}

MessageOptions Mesh::to(const std::vector<NodeIndex>& nodes, MessageOptions options) {
  for (const NodeIndex node : nodes)
    options.audience.to.push_back(addressee_of(std::to_string(node)));
  return options;
}

bool Mesh::is_for(NodeIndex node, const Message& message) {
  const Audience& audience = message.options.audience;
  if (audience.to.empty()) return !audience.interest || listeners_.contains(node);
  return contains(audience.to, addressee_of(std::to_string(node))) ||
         contains(audience.to, addressee_of(to_string(id_of(node))));
}

bool Mesh::Heard::is_in_gap(MessageId id) const {
  return std::any_of(gaps.begin(), gaps.end(), [&](const Gap& gap) {
    return short_id(gap.node) == short_id(id.first) && gap.first <= id.second &&
           id.second <= gap.last;
  });
}

double Mesh::share_within(NodeIndex node, Duration limit, std::optional<std::size_t> bytes) {
  const auto& delivered = heard(node).delivered;
  double all = 0;
  double in_time = 0;
  for (const auto& [id, accepted_at] : sent_) {
    const Message& message = original(id);
    if (bytes && message.data.size() != bytes) continue;
    const auto arrival = delivered.find(id);
    all += 1;
    in_time += arrival != delivered.end() && arrival->second - message.born <= limit ? 1 : 0;
  }
  return in_time / all;
}

Mesh::Heard& Mesh::life_of(NodeIndex node) {
  return lives_[id_of(node)];
}

const Mesh::Heard& Mesh::heard(NodeIndex node) {
  return life_of(node);
}

void Mesh::note_sent(const std::shared_ptr<const Message>& message) {
  originals_[{message->node, message->seq}] = message;
  sent_[{message->node, message->seq}] = now();
}

void Mesh::check_delivery(NodeIndex node, const Delivery& delivery) {
  Heard& life = life_of(node);
  const Message& message = *delivery.message;
  const MessageId id{message.node, message.seq};
  if (message.node == id_of(node)) note_sent(delivery.message);
  const auto original = originals_.find(id);
  ASSERT_TRUE(original != originals_.end()) << "node " << node << " got what no one sent";
  const Message& sent = *original->second;
  EXPECT_TRUE(message.data == sent.data && message.topic == sent.topic &&
              message.source == sent.source && message.channel == sent.channel)
      << "node " << node << " got a wrong message";
  EXPECT_TRUE(sent.options.audience.to.empty() || is_for(node, sent))
      << "node " << node << " got what was for others";
  EXPECT_TRUE(life.delivered.emplace(id, now()).second) << "node " << node << " got one twice";
  EXPECT_TRUE(!message.options.durable || !disk(node).kept().contains(message.id()) ||
              durable_delivered_.emplace(node, id).second)
      << "node " << node << " got a durable message again in a later life";
  // A gap cannot know that it names a message which a store may yet give.
  EXPECT_TRUE(has_faulty_node || message.options.is_in_stores() || !life.is_in_gap(id))
      << "node " << node << " got one after its gap";
  EXPECT_LE(now() - age_error, sent.expiry()) << "node " << node << " got one that had expired";
}

void Mesh::check_receipt(NodeIndex node, const Receipt& receipt) {
  EXPECT_TRUE(lives_[receipt.node].delivered.contains({id_of(node), receipt.seq}))
      << "node " << node << " got a false receipt";
  EXPECT_TRUE(life_of(node).receipts[receipt.seq].insert(receipt.node).second)
      << "node " << node << " got a receipt twice";
}

// What lies before a message that has yet to come cannot be told apart from a loss.
void Mesh::check_whom_it_is_for(NodeIndex node, const Gap& gap) {
  if (!originals_.contains({gap.node, gap.first})) return;
  Sequence next = gap.first;
  for (auto sent = originals_.find({gap.node, next});
       sent != originals_.end() && sent->first.first == gap.node; ++sent, ++next) {
    // The engine's own messages are not known here.
    if (sent->first.second != next) return;
    if (!is_for(node, *sent->second)) continue;
    if (next <= gap.last || !life_of(node).delivered.contains(sent->first) ||
        sent->second->options.is_kept) {
      return;
    }
    break;
  }
  EXPECT_LE(next, gap.last) << "node " << node << " has the gap " << testing::PrintToString(gap)
                            << ", which holds only messages for others";
}

void Mesh::check(NodeIndex node, const Event& event) {
  Heard& life = life_of(node);
  if (const auto* delivery = std::get_if<Delivery>(&event)) {
    check_delivery(node, *delivery);
  } else if (const auto* receipt = std::get_if<Receipt>(&event)) {
    check_receipt(node, *receipt);
  } else if (const auto* ordered = std::get_if<OrderedDelivery>(&event)) {
    EXPECT_LE(now() - age_error,
              originals_.at({ordered->message->node, ordered->message->seq})->expiry());
    if (!ordered->behind.empty()) return;
    const MessageId id{ordered->message->node, ordered->message->seq};
    EXPECT_GT(id.second, life.last_in_order[id.first]) << "node " << node << " broke the order";
    life.last_in_order[id.first] = id.second;
    life.in_order.push_back(id);
  } else {
    const Gap& gap = life.gaps.emplace_back(std::get<Gap>(event));
    EXPECT_EQ(life.delivered.lower_bound({gap.node, gap.first}),
              life.delivered.upper_bound({gap.node, gap.last}))
        << "node " << node << " has a gap for what it got";
    if (checks_whom_gaps_are_for) check_whom_it_is_for(node, gap);
  }
}

bool Mesh::all_arrived() {
  for (NodeIndex node = 0; node < size(); ++node) {
    if (!running(node)) continue;
    const auto& delivered = heard(node).delivered;
    if (held(node) > 0 || std::any_of(sent_.begin(), sent_.end(), [&](const auto& message) {
          return !delivered.contains(message.first) && is_for(node, original(message.first));
        })) {
      return false;
    }
  }
  return true;
}

bool Mesh::all_arrive_within(Duration limit) {
  const Time end = now() + limit;
  do {
    run_for(std::min<Duration>(limit / 10, 250ms));
    if (all_arrived()) return true;
  } while (now() < end);
  return false;
}

void Mesh::forget_all() {
  lives_.clear();
  sent_.clear();
  originals_.clear();
}

std::optional<NeighborReport> Mesh::neighbor(NodeIndex node, NodeIndex other) {
  for (const NeighborReport& report : engine(node).neighbors(now())) {
    if (report.node == id_of(other)) return report;
  }
  return std::nullopt;
}

namespace {

class Scripted : public Algorithm {
 public:
  explicit Scripted(std::shared_ptr<Script::Stage> stage) : stage_(std::move(stage)) {}

  Time ready_at(Lane, Priority) const override { return never; }
  void originate(OwnPacket, Time) override {}
  void handle(const wire::Body& body, ShortId, Time) override {
    std::ranges::copy(body.squelches, std::back_inserter(stage_->squelches));
  }
  Time deadline() const override { return stage_->lines.empty() ? never : long_ago; }
  bool poll(wire::Body& body, std::size_t, Time) override {
    body = std::move(stage_->lines.front());
    stage_->lines.pop_front();
    return true;
  }

 private:
  std::shared_ptr<Script::Stage> stage_;
};

}  // namespace

AlgorithmFactory Script::algorithm() {
  return [stage = stage_](const Context&) { return std::make_unique<Scripted>(stage); };
}

}  // namespace rldp::test
