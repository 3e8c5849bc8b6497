#include "daemon/state/store.hpp"

#include <fmt/format.h>
#include <sodium.h>

#include <algorithm>
#include <chrono>
#include <filesystem>
#include <fstream>
#include <memory>
#include <sstream>
#include <system_error>
#include <utility>

#include "daemon/state/record.hpp"
#include "lib/config/failure.hpp"
#include "protocol/base/limits.hpp"

namespace rldp::daemon {
namespace {

/// "rldp" in ASCII.
constexpr std::int64_t application_id = 0x726c6470;
/// Checking a store reads all of it, which for a larger one would hold up the start.
constexpr std::int64_t most_checked_bytes = 16 << 20;
constexpr std::uintmax_t least_free_bytes = 1 << 20;

constexpr const char* tables = R"(
  CREATE TABLE store(last_cursor INTEGER, clock_us INTEGER, boot BLOB, boot_us INTEGER);
  CREATE TABLE lives(number INTEGER PRIMARY KEY, node INTEGER);
  CREATE TABLE messages(cursor INTEGER PRIMARY KEY, node INTEGER, seq INTEGER, topic BLOB,
                        born_us INTEGER, expires_us INTEGER, is_listed INTEGER,
                        is_passed_on INTEGER, is_given_up INTEGER, is_forgotten INTEGER,
                        record BLOB, UNIQUE(node, seq));
  CREATE INDEX forgotten ON messages(expires_us) WHERE is_forgotten;
  CREATE TABLE payloads(cursor INTEGER PRIMARY KEY, checksum INTEGER, data BLOB);
  CREATE TABLE expired(number INTEGER PRIMARY KEY, node INTEGER, seq INTEGER, UNIQUE(node, seq));
  CREATE TABLE nodes(node INTEGER PRIMARY KEY, name BLOB, version BLOB, faults INTEGER,
                     first_heard_us INTEGER, last_heard_us INTEGER);
  CREATE TRIGGER expiry AFTER DELETE ON messages BEGIN
    DELETE FROM payloads WHERE cursor = old.cursor;
    INSERT INTO expired(node, seq) SELECT old.node, old.seq WHERE old.is_listed;
  END;)";

template <typename Value>
std::int64_t column(Value value) {
  return static_cast<std::int64_t>(value);
}

/// Makes a new store's cursors differ from those of any before it. The date in microseconds also
/// makes them higher, so it serves wherever the machine has a likely one.
Cursor draw_first_cursor() {
  using namespace std::chrono;
  constexpr Cursor earliest = Duration{sys_days{year{2025} / 1 / 1}.time_since_epoch()}.count();
  const Cursor date = duration_cast<Duration>(system_clock::now().time_since_epoch()).count();
  if (date > earliest && date < max_cursor / 2) return date;
  std::uint64_t bits = 0;
  randombytes_buf(&bits, sizeof(bits));
  return column(bits % std::uint64_t{earliest}) + 1;
}

/// Returns whether it has tables.
bool check_format(Database& database, const std::string& path) {
  const std::int64_t version = database.number("PRAGMA user_version");
  const bool is_ours = database.number("PRAGMA application_id") == application_id;
  if (is_ours && version > Store::format_version) {
    throw BadSetting(fmt::format(
        "the store {} has format {}, from a newer rldpd, and this one reads format {}; upgrade "
        "rldpd, or choose another folder with --state",
        path, version, Store::format_version));
  }
  if (is_ours && version == Store::format_version) return true;
  if (database.number("SELECT count(*) FROM sqlite_master") == 0) return false;
  throw DiskFault(DiskFault::Kind::damaged, "it is not a store of rldpd");
}

void check_pages(Database& database) {
  const std::int64_t pages = database.number("PRAGMA page_count");
  if (pages * database.number("PRAGMA page_size") > most_checked_bytes) return;
  Statement check = database.query("PRAGMA quick_check(1)");
  if (!check.step() || check.text(0) != "ok") {
    throw DiskFault(DiskFault::Kind::damaged, "its pages do not fit together");
  }
}

}  // namespace

std::string identify_boot() {
  std::ostringstream text;
  text << std::ifstream("/proc/sys/kernel/random/boot_id").rdbuf();
  text << std::ifstream("/proc/self/timens_offsets").rdbuf();
  return text.str();
}

Store::Store(StateFolder folder, std::string boot)
    : folder_(std::move(folder)), boot_(std::move(boot)) {}

Database& Store::database() {
  if (database_) return *database_;
  Database opened(folder_.store_path());
  // Without a second process, the log needs no shared memory, which a full disk would refuse.
  opened.execute("PRAGMA locking_mode = EXCLUSIVE");
  const bool exists = check_format(opened, folder_.store_path());
  if (!exists) opened.execute("PRAGMA auto_vacuum = FULL");
  opened.execute(
      "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA cache_size = -512;"
      "PRAGMA temp_store = MEMORY; PRAGMA secure_delete = OFF;"
      "PRAGMA wal_autocheckpoint = 256; PRAGMA journal_size_limit = 2097152");
  if (!exists) create(opened);
  return database_.emplace(std::move(opened));
}

