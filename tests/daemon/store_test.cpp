// The state folder and its store, without an engine.

#include <gmock/gmock.h>

#include <filesystem>
#include <fstream>
#include <iterator>

#include "daemon/state/opened_state.hpp"
#include "lib/config/failure.hpp"
#include "tests/daemon/scratch_folder.hpp"

namespace rldp::daemon {
namespace {

using namespace std::chrono_literals;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::ThrowsMessage;

class StateStore : public testing::Test {
 protected:
  void start(const std::string& boot = "first boot") {
    state = {};
    state = open_state(folder, 1 << 20, boot, now);
    if (state.store) state.store->set_life(NodeId{++lives});
  }

  KeptMessage durable(Sequence seq, const std::string& data = "data") const {
    auto message = std::make_shared<Message>(Message{
        NodeId{~0ULL}, seq, "far", Channel::application, "notes", to_bytes(as_bytes(data))});
    message->options = {.lifetime = 1h, .durable = true, .is_kept = true};
    message->born = now;
    return {message, data.size()};
  }

  void write(const std::function<void(Store&)>& work = [](Store&) {}) {
    state.store->write(now, [&] { work(*state.store); });
  }

  StoredMessage keep(const KeptMessage& kept) {
    StoredMessage stored;
    write([&](Store& store) { stored = store.keep(kept); });
    return stored;
  }

  std::vector<Sequence> listed_after(Cursor cursor) {
    std::vector<Sequence> seqs;
    for (const auto& stored : state.store->read_after(cursor, {}, 1 << 20, now).messages) {
      seqs.push_back(stored.kept.message->seq);
    }
    return seqs;
  }

  Duration age_of_first() const { return now - state.contents.messages.at(0).kept.message->born; }

  static std::string bytes_of(const std::string& path) {
    std::ifstream in(path, std::ios::binary);
    return {std::istreambuf_iterator<char>(in), {}};
  }

