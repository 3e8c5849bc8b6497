#pragma once

// As much of SQLite as the store uses, with its failures as exceptions.

#include <cstdint>
#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>

#include "protocol/base/bytes.hpp"

struct sqlite3;
struct sqlite3_stmt;

namespace rldp::daemon {

class DiskFault : public std::runtime_error {
 public:
  enum class Kind : std::uint8_t { full, damaged, unwritable };

  DiskFault(Kind kind, const std::string& cause) : std::runtime_error(cause), kind_(kind) {}
  Kind kind() const { return kind_; }

 private:
  Kind kind_;
};

/// One run of one SQL statement.
class Statement {
 public:
  Statement(sqlite3* database, const char* sql);

  /// Each fills the next parameter. Bytes must outlive the statement.
  void bind(std::int64_t number);
  void bind(ByteView bytes);
  void bind(std::string_view text) { bind(as_bytes(text)); }

  /// Returns whether there is a row to read.
  bool step();
  std::int64_t number(int column) const;
  /// Valid until the next step.
  ByteView bytes(int column) const;
  std::string text(int column) const { return std::string(as_text(bytes(column))); }

 private:
  sqlite3* database_;
  std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> statement_;
  int bound_ = 0;
};

/// An open file. One thread uses it at a time.
class Database {
 public:
  explicit Database(const std::string& path);

  /// Runs statements that have no parameters.
  void execute(const std::string& sql);
  /// Ends an open transaction, if a failure has not done so already.
  void roll_back();

  template <typename... Parameters>
  Statement query(const char* sql, const Parameters&... parameters) {
    Statement statement(handle_.get(), sql);
    (statement.bind(parameters), ...);
    return statement;
  }

  template <typename... Parameters>
  void run(const char* sql, const Parameters&... parameters) {
    query(sql, parameters...).step();
  }

  /// The first value of the first row, or 0 if there is none.
  template <typename... Parameters>
  std::int64_t number(const char* sql, const Parameters&... parameters) {
    Statement statement = query(sql, parameters...);
    return statement.step() ? statement.number(0) : 0;
  }

 private:
  std::unique_ptr<sqlite3, int (*)(sqlite3*)> handle_;
};

}  // namespace rldp::daemon
