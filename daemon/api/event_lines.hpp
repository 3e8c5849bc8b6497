#pragma once

// The lines of the events that subscribers and watchers of files get.

#include <memory>
#include <optional>
#include <string>

#include "daemon/api/line_queue.hpp"
#include "daemon/files/files.hpp"

namespace rldp::daemon {

Time end_of_life(const MessageOptions& options, Time born);

/// `resume_after` is for a message that comes ahead of some with lower cursors.
std::shared_ptr<const Line> line_of(const Message& message, LineMemory& memory, Time now,
                                    std::optional<Cursor> cursor = std::nullopt,
                                    std::optional<Cursor> resume_after = std::nullopt);
std::shared_ptr<const Line> line_of(const Gap& gap, LineMemory& memory);
/// The gap for a durable message that the quota pushed out.
std::shared_ptr<const Line> quota_gap_line(const Message& message, Cursor cursor,
                                           LineMemory& memory);
std::string line_of(const FileListing& listing);

}  // namespace rldp::daemon