void Store::create(Database& fresh) const {
  fresh.execute(fmt::format(
      "BEGIN; {0} INSERT INTO store VALUES({1}, 0, '', 0);"
      "PRAGMA application_id = {2}; PRAGMA user_version = {3}; COMMIT",
      tables, std::max(draw_first_cursor(), highest_cursor_ + 1), application_id, format_version));
}

StoreContents Store::open(Time now) {
  opened_at_ = now;
  check_pages(database());
  resume_clock(now);
  StoreContents contents;
  contents.last_cursor = highest_cursor_ = database().number("SELECT last_cursor FROM store");
  Statement lives = database().query("SELECT node FROM lives ORDER BY number DESC");
  while (lives.step()) contents.earlier_lives.push_back(static_cast<NodeId>(lives.number(0)));
  Statement rows = database().query(
      "SELECT cursor, born_us, is_passed_on, is_given_up, record FROM messages "
      "WHERE expires_us > ? AND NOT is_forgotten ORDER BY cursor",
      clock_at(now));
  while (rows.step()) contents.messages.push_back(read_row(rows, max_held_data_bytes));
  contents.nodes = read_nodes();
  return contents;
}

std::vector<KnownNode> Store::read_nodes() {
  std::vector<KnownNode> nodes;
  Statement rows = database().query(
      "SELECT node, name, version, faults, first_heard_us, last_heard_us FROM nodes");
  while (rows.step()) {
    nodes.push_back({{static_cast<NodeId>(rows.number(0)), rows.text(1), rows.text(2),
                      static_cast<Faults>(rows.number(3))},
                     Time{Duration{rows.number(4)} - offset_},
                     Time{Duration{rows.number(5)} - offset_}});
  }
  return nodes;
}

void Store::replace_nodes(const std::vector<KnownNode>& nodes) {
  database().run("DELETE FROM nodes");
  for (const KnownNode& known : nodes) {
    const NodeDescription& described = known.description;
    database().run("INSERT INTO nodes VALUES(?, ?, ?, ?, ?, ?)", column(described.node),
                   described.name, described.version, column(described.faults),
                   clock_at(known.first_heard), clock_at(known.last_heard));
  }
}

void Store::resume_clock(Time now) {
  Statement saved = database().query("SELECT clock_us, boot, boot_us FROM store");
  if (!saved.step()) throw DiskFault(DiskFault::Kind::damaged, "its clock is missing");
  const Time saved_at{Duration{saved.number(2)}};
  const bool is_same_boot = !boot_.empty() && saved.text(1) == boot_ && saved_at <= now;
  offset_ = Duration{saved.number(0)} - (is_same_boot ? saved_at : now).time_since_epoch();
}

std::string Store::set_aside(const DiskFault& damage) {
  database_.reset();
  is_life_saved_ = false;
  return fmt::format(
      "the store was damaged ({}), so it is set aside in {} and an empty one is in use; check the "
      "disk",
      damage.what(), folder_.set_store_aside());
}

void Store::write(Time now, const std::function<void()>& work) {
  Database& file = database();
  try {
    file.execute("BEGIN");
    if (!is_life_saved_) begin_life();
    work();
    file.run("UPDATE store SET clock_us = ?, boot = ?, boot_us = ?", clock_at(now), boot_,
             now.time_since_epoch().count());
    file.execute("COMMIT");
    is_life_saved_ = true;
  } catch (const DiskFault&) {
    file.roll_back();
    throw;
  }
}

void Store::begin_life() {
  database().run("INSERT INTO lives(node) VALUES(?)", column(life_));
  database().run("DELETE FROM lives WHERE number <= last_insert_rowid() - ?", column(max_lives));
  database().run("DELETE FROM messages WHERE expires_us <= ?", clock_at(opened_at_));
}

