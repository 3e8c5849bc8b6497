#include "tests/protocol/storm.hpp"

#include "tests/release/released_engine.hpp"

namespace rldp::test {
namespace {

/// Version 0.2's own engine, which hears the mesh's frames and is heard by its nodes.
class ReleasedNode : public Guest {
 public:
  ReleasedNode(Mesh& mesh, std::uint64_t seed)
      : mesh_(mesh),
        random_(seed_from(seed, 2)),
        engine_(rldp_release::start_released_engine(static_cast<std::uint8_t>(seed), now())) {
    mesh.on_frame = [this](NodeIndex from, ByteView frame) {
      if (carries(from)) engine_->hear(frame, static_cast<std::uint8_t>(from), now());
    };
  }

  void run_for(Duration time) override {
    for (const Time end = mesh_.now() + time; mesh_.now() < end;) {
      for (const Bytes& frame : engine_->poll(now())) {
        for (const auto& [node, loss] : losses_) {
          if (mesh_.running(node) && carries(node)) mesh_.inject(node, frame);
        }
      }
      mesh_.run_until(std::min(end, mesh_.now() + 4ms));
    }
  }

  void set_link(NodeIndex node, std::optional<double> loss) override {
    losses_.erase(node);
    if (loss) losses_[node] = *loss;
  }

  void offer(std::size_t bytes, const MessageOptions& options) override {
    const Bytes data(bytes, random_.coefficient());
    const auto sent = engine_->send(
        data, static_cast<std::uint8_t>(options.priority),
        options.lifetime ? std::optional(options.lifetime->count()) : std::nullopt, now());
    if (!sent) return;
    mesh_.note_sent(std::make_shared<Message>(Message{.node = NodeId{sent->node},
                                                      .seq = sent->seq,
                                                      .source = rldp_release::released_name,
                                                      .topic = "t",
                                                      .data = data,
                                                      .options = options,
                                                      .born = mesh_.now()}));
  }

  bool has_delivered(Mesh::MessageId id) const override {
    return engine_->has_delivered({static_cast<std::uint64_t>(id.first), id.second});
  }

 private:
  std::int64_t now() const { return mesh_.now().time_since_epoch().count(); }
  bool carries(NodeIndex node) {
    const auto link = losses_.find(node);
    return link != losses_.end() && !random_.chance(link->second);
  }

  Mesh& mesh_;
  Random random_;
  std::unique_ptr<rldp_release::ReleasedEngine> engine_;
  std::map<NodeIndex, double> losses_;
};

TEST(Storms, KeepTheirPromisesBesideANodeOfVersion02) {
  for (auto [seed, end] = storm_seeds(12); seed < end && !HasFailure(); ++seed) {
    Storm storm("reliable", seed);
    storm.invite(std::make_unique<ReleasedNode>(storm.mesh(), seed));
    storm.rage();
    storm.expect_recovery();
  }
}

}  // namespace
}  // namespace rldp::test
