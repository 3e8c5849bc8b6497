#include "daemon/state/database.hpp"

#include <sqlite3.h>

#include <cerrno>
#include <cstddef>

#include "lib/config/failure.hpp"

namespace rldp::daemon {
namespace {

void check(sqlite3* database, int result) {
  if (result == SQLITE_OK || result == SQLITE_ROW || result == SQLITE_DONE) return;
  const bool is_from_system = result == SQLITE_IOERR || result == SQLITE_CANTOPEN;
  const int error = is_from_system ? sqlite3_system_errno(database) : 0;
  const std::string cause = error != 0 ? error_text(error) : sqlite3_errmsg(database);
  if (result == SQLITE_FULL || error == ENOSPC || error == EDQUOT || error == EFBIG) {
    throw DiskFault(DiskFault::Kind::full, cause);
  }
  // The statements are fixed, so one that does not fit the tables means that those are wrong.
  const bool is_damaged = result == SQLITE_CORRUPT || result == SQLITE_NOTADB ||
                          result == SQLITE_ERROR || result == SQLITE_CONSTRAINT;
  throw DiskFault(is_damaged ? DiskFault::Kind::damaged : DiskFault::Kind::unwritable, cause);
}

}  // namespace

Statement::Statement(sqlite3* database, const char* sql)
    : database_(database), statement_(nullptr, sqlite3_finalize) {
  sqlite3_stmt* prepared = nullptr;
  check(database_, sqlite3_prepare_v2(database_, sql, -1, &prepared, nullptr));
  statement_.reset(prepared);
}

void Statement::bind(std::int64_t number) {
  check(database_, sqlite3_bind_int64(statement_.get(), ++bound_, number));
}

// SQLite takes a null pointer for NULL, rather than for no bytes.
void Statement::bind(ByteView bytes) {
  const void* start = bytes.empty() ? static_cast<const void*>("") : bytes.data();
  check(database_, sqlite3_bind_blob64(statement_.get(), ++bound_, start, bytes.size(), nullptr));
}

bool Statement::step() {
  const int result = sqlite3_step(statement_.get());
  check(database_, result);
  return result == SQLITE_ROW;
}

std::int64_t Statement::number(int column) const {
  return sqlite3_column_int64(statement_.get(), column);
}

ByteView Statement::bytes(int column) const {
  const void* start = sqlite3_column_blob(statement_.get(), column);
  return {static_cast<const std::uint8_t*>(start),
          static_cast<std::size_t>(sqlite3_column_bytes(statement_.get(), column))};
}

Database::Database(const std::string& path) : handle_(nullptr, sqlite3_close_v2) {
  sqlite3* opened = nullptr;
  const int result =
      sqlite3_open_v2(path.c_str(), &opened, SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE, nullptr);
  handle_.reset(opened);
  check(opened, result);
  if (sqlite3_db_readonly(opened, "main") == 1) {
    throw DiskFault(DiskFault::Kind::unwritable, "it is read-only");
  }
}

void Database::execute(const std::string& sql) {
  check(handle_.get(), sqlite3_exec(handle_.get(), sql.c_str(), nullptr, nullptr, nullptr));
}

void Database::roll_back() {
  if (sqlite3_get_autocommit(handle_.get()) != 0) return;
  sqlite3_exec(handle_.get(), "ROLLBACK", nullptr, nullptr, nullptr);
}

}  // namespace rldp::daemon