  ScratchFolder scratch;
  std::string folder = scratch.path("made/state");
  std::string file = folder + "/store.sqlite";
  Time now{10h};
  std::uint64_t lives = 0;
  OpenedState state;
};

TEST_F(StateStore, AMessageComesBackWithAllItsFields) {
  start();
  KeptMessage kept = durable(7, std::string("a\0b", 3));
  Message& sent = const_cast<Message&>(*kept.message);
  sent.options.priority = Priority::low;
  sent.options.receipts = true;
  sent.options.audience = {{addressee_of("base"), addressee_of("robot")}, topic_key("notes")};
  kept.is_for_us = false;
  keep(kept);
  keep(durable(8, std::string(max_held_data_bytes + 1, 'x')));
  keep(durable(9, ""));
  write([&](Store& store) { store.rest(sent.id()); });
  start();
  ASSERT_EQ(state.contents.messages.size(), 3);
  const KeptMessage& back = state.contents.messages[0].kept;
  EXPECT_EQ(back.message->id(), sent.id());
  EXPECT_EQ(back.message->source + back.message->topic, "farnotes");
  EXPECT_EQ(back.message->data, sent.data);
  EXPECT_EQ(back.message->options, sent.options);
  EXPECT_FALSE(back.is_for_us || back.is_passed_on || back.is_given_up);
  const KeptMessage& large = state.contents.messages[1].kept;
  EXPECT_THAT(large.message->data, IsEmpty());
  EXPECT_EQ(state.store->load(large.message->id()), Bytes(large.data_bytes, 'x'));
  EXPECT_THAT(listed_after(0), ElementsAre(8, 9));
}

TEST_F(StateStore, ARestartCountsTheTimeBetweenAndARebootDoesNot) {
  start();
  keep(durable(1));
  now += 10min;
  start();
  EXPECT_EQ(age_of_first(), 10min);
  write();
  for (const Time boot_time : {Time{5s}, Time{1000h}}) {
    now = boot_time;
    start("boot " + std::to_string(lives));
    EXPECT_EQ(age_of_first(), 10min);
  }
  write();
  now += 51min;
  start("boot " + std::to_string(lives - 1));
  EXPECT_THAT(state.contents.messages, IsEmpty());
}

TEST_F(StateStore, TheLastLivesAreRemembered) {
  start();
  write();
  start();
  write();
  start();
  EXPECT_THAT(state.contents.earlier_lives, ElementsAre(NodeId{2}, NodeId{1}));
}

TEST_F(StateStore, ACursorIsNeverUsedAgain) {
  start();
  const Cursor first = keep(durable(1)).cursor;
  write([&](Store& store) { store.expire(durable(1).message->id(), now); });
  start();
  const Cursor second = keep(durable(2)).cursor;
  EXPECT_GT(second, first);
  state = {};
  std::filesystem::remove_all(folder);
  start();
  EXPECT_THAT(keep(durable(3)).cursor, testing::Not(testing::AnyOf(first, second)));
  for (const Cursor foreign : {second, max_cursor})
    EXPECT_THAT(listed_after(foreign), ElementsAre(3));
}

TEST_F(StateStore, WhatHasExpiredHereIsNotListedAgainWhenANeighbourStillHasIt) {
  start();
  EXPECT_FALSE(keep(durable(1)).is_repeat);
  write([&](Store& store) { store.expire(durable(1).message->id(), now); });
  EXPECT_TRUE(keep(durable(1)).is_repeat);
  EXPECT_THAT(listed_after(0), IsEmpty());
}

TEST_F(StateStore, WhatIsGivenUpKeepsItsPlaceAndFreesTheDisk) {
  start();
  const KeptMessage large = durable(1, std::string(500'000, 'x'));
  keep(large);
  write([&](Store& store) { store.give_up(large.message->id()); });
  start();
  EXPECT_TRUE(state.contents.messages.at(0).kept.is_given_up);
  EXPECT_EQ(state.store->load(large.message->id()), std::nullopt);
  EXPECT_THAT(listed_after(0), ElementsAre(1));
  EXPECT_LT(std::filesystem::file_size(file), 100'000);
}

TEST_F(StateStore, WhatTheEngineHasNoRoomToRememberIsStillAGap) {
  start();
  const MessageId id = keep(durable(1)).kept.message->id();
  write([&](Store& store) {
    store.give_up(id);
    store.expire(id, now);
    store.sweep(now);
  });
  start();
  EXPECT_THAT(state.contents.messages, IsEmpty());
  EXPECT_THAT(listed_after(0), ElementsAre(1));
  write([&](Store& store) { store.sweep(now + 2h); });
  EXPECT_THAT(listed_after(0), IsEmpty());
}

TEST_F(StateStore, ASecondDaemonIsRefused) {
  start();
  EXPECT_THAT([&] { open_state(folder, 1, "", now); },
              ThrowsMessage<Failure>(HasSubstr("another rldpd is using")));
}

TEST_F(StateStore, ANewerFormatIsRefusedAndLeftAsItIs) {
  start();
  state = {};
  Database(file).execute("PRAGMA user_version = 2");
  const std::string before = bytes_of(file);
  EXPECT_THAT([&] { start(); }, ThrowsMessage<BadSetting>(HasSubstr("format 2, from a newer")));
  EXPECT_EQ(bytes_of(file), before);
}

TEST_F(StateStore, AFolderThatCannotBeMadeLeavesAProblem) {
  folder = scratch.write("a file", "") + "/state";
  start();
  EXPECT_FALSE(state.engine_config());
  EXPECT_THAT(state.problem, HasSubstr("cannot be written (Not a directory)"));
}

TEST_F(StateStore, EachDamagedStoreIsSetAsideWhole) {
  int number = 0;
  for (const std::string place : {"SQLite format", "CREATE TABLE", "precious", "\3far"}) {
    start();
    keep(durable(1, "precious"));
    state = {};
    std::string damaged = bytes_of(file);
    // Freed space may hold earlier copies.
    for (auto at = damaged.find(place); at != std::string::npos; at = damaged.find(place)) {
      damaged[at + 2] ^= 1;
    }
    std::ofstream(file, std::ios::binary) << damaged;
    start();
    const std::string aside = folder + "/damaged-" + std::to_string(++number);
    EXPECT_THAT(state.problem, HasSubstr("set aside in " + aside)) << place;
    EXPECT_TRUE(bytes_of(aside + "/store.sqlite") == damaged) << place;
    EXPECT_THAT(state.contents.messages, IsEmpty());
  }
}

}  // namespace
}  // namespace rldp::daemon