StoredMessage Store::keep(const KeptMessage& kept) {
  const Message& message = *kept.message;
  const std::int64_t node = column(message.node);
  const std::int64_t seq = column(message.seq);
  Database& file = database();
  StoredMessage stored{kept};
  stored.cursor = cursor_of(message.id());
  stored.is_repeat =
      stored.cursor != 0 ||
      file.number("SELECT 1 FROM expired WHERE node = ? AND seq = ?", node, seq) != 0;
  if (stored.cursor == 0) {
    file.run("UPDATE store SET last_cursor = last_cursor + 1");
    stored.cursor = highest_cursor_ = file.number("SELECT last_cursor FROM store");
    const bool is_listed =
        kept.is_for_us && message.channel == Channel::application && !stored.is_repeat;
    file.run("INSERT INTO messages(cursor, node, seq, topic, is_listed) VALUES(?, ?, ?, ?, ?)",
             stored.cursor, node, seq, message.topic, column(is_listed));
  }
  const Time expiry = message.born + message.options.lifetime.value_or(max_lifetime);
  file.run(
      "UPDATE messages SET born_us = ?, expires_us = ?, is_passed_on = ?, is_given_up = 0, "
      "is_forgotten = 0, record = ? WHERE cursor = ?",
      clock_at(message.born), clock_at(expiry), column(kept.is_passed_on), write_record(kept),
      stored.cursor);
  file.run("REPLACE INTO payloads VALUES(?, ?, ?)", stored.cursor, checksum_of(message.data),
           message.data);
  if (kept.is_given_up) give_up(message.id());
  return stored;
}

void Store::rest(MessageId id) {
  database().run("UPDATE messages SET is_passed_on = 0 WHERE cursor = ?", cursor_of(id));
}

void Store::give_up(MessageId id) {
  const Cursor cursor = cursor_of(id);
  database().run("UPDATE messages SET is_given_up = 1 WHERE cursor = ?", cursor);
  database().run("DELETE FROM payloads WHERE cursor = ?", cursor);
}

void Store::expire(MessageId id, Time now) {
  const Cursor cursor = cursor_of(id);
  database().run(
      "DELETE FROM messages WHERE cursor = ? AND NOT (is_given_up AND is_listed AND expires_us > "
      "?)",
      cursor, clock_at(now));
  database().run("UPDATE messages SET is_forgotten = 1 WHERE cursor = ?", cursor);
}

void Store::sweep(Time now) {
  database().run("DELETE FROM messages WHERE is_forgotten AND (expires_us <= ? OR cursor <= ?)",
                 clock_at(now), highest_cursor_ - max_forgotten_span);
  database().run("DELETE FROM expired WHERE number <= (SELECT max(number) FROM expired) - ?",
                 max_expired_ids);
}

Cursor Store::cursor_of(MessageId id) {
  return database().number("SELECT cursor FROM messages WHERE node = ? AND seq = ?",
                           column(id.node), column(id.seq));
}

std::optional<Bytes> Store::load(MessageId id) {
  const Cursor cursor = database().number(
      "SELECT cursor FROM messages WHERE node = ? AND seq = ? AND NOT is_given_up", column(id.node),
      column(id.seq));
  if (cursor == 0) return std::nullopt;
  return data_of(cursor);
}

Bytes Store::data_of(Cursor cursor) {
  Statement row = database().query("SELECT checksum, data FROM payloads WHERE cursor = ?", cursor);
  if (!row.step() || row.number(0) != checksum_of(row.bytes(1))) {
    throw DiskFault(DiskFault::Kind::damaged, "a message's data fails its checksum");
  }
  return to_bytes(row.bytes(1));
}

StoredMessage Store::read_row(const Statement& row, std::size_t most_data_bytes) {
  const Cursor cursor = row.number(0);
  KeptMessage kept = read_record(row.bytes(4), Time{Duration{row.number(1)} - offset_});
  kept.is_passed_on = row.number(2) != 0;
  kept.is_given_up = row.number(3) != 0;
  if (!kept.is_given_up && kept.data_bytes <= most_data_bytes) {
    auto whole = std::make_shared<Message>(*kept.message);
    whole->data = data_of(cursor);
    kept.message = std::move(whole);
  }
  return {std::move(kept), cursor};
}

StorePage Store::read_after(Cursor after, const std::optional<std::string>& topic,
                            std::size_t most_bytes, Time now) {
  const Cursor last = database().number("SELECT last_cursor FROM store");
  const std::string named = topic.value_or("");
  Statement rows = database().query(
      "SELECT cursor, born_us, is_passed_on, is_given_up, record FROM messages "
      "WHERE cursor > ? AND is_listed AND expires_us > ? AND (? OR topic = ?) ORDER BY cursor",
      after > last ? 0 : after, clock_at(now), column(!topic), named);
  StorePage page;
  for (std::size_t bytes = 0; bytes < most_bytes && page.messages.size() < max_page_messages;) {
    if (!rows.step()) return {std::move(page.messages), last, true};
    const StoredMessage& stored = page.messages.emplace_back(read_row(rows, max_message_bytes));
    bytes += stored.kept.message->data.size();
    page.through = stored.cursor;
  }
  return page;
}

void Store::require_room() const {
  std::error_code error;
  const auto space = std::filesystem::space(folder_.path(), error);
  if (!error && space.available < least_free_bytes) {
    throw DiskFault(DiskFault::Kind::full, "it has no room");
  }
}

}  // namespace rldp::daemon
